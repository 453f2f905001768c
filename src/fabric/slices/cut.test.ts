/** Random flowspaces and flows, judged by the packet evaluator and a plain reading of the flowspace. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FIELDS } from '../../openflow/fields.ts';
import { covers, maskOf } from '../../openflow/match.ts';
import { type Flow, flow, type Match } from '../../openflow/model.ts';
import { formatFlow, parseFlow, parseMatch } from '../../openflow/text/index.ts';
import { datapathOf, evaluate, Packet, specimenOf } from '../../pipeline/index.ts';
import type { Estate } from './actions.ts';
import { cutFlow } from './cut.ts';
import { Denied } from './denied.ts';
import { Plot } from './plot.ts';
import { Ranks } from './ranks.ts';
import { type Entry, type Ground, survey, type Territory } from './territory.ts';

const PORTS = [1, 2, 3, 4];
const SLICES = ['a', 'b', 'c'];
const BARE: Ground = { dpid: '1', ports: PORTS, mappings: [], fabricPorts: [], hasPipeline: false };
const SHARED: Ground = {
  ...BARE,
  mappings: [{ port: 3, vlan: 30, path: 'vtn:red' }],
  fabricPorts: [4],
  hasPipeline: true,
};

const words = (...choices: string[][]) =>
  fc.tuple(...choices.map((some) => fc.constantFrom(...some))).map((parts) => parts.filter(Boolean).join());
const IN_PORTS = PORTS.map((port) => `in_port=${port}`);
const match = words(
  ['', ...IN_PORTS],
  ['', '', 'dl_vlan=10', 'dl_vlan=20', 'vlan_tci=0/0x1fff'],
  ['', '', 'ip,nw_dst=10.0.0.0/24', 'tcp,tp_dst=80', 'tcp,nw_dst=10.0.0.1'],
);
const actions = words(
  [
    '',
    '',
    '',
    'mod_vlan_vid:10',
    'mod_vlan_vid:20',
    'mod_vlan_vid:30',
    'strip_vlan',
    'mod_nw_dst:10.0.0.1',
    'mod_tp_dst:80',
  ],
  [...PORTS.map((port) => `output:${port}`), 'flood', 'flood', 'in_port', 'goto_table:1'],
);
const entry = fc.record({ slice: fc.constantFrom(...SLICES), priority: fc.integer({ min: 0, max: 40 }), match });
const written = fc.record({ slice: fc.constantFrom(...SLICES), table: fc.constantFrom(0, 0, 0, 1), match, actions });

const PACKETS = PORTS.flatMap((port) =>
  ['', 'dl_vlan=10,', 'dl_vlan=20,', 'dl_vlan=30,'].flatMap((vlan) =>
    [
      'arp',
      'tcp,nw_dst=10.0.0.1,tp_dst=80',
      'tcp,nw_dst=10.0.0.1,tp_dst=22',
      'tcp,nw_dst=10.9.9.9,tp_dst=80',
      'udp,nw_dst=10.0.0.2',
    ].map((rest) => specimenOf(parseMatch(`in_port=${port},${vlan}${rest}`))),
  ),
);

const entryOf = (slice: string, priority: number, text: string, path = `slice:${slice}`): Entry => ({
  slice,
  path,
  priority,
  match: text ? parseMatch(text) : [],
  writes: true,
  queues: [],
});
const fits = (terms: Match, packet: Packet) =>
  terms.every((term) => (packet.read(term.field) & maskOf(term)) === term.value);

function estateOf(slice: string, territory: Omit<Territory, 'beyond'>, beyond = new Map()): Estate {
  const plot = new Plot(slice, { ...territory, beyond }, false);
  return {
    plot,
    sliceNumber: SLICES.indexOf(slice) + 1,
    tables: 8,
    punts: true,
    group: () => undefined,
    meter: () => undefined,
  };
}

function tryCut(estate: Estate, text: string): Flow[] {
  try {
    return cutFlow(estate, parseFlow(text));
  } catch (error) {
    if (error instanceof Denied || (error as Error).name === 'TextError') return [];
    throw error;
  }
}

test('no rewritten rule matches outside its flowspace, takes a packet of another, or sends one into another’s', () => {
  const seen = { rules: 0, outputs: 0 };
  const scene = fc.tuple(
    fc.constantFrom(BARE, SHARED),
    fc.array(entry, { minLength: 2, maxLength: 7 }),
    fc.array(written, { minLength: 8, maxLength: 20 }),
  );
  fc.assert(
    fc.property(scene, ([ground, given, flows]) => {
      const entries = given.map((one) => entryOf(one.slice, one.priority, one.match));
      const { territory, problems } = survey(entries, ground);
      if (problems.length > 0) return;
      const ownerOf = (packet: Packet): string | undefined => {
        const vlan = packet.read(FIELDS.dl_vlan);
        if (ground === SHARED && ((packet.inPort === 3 && vlan === 30n) || (packet.inPort === 4 && vlan > 0n)))
          return 'tenant';
        return entries.filter((one) => fits(one.match, packet)).sort((a, b) => b.priority - a.priority)[0]?.slice;
      };
      const cookieOf = (slice: string) => BigInt(SLICES.indexOf(slice));
      const rules = territory.areas.map(({ floor, match, slice }) =>
        flow({ priority: floor, match, cookie: cookieOf(slice) }),
      );
      for (const [index, { slice, table, match, actions }] of flows.entries()) {
        for (const piece of tryCut(estateOf(slice, territory), `table=${table},${match} actions=${actions}`)) {
          expect(
            entries.some((one) => one.slice === slice && covers(one.match, piece.match)),
            formatFlow(piece),
          ).toBe(true);
          rules.push({ ...piece, priority: piece.priority + index + 1, cookie: cookieOf(slice) });
          seen.rules++;
        }
      }
      const datapath = datapathOf(rules);
      for (const packet of PACKETS) {
        const { steps, outputs } = evaluate(datapath, packet);
        const first = steps[0]?.type === 'table' ? steps[0].rule : undefined;
        const owner = ownerOf(packet);
        expect(first && SLICES[Number(first.flow.cookie)]).toBe(owner === 'tenant' ? undefined : owner);
        for (const output of outputs) {
          if (output.type !== 'output') continue;
          expect([owner, undefined]).toContain(ownerOf(Packet.arriving(output.packet.bytes, output.port)));
          seen.outputs++;
        }
      }
    }),
    { seed: 8, numRuns: 500 },
  );
  expect(seen.rules).toBeGreaterThan(1000);
  expect(seen.outputs).toBeGreaterThan(1000);
}, 30_000);

test('a flood becomes the slice’s ports, and only untagged frames enter a link that tenants use', () => {
  const { territory } = survey(
    [1, 2, 4].map((port) => entryOf('a', 1, `in_port=${port}`)),
    SHARED,
  );
  const cut = (text: string) =>
    tryCut(estateOf('a', territory), text).map((piece) => formatFlow({ ...piece, priority: 1 }));
  expect(cut('in_port=1,actions=flood')).toEqual([
    'priority=1,in_port=1,vlan_tci=0x0000/0x1fff actions=output:2,output:4',
    'priority=1,in_port=1,vlan_tci=0x1000/0x1000 actions=output:2',
  ]);
  expect(cut('in_port=1,actions=output:4')[1]).toBe('priority=1,in_port=1,vlan_tci=0x1000/0x1000 actions=drop');
  for (const refused of [
    'output:3',
    'NORMAL',
    'LOCAL',
    'mod_vlan_vid:5,output:4',
    'resubmit(,130)',
    'goto_table:130',
    'set_queue:1,output:2',
    'load:3->NXM_OF_IN_PORT[],in_port',
  ])
    expect(cut(`in_port=1,actions=${refused}`), refused).toEqual([]);
});

test('nothing is sent into a link whose other end is another’s', () => {
  const { territory } = survey([entryOf('a', 1, '')], BARE);
  const beyond = new Map([[2, [{ slice: 'b', priority: 1, match: [] }]]]);
  expect(() => cutFlow(estateOf('a', territory, beyond), parseFlow('actions=output:2'))).toThrow("another's");
  expect(
    formatFlow(cutFlow(estateOf('a', territory, beyond), parseFlow('in_port=1,actions=flood'))[0] ?? flow({})),
  ).toContain('actions=output:3,output:4');
});

test.each([
  [['ip,nw_src=10.0.0.0/24', 'arp,arp_spa=10.0.0.0/24'], 'ip', 'mod_nw_src:10.0.0.9', 'mod_nw_src:11.0.0.1'],
  [['tcp,tp_dst=80', 'udp,tp_dst=80', 'arp'], 'tcp', 'mod_tp_dst:80', 'set_field:81->tcp_dst'],
  [['tcp,tp_dst=80', 'tcp,tp_dst=8080', 'udp,tp_dst=53'], 'tcp', 'mod_tp_dst:8080', 'mod_tp_dst:53'],
])('flowspace of another protocol makes no room for a rewrite: %j', (matches, protocol, inside, outside) => {
  const entries = matches.map((text) => entryOf('a', 1, text));
  const estate = estateOf('a', survey(entries, BARE).territory);
  const cut = (rewrite: string) => cutFlow(estate, parseFlow(`${protocol},actions=${rewrite},output:1`));
  expect(cut(inside)).not.toEqual([]);
  expect(() => cut(outside)).toThrow('leaves the flowspace');
});

test('ranks keep the order of priorities until the band is full', () => {
  fc.assert(
    fc.property(
      fc.uniqueArray(fc.oneof(fc.nat(0xffff), fc.nat(60)), { minLength: 40, maxLength: 40 }),
      (priorities) => {
        const ranks = new Ranks(40);
        for (const [index, priority] of priorities.entries()) {
          const earlier = priorities.slice(0, index);
          const before = earlier.map((one) => ranks.of(one));
          const moved = ranks.take(priority);
          expect(earlier.filter((one, at) => ranks.of(one) !== before[at]).sort()).toEqual(moved.sort());
        }
        expect(priorities.toSorted((a, b) => a - b).map((one) => ranks.of(one))).toEqual(
          priorities.map((_, index) => index + 1),
        );
        expect(ranks.hasRoomFor(0x1_0000)).toBe(false);
      },
    ),
    { seed: 8 },
  );
});
