import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { flowKey, type Names, parseHeldFlow, readRules, TextError } from '../text/index.ts';
import { exportFlows, flowRow, type HeldFlow, pipelineOf, queryFlows } from './index.ts';

const names: Names = {
  ports: new Map([
    [1, 'uplink'],
    [2, '=1+1, "x"'],
  ]),
  tables: new Map([[3, 'acl']]),
};

function held(line: string, extras: Partial<HeldFlow> = {}): HeldFlow {
  const flow = parseHeldFlow(line);
  const counts = { packets: 0n, bytes: 0n, seconds: 0, packetRate: 0, bitRate: 0 };
  return { key: flowKey(flow), flow, owner: 'operator', ...counts, ...extras };
}

const FLOWS = {
  lldp: held('priority=900,dl_type=0x88cc,actions=controller', { owner: 'weft', purpose: 'discovery' }),
  web: held('cookie=0x105,table=3,priority=100,tcp,nw_dst=10.1.0.0/16,tp_dst=80,actions=output:2', {
    packets: 2000n,
    packetRate: 1.5,
  }),
  dns: held('table=3,priority=90,udp,nw_dst=192.0.2.1,tp_dst=53,actions=clone(group:1)', { owner: 'foreign' }),
  arp: held('table=3,priority=80,arp,arp_tpa=10.0.0.1,actions=meter:4,resubmit(,5),resubmit(,5)', { packets: 7n }),
  wide: held('cookie=4611686018427387909,table=3,priority=1,ip,nw_dst=10.0.0.0/7,actions=ct(table=6)'),
  vlan: held('cookie=4611686018427387908,priority=5,in_port=1,dl_vlan=500,actions=goto_table:3', {
    packets: 2n ** 60n + 1n,
    packetRate: 9,
  }),
};

type Query = Parameters<typeof queryFlows>[1];

function found(query: Partial<Query>): string {
  const flows = queryFlows(Object.values(FLOWS), { filter: '', sort: 'table', order: 'asc', ...query }, names);
  return flows.map((flow) => Object.entries(FLOWS).find(([, each]) => each === flow)?.[0]).join(' ');
}

describe('filters', () => {
  test.each([
    ['', 'lldp vlan web dns arp wide'],
    ['table=3 nw_dst=10.0.0.0/8 packets>0', 'web arp'],
    ['table=acl,ip_dst=10.0.0.0/8', 'web'],
    ['tp_dst=53', 'dns'],
    ['tcp or arp', 'web arp'],
    ['ip and not tcp', 'dns wide'],
    ['!ip -arp owner!=weft', 'vlan'],
    ['owner=foreign', 'dns'],
    ['priority>=100', 'lldp web'],
    ['cookie=0x5/0xff', 'web wide'],
    ['cookie=4611686018427387909', 'wide'],
    ['packets>1152921504606846976', 'vlan'],
    ['packets=2k rate<=1.5', 'web'],
    ['out_port=2', 'web'],
    ['out_port="=1+1, \\"x\\""', 'web'],
    ['in_port=uplink dl_vlan=500', 'vlan'],
    ['group=1', 'dns'],
    ['meter=4', 'arp'],
    ['to_table=6', 'wide'],
    ['actions~RESUBMIT(,5)', 'arp'],
    ['192.0.2', 'dns'],
    ['uplink', 'vlan'],
    ['discovery', 'lldp'],
    ['undecoded', ''],
  ])('%s', (filter, expected) => expect(found({ filter })).toBe(expected));

  test.each([
    ['table=3 pakets>0', 9, 'did you mean "packets"'],
    ['ipv4_dts=10.0.0.1', 1, 'did you mean'],
    ['tcp nw_src=10.1.0.0/40', 21, '40'],
    ['owner=me', 7, 'weft, operator or foreign'],
    ['packets > 0', 9, 'without spaces'],
    ['tcp tp_dst>80', 5, 'cannot be compared'],
    ['priority=', 1, 'needs a value'],
    ['tcp or', 5, 'missing after or'],
    ['out_port=uplnik', 10, 'uplink'],
    ['tcp "open', 5, 'never closed'],
  ])('%s is refused', (filter, column, reason) => {
    expect(() => found({ filter })).toThrow(
      expect.objectContaining({ column, reason: expect.stringContaining(reason) }),
    );
  });

  test("a flow's key finds it", () => {
    for (const [name, { key }] of Object.entries(FLOWS)) expect(found({ filter: key })).toBe(name);
  });

  test('any text is either a filter or an error with a column inside it', () => {
    const piece = fc.constantFrom(
      ...'table cookie nw_dst actions not or tcp constructor 1 0x / = ! ~ > " ( ) , - \\'.split(' '),
      ' ',
    );
    const check = (pieces: string[]): void => {
      const filter = pieces.join('');
      try {
        found({ filter });
      } catch (error) {
        if (!(error instanceof TextError)) throw error;
        expect(error.column).toBeLessThanOrEqual(filter.length + 1);
      }
    };
    fc.assert(fc.property(fc.array(piece, { maxLength: 8 }), check), { seed: 1, numRuns: 3000 });
  });
});

