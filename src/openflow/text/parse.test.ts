import { describe, expect, test } from 'vitest';
import { FIELDS } from '../fields.ts';
import { matchOf } from '../match.ts';
import { flow, PORT } from '../model.ts';
import {
  flowKey,
  formatFlow,
  formatFlowFilter,
  formatGroup,
  formatMeter,
  parseActions,
  parseBuckets,
  parseFieldValue,
  parseFlow,
  parseFlowFilter,
  parseGroup,
  parseHeldFlow,
  parseMatch,
  parseMeter,
  parsePort,
  TextError,
} from './index.ts';
import { ALTERED, REFUSED } from './spellings.testkit.ts';

/** The text that an error points at, and its reason. */
function faultIn(parse: (line: string) => unknown, line: string): string {
  try {
    parse(line);
  } catch (error) {
    if (error instanceof TextError)
      return `${line.slice(error.column - 1, error.column - 1 + error.length)} | ${error.reason}`;
    throw error;
  }
  return 'accepted';
}

describe('flows', () => {
  test('a line of a dump', () => {
    const line =
      ' cookie=0x4000000000000005, duration=1.5s, table=3, n_packets=1, n_bytes=60, idle_timeout=9, send_flow_rem ' +
      'idle_age=0, priority=40000,udp,dl_vlan=500,tp_dst=0x400/0xfc00 actions=set_field:4596->vlan_vid,CONTROLLER:128';
    expect(parseFlow(line)).toStrictEqual(
      flow({
        ...{ cookie: 4611686018427387909n, table: 3, idleTimeout: 9, flags: 1, priority: 40000 },
        match: matchOf({ eth_type: 0x800, nw_proto: 17, vlan_tci: [0x11f4, 0x1fff], udp_dst: [0x400, 0xfc00] }),
        actions: [
          { type: 'set_field', field: FIELDS.vlan_vid, value: 4596n },
          { type: 'output', port: PORT.CONTROLLER, maxLength: 128 },
        ],
      }),
    );
  });

  test.each([
    ['ip,nw_dst=10.0.0.255/32,actions=', 'ip,nw_dst=10.0.0.255 actions=drop'],
    ['ip,nw_dst=10.0.0.255/255.255.255.255,actions=', 'ip,nw_dst=10.0.0.255 actions=drop'],
    [
      'ipv4_dst=10.1.2.3/8,eth_type=0x800,ip_proto=6,tcp_dst=80,actions=1',
      'tcp,nw_dst=10.0.0.0/8,tp_dst=80 actions=output:1',
    ],
    ['nw_src=10.0.0.1,arp,nw_proto=2,actions=normal', 'arp,arp_spa=10.0.0.1,arp_op=2 actions=NORMAL'],
    ['vlan_vid=4596,actions=set_field:7->dl_vlan', 'dl_vlan=500 actions=set_field:4103->vlan_vid'],
    ['in_port=65534,xreg0=1,actions=note:1f', 'reg0=0,reg1=0x1,in_port=LOCAL actions=note:1f.00.00.00.00.00'],
    ['priority=010,actions=output:010', 'priority=8 actions=output:10'],
  ])('%s is printed as %s', (line, printed) => expect(formatFlow(parseFlow(line))).toBe(printed));

  test.each([
    ['ip,ipv4_dts=10.0.0.1,actions=drop', 'ipv4_dts | unknown field "ipv4_dts"; did you mean "ipv4_dst"?'],
    ['prioirty=1,actions=drop', 'prioirty | unknown field "prioirty"; did you mean "priority"?'],
    ['actions=outptu:1', 'outptu | unknown action "outptu"; did you mean "output"?'],
    ['priority=1,nw_dst=192.0.2.9,actions=drop', 'nw_dst | nw_dst needs ip in the match'],
    ['ip,nw_src=10.1.0.0/40,actions=drop', '40 | a prefix length goes up to 32, not 40'],
    ['ip,nw_src=10/1.0.0/24,actions=drop', '10/1.0.0 | "10/1.0.0" is not an IPv4 address'],
    [
      'ipv6,actions=1,set_field:192.0.2.1->ip_dst',
      'set_field:192.0.2.1->ip_dst | set_field does not fit the match: ip_dst needs ip',
    ],
    ['tcp,reg0=1,udp,actions=drop', 'udp | nw_proto is given two different values'],
    ['ct_state=+trk+nwe,actions=drop', 'nwe | unknown ct_state flag "nwe"; did you mean "new"?'],
    ['actions=goto_table:1,output:1', 'output:1 | output must come before goto_table'],
    ['ip,actions=ct(commit,exec(load:1->reg0))', 'load:1->reg0 | exec in ct can only write ct_mark and ct_label'],
    ['in_port=eth9,actions=drop', 'eth9 | no port is named "eth9"'],
    ['actions=output:1)', ') | this parenthesis closes nothing'],
  ])('%s is refused at its column', (line, fault) => expect(faultIn(parseFlow, line)).toBe(fault));

  test.each([...REFUSED, ...ALTERED])('%s is refused', (line) => expect(() => parseFlow(line)).toThrow(TextError));

  test('deep nesting is refused before it can exhaust the stack', () => {
    expect(() => parseActions('clone('.repeat(50_000))).toThrow(/nested too deeply/);
  });

  test('a held rule needs no prerequisites, and keeps its own fields', () => {
    const held = flow({ match: matchOf({ eth_type: 0x806, ip_src: 1, udp_dst: 53 }) });
    expect(parseHeldFlow(formatFlow(held))).toStrictEqual(held);
  });
});

describe('filters', () => {
  test('the empty string selects all', () => expect(parseFlowFilter('')).toStrictEqual({ match: [], flags: 0 }));

  test('a cookie selects only with a mask', () => {
    expect(parseFlowFilter('cookie=5')).toStrictEqual({ cookie: 5n, match: [], flags: 0 });
    expect(parseFlowFilter('cookie=1/-1,cookie=2')).toMatchObject({
      cookie: 1n,
      cookieMask: 2n ** 64n - 1n,
      newCookie: 2n,
    });
  });

  test('a missing prerequisite is refused, since dropping the field would select everything', () => {
    expect(() => parseFlowFilter('nw_dst=192.0.2.9')).toThrow(/needs ip/);
  });

  test('every part is printed back', () => {
    const line = 'table=1,cookie=0x1/0xff,cookie=0x2,out_port=3,out_group=4,reset_counts,priority=5,ip actions=drop';
    expect(formatFlowFilter(parseFlowFilter(line))).toBe(line);
  });

  test('a key names table and priority even where they are the usual ones', () => {
    expect(flowKey(parseFlow('actions=drop'))).toBe('table=0,priority=32768');
    expect(flowKey(parseFlow('in_port=1,ip,table=2,actions=drop'))).toBe('table=2,priority=32768,ip,in_port=1');
  });
});

describe('names', () => {
  test.each(['<b>x</b>', '=1+1', 'a,b', 'say "hi"', 'a)b(', 'x->y', 'LOCAL', '7', 'drop', 'reg0', 'a\\', 'a#b', 'é\n'])(
    'a port and a table named %j round-trip',
    (name) => {
      const names = { ports: new Map([[5, name]]), tables: new Map([[6, name]]) };
      const rule = parseFlow(
        'in_port=5,actions=5,resubmit(5,6),enqueue(5,1),set_field:5->in_port,output(port=5,max_len=99),' +
          'bundle(eth_src,0,hrw,ofport,members:5,5),learn(table=6),goto_table:6',
      );
      expect(formatFlow(rule, names)).not.toMatch(/[=:(,][56]\b/);
      expect(parseFlow(formatFlow(rule, names), names)).toStrictEqual(rule);
    },
  );

  test('a name that two ports share is neither printed nor guessed', () => {
    const names = { ports: new Map([1, 2].map((port) => [port, 'twin'])) };
    expect(formatFlow(parseFlow('actions=2'), names)).toBe('actions=output:2');
    expect(() => parsePort('twin', names)).toThrow(/more than one port/);
  });

  test('a renamed port is found under its new name only', () => {
    const ports = new Map([[1, 'old']]);
    expect(parsePort('old', { ports })).toBe(1);
    ports.set(1, 'new');
    expect(parsePort('new', { ports })).toBe(1);
    expect(() => parsePort('old', { ports })).toThrow(/no port is named "old"/);
  });
});

describe('parts of rules', () => {
  test('a match, a value and buckets', () => {
    expect(parseMatch('icmp6,icmp_type=135')).toEqual(matchOf({ eth_type: 0x86dd, nw_proto: 58, icmpv6_type: 135 }));
    expect(parseFieldValue(FIELDS.ip_dst, '10.1.2.3/8')).toEqual({ value: 0x0a000000n, mask: 0xff000000n });
    expect(() => parseFieldValue(FIELDS.mpls_tc, '8')).toThrow(/goes up to 7/);
    expect(parseBuckets('weight:2,1,bucket=drop', {}, 'select')).toEqual([
      { weight: 2, actions: [{ type: 'output', port: 1 }] },
      { weight: 1, actions: [] },
    ]);
  });
});

describe('groups and meters', () => {
  test.each([
    ['group_id=1 type=fast_failover bucket=watch_port=1,1', 'group_id=1,type=ff,bucket=watch_port:1,actions=output:1'],
    [
      'group_id=2,type=select,selection_method=hash,fields=ip_src,fields(ip_dst=255.0.0.0),bucket=1,weight=0,bucket=2',
      'group_id=2,type=select,selection_method=hash,fields(ip_src,ip_dst=255.0.0.0),bucket=weight:0,actions=output:1,bucket=actions=output:2',
    ],
  ])('%s', (line, printed) => expect(formatGroup(parseGroup(line))).toBe(printed));

  test('a meter with two bands', () => {
    const line =
      'meter=1 kbps burst bands=type=drop rate=9 burst_size=2 type=dscp_remark rate=5 burst_size=1 prec_level=3';
    expect(parseMeter(line.replaceAll(' ', ',')).bands).toEqual([
      { type: 'drop', rate: 9, burst: 2 },
      { type: 'dscp_remark', rate: 5, burst: 1, precedence: 3 },
    ]);
    expect(formatMeter(parseMeter(line))).toBe(line);
  });

  test.each([
    [parseGroup, 'group_id=1,type=selcet', /^selcet \| .*did you mean "select"/],
    [parseGroup, 'group_id=1,type=all,bucket=weight:2,1', /^bucket \| only the buckets of a select group/],
    [parseGroup, 'group_id=1,type=all,bucket=goto_table:1', /^goto_table:1 \| /],
    [parseGroup, 'group_id=1,type=indirect,bucket=1,bucket=2', /only one bucket/],
    [parseMeter, 'meter=1,bands=type=drop,rate=1', /unit is missing/],
    [parseMeter, 'meter=1,kbps,bands=type=drop,rate=1,burst_size=5', /^burst_size \| burst_size needs burst/],
    [parseMeter, 'meter=1,kbps,bands=type=drop', /needs rate=/],
  ])('%o refuses %s', (parse, line, fault) => expect(faultIn(parse, line)).toMatch(fault));
});