test('sorts 64-bit values exactly, and ties in pipeline order', () => {
  expect(found({ sort: 'cookie', order: 'desc' })).toBe('wide vlan web lldp dns arp');
  expect(found({ sort: 'rate', order: 'desc' })).toBe('vlan web lldp dns arp wide');
});

test('the pipeline counts a flow once for each table that it jumps to', () => {
  const nested = held('table=5,actions=clone(resubmit(,3)),resubmit:1');
  const { tables, jumps } = pipelineOf([...Object.values(FLOWS), nested], names);
  expect(tables.map(({ table, name, flows }) => [table, name, flows])).toEqual([
    [0, undefined, 2],
    [3, 'acl', 4],
    [5, undefined, 1],
    [6, undefined, 0],
  ]);
  expect(jumps.map(({ from, to, flows, packets }) => `${from}>${to} ${flows} ${packets}`)).toEqual([
    '0>3 1 1152921504606846977',
    '3>5 1 7',
    '3>6 1 0',
    '5>3 1 0',
    '5>5 1 0',
  ]);
});

test('a row marks an undecoded field in a match or in an action', () => {
  const lines = ['oxm_1234_1_4=5,actions=drop', 'actions=clone(set_field:5->oxm_1234_1_4)', 'ip,actions=drop'];
  expect(lines.map((line) => flowRow(held(line)).opaque)).toEqual([true, true, false]);
});

describe('exports', () => {
  const flows = Object.values(FLOWS);
  const file = (format: 'text' | 'json' | 'csv', given = flows): string =>
    [...exportFlows(given, format, names)].join('');

  test('text reads back as the same flows, and needs the names only if it was asked for by name', () => {
    const same = { errors: [], entries: flows.map(({ flow }) => ({ rule: flow })) };
    expect(readRules(file('text'))).toMatchObject(same);
    const named = [...exportFlows(flows, 'text', names, true)].join('');
    expect(readRules(named, names)).toMatchObject(same);
    expect(readRules(named).errors).not.toEqual([]);
  });

  test('by name, JSON and CSV have no number for what has a name', () => {
    const standIns = { ports: new Map([[65279, 'vm']]), tables: new Map([[9, 'Egress']]) };
    const given = [held('table=9,in_port=65279,actions=drop')];
    const [json = '', csv] = (['json', 'csv'] as const).map((as) =>
      [...exportFlows(given, as, standIns, true)].join(''),
    );
    expect(JSON.parse(json)).toMatchObject([
      { table: 'Egress', key: 'table=Egress,priority=32768,in_port=vm', text: 'table=Egress, in_port=vm actions=drop' },
    ]);
    expect(csv).toContain('\r\nEgress,32768,0x0,in_port=vm,drop,');
  });

  test('JSON keeps every digit, and may be empty', () => {
    expect(JSON.parse(file('json'))[5]).toMatchObject({ cookie: '0x4000000000000004', packets: '1152921504606846977' });
    expect(JSON.parse(file('json', []))).toEqual([]);
  });

  test('CSV quotes, and defuses formulas', () => {
    const [, row] = file('csv', [held('tcp,tp_dst=1,actions=output:2', { purpose: '=1+1' })]).split('\r\n');
    expect(row).toBe(`0,32768,0x0,"tcp,tp_dst=1","output:""=1+1, \\""x\\""""",0,0,operator,'=1+1,0,0,0`);
  });
});
