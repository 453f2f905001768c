import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { exportFlows } from '../../query/export.ts';
import { formatEntry, parseFlow, readRulesOffline, TextError } from '../index.ts';
import { Remark } from '../notes.ts';
import { readDocument } from './document.ts';

/** Each finding in words, after its switch. */
function read(text: string): string[] {
  return Array.from(readDocument(text, {}), ({ switch: dpid = '-', found }) => {
    if (found instanceof Remark) return `${dpid} ${found.kind}: ${found.reason}`;
    return `${dpid} ${found instanceof TextError ? found.message : formatEntry(found)}`;
  });
}

const flow = (members: string): string => `{"priority": 3, ${members}}`;
const reply = (members: string): string => `{"7": [${flow(members)}]}`;
const backup = (flows: string): string =>
  `{"format":"FLOWMANAGER_v1.0","switches":["7"],"meters":[{"7":[]}],"groups":[{"7":[]}],"flows":[${flows}]}`;
const SOUND = flow('"match": {"in_port": 4}, "actions": ["OUTPUT:5"]');
const SOUND_TEXT = 'priority=3,in_port=4 actions=output:5';

describe('a flow in a reply', () => {
  // biome-ignore format: a table reads best with one row a line
  test.each([
    ['"match": {"in_port": 65534, "dl_vlan": 65535, "dl_vlan_pcp": 0}, "actions": ["OUTPUT:65531"]', 'in_port=LOCAL,dl_vlan=0xffff actions=FLOOD'],
    ['"length": 80, "match": {"dl_vlan": "0x0000"}, "actions": ["OUTPUT:65531"]', 'vlan_tci=0/0x1fff actions=output:0x0000fffb'],
    ['"cookie": 18446744073709551613, "match": {"metadata": "9007199254740993/18446744073709551613"}, "actions": []', 'cookie=0xfffffffffffffffd,metadata=0x20000000000001/0xfffffffffffffffd actions=drop'],
    ['"actions": ["GOTO_TABLE:2", {"WRITE_ACTIONS": ["GROUP:4"]}, "OUTPUT:1", "METER:6"]', 'actions=meter:6,output:1,write_actions(group:4),goto_table:2'],
    ['"actions": ["NX: {resubmit(,3)}", "NX_RESUBMIT: {port: 2, table: 255}"]', 'actions=resubmit(,3),resubmit:2'],
    ['"actions": ["EXPERIMENTER: {experimenter:8992, data:AAc=}"]', 'actions=unknown_action(ffff0010000023200007000000000000)'],
    ['"actions": ["NX_CONJUNCTION: {clause: 0, number_of_clauses: 2, id: 9}"]', 'actions=conjunction(9,1/2)'],
    ['"instructions": [{"type": "APPLY_ACTIONS", "actions": [{"type": "EXPERIMENTER", "len": 16, "experimenter": 101, "data": "AQIDBAUGBwg="}]}]', 'actions=unknown_action(ffff0010000000650102030405060708)'],
  ])('%s', (members, text) => {
    const [first, ...others] = readDocument(reply(members), {});
    expect([first?.found, others]).toEqual([expect.objectContaining({ rule: parseFlow(`priority=3,${text}`) }), []]);
  });

  test.each([
    '"duration_sec": 2, "duration_nsec": 5e+08, "packet_count": 9007199254740993, "byte_count": 60',
    '"stats": {"duration": {"duration_sec": 2, "duration_nsec": 500000000}, "packet_count": 9007199254740993, "byte_count": 60}',
  ])('keeps its statistics and its line: %s', (counts) => {
    const [first] = readDocument(`{"7": [\r\n\r\n${flow(`${counts},\n"actions": []`)}]}`, {});
    expect(first?.found).toMatchObject({ line: 3, duration: 2.5, packets: 9007199254740993n, bytes: 60n });
  });

  const wildcards = '"dl_src": "00:00:00:00:00:00", "dl_dst": "00:00:00:00:00:00", "dl_vlan": 0, "dl_vlan_pcp": 0';
  const web = '"dl_type": 2048, "nw_src": "0.0.0.0", "nw_dst": "0.0.0.0", "nw_proto": 6, "tp_src": 0, "tp_dst": 80';
  test.each([
    [reply('"actions": ["OUTPUT:CONTROLLER"]'), 'whole packet', 'priority=3 actions=CONTROLLER:65535'],
    [reply(`"match": {"in_port": 0, ${wildcards}, ${web}}, "actions": []`), 'wildcard', 'priority=3,tcp,tp_dst=80 '],
    [reply('"cookie": 12345678901234567000, "actions": []'), 'jq', 'cookie=0xab54a98ceb1f0758'],
    ['{"dpid": 7, "actions": []}', 'without a priority', 'priority=0 '],
  ])('tells of a guess: %s', (text, guess, rule) => {
    expect(read(text)).toEqual([expect.stringMatching(`^7 guess: .*${guess}`), expect.stringContaining(rule)]);
  });

  // biome-ignore format: a table reads best with one row a line
  test.each([
    ['"actions": ["OUTPUT:1", "UNKNOWN"]', '"UNKNOWN"', 'does not say all'],
    ['"actions": ["VENDOR"]', '"VENDOR"', 'does not say all'],
    ['"actions": [{"WRITE_ACTIONS": ["NX_CT: {flags: 1}"]}]', '"NX_CT: {flags: 1}"', 'does not say all'],
    ['"instructions": [{"type": "APPLY_ACTIONS", "actions": [{"type": "EXPERIMENTER", "len": 16, "experimenter": 8992, "subtype": 35}]}]', '{', 'does not say all'],
    ['"actions": ["OUTPTU:1"]', '"OUTPTU:1"', 'did you mean "OUTPUT"'],
    ['"actions": ["POP_VLAN:1"]', '"POP_VLAN:1"', 'is not how ofctl_rest shows POP_VLAN'],
    ['"actions": ["OUTPUT:1", "SET_FIELD: {tcp_dst:80}"]', '"SET_FIELD: {tcp_dst:80}"', 'needs tcp'],
    ['"match": {"in_port": 1, "nw_dts": "10.0.0.1"}, "actions": []', '"nw_dts"', 'did you mean "nw_dst"'],
    ['"match": {"in_port": 1, "nw_dst": "10.0.0.1"}, "actions": []', '"10.0.0.1"', 'needs ip'],
    ['"idle_timeout": 70000, "actions": []', '70000', 'not from 0 to 65535'],
    ['"colour": "red", "actions": []', '"colour"', 'unknown key'],
    ['"match": {}', '{', '"actions" is missing'],
    ['"match": {}, "stats": {}', '{', '/stats/flowdesc'],
  ])('is refused at its place, and the next is read: %s', (members, culprit, reason) => {
    const line = `  ${flow(members)},`;
    const [bad, next] = Array.from(readDocument(`{"7": [\n${line}\n${SOUND}]}`, {}), ({ found }) => found);
    expect(bad).toMatchObject({ line: 2, reason: expect.stringContaining(reason) });
    const { column, length } = bad as TextError;
    expect(line.slice(column - 1, column - 1 + length)).toBe(culprit);
    expect(next).toMatchObject({ kind: 'flow', line: 3 });
  });
});

test('switches stay apart, in one reply or in several, and an empty list is told', () => {
  expect(read(`{"7": [${SOUND}], "8": []}{"18446744073709551615": [${SOUND}]}`)).toEqual([
    `7 ${SOUND_TEXT}`,
    '8 passed: the reply of a switch with no rules',
    `18446744073709551615 ${SOUND_TEXT}`,
  ]);
});

test("reads Python's repr of a reply", () => {
  const text = "{7L: [{u'priority': 3L, u'match': {u'in_port': 4}, u'actions': [u'OUTPUT:5']}]}";
  expect(read(text)).toEqual([`7 ${SOUND_TEXT}`]);
});

test('reads a list of request bodies', () => {
  const bodies = [
    { dpid: 7, meter_id: 2, flags: 'PKTPS', bands: [{ type: 'DROP', rate: 50 }] },
    { dpid: '0x8', group_id: 1, type: 'SELECT', buckets: [{ weight: 2, actions: [{ type: 'OUTPUT', port: 1 }] }] },
    { priority: 3, match: { in_port: 4 }, actions: [{ type: 'OUTPUT', port: 5 }] },
    { dpid: 7, meter_id: 3, bands: [{ type: 'DROP', rate: 0 }] },
  ];
  expect(read(JSON.stringify(bodies))).toEqual([
    '7 meter=2 pktps bands=type=drop rate=50',
    '0x8 group_id=1,type=select,bucket=weight:2,actions=output:1',
    `- ${SOUND_TEXT}`,
    expect.stringMatching(/^7 line 1, column \d+: a rate is at least 1$/),
  ]);
});

test("a port's name needs no switch, as in text", () => {
  const { entries, names } = readRulesOffline(flow('"actions": [{"type": "OUTPUT", "port": "s1-eth2"}]'));
  expect(entries.map((entry) => formatEntry(entry, names))).toEqual(['priority=3 actions=output:"s1-eth2"']);
});

describe('a FlowManager backup', () => {
  test.each([
    [6, 'tcp'],
    [17, 'udp'],
  ])('has udp_dst for the port of protocol %i', (protocol, name) => {
    const match = `"match": {"eth_type": 2048, "ip_proto": ${protocol}, "tp_src": 9, "udp_dst": 80}`;
    expect(read(backup(reply(`${match}, "actions": ["SET_FIELD: {ipv4_ttl:5}"]`)))).toEqual([
      `7 priority=3,${name},tp_src=9,tp_dst=80 actions=set_field:5->nw_ttl`,
    ]);
  });

  test('has lost the last digits of a large number', () => {
    expect(read(backup(reply('"cookie": 12345678901234567000, "actions": []')))).toEqual([
      expect.stringContaining('cookie: FlowManager rounds'),
    ]);
  });

  test('is of an empty table only if it has no flows', () => {
    expect(read(backup('{"7": []}'))).toEqual([expect.stringMatching(/^7 passed/)]);
  });
});

test("reads Weft's export of flows", () => {
  const rule = parseFlow('table=2,cookie=0xfffffffffffffffd,send_flow_rem,ip,actions=ct(commit),output:1');
  const counts = { packets: 2n ** 60n + 1n, bytes: 7n, seconds: 1.5, packetRate: 0.25, bitRate: 0 };
  const text = [...exportFlows([{ key: 'k', flow: rule, owner: 'operator', ...counts }], 'json')].join('');
  expect([...readDocument(text, {})]).toMatchObject([{ found: { rule, packets: counts.packets, duration: 1.5 } }]);
});

// biome-ignore format: a table reads best with one row a line
test.each([
  ['{"flows": [{"priority": 5, "deviceId": "of:0000000000000001", "treatment": {}}]}', 'ONOS'],
  ['{"flow-node-inventory:table": [{"id": 0}]}', 'OpenDaylight'],
  ['[{"id": "1", "match": {}, "instructions": {"instruction": []}}]', 'OpenDaylight'],
  ['{"flows": [{"version": "OF_13", "idle_timeout_s": "0", "match": {}}]}', 'Floodlight'],
  ['{"switch": "00:00:00:00:00:00:00:01", "name": "a", "actions": "output=2"}', 'Floodlight'],
  ['{"application": {"ipBase": "10.0.0.0/8"}, "hosts": [], "switches": []}', 'MiniEdit'],
  ['{"switch:0000000000000001": {"flows": ["actions=drop"]}}', "Weft's config"],
  ['{"7": [{"port_no": 1, "rx_packets": 0}, {"port_no": 2, "rx_packets": 0}]}', 'reply about ports'],
  ['{"7": [{"packet_count": 0, "byte_count": 0, "flow_count": 2}]}', 'totals of flows'],
  ['{"7": [{"group_id": 1, "bucket_stats": []}]}', "groups' counters"],
  ['{"7": [{"table_id": 0, "max_entries": 9, "match": [], "instructions": []}]}', 'reply about tables'],
  ['{"7": {"mfr_desc": "a"}}', "a switch's description"],
  ['{"dpid": 7, "group_id": 1}', 'holds no rules'],
  ['[1, 2]', 'holds no rules'],
  ['{}', 'holds no rules'],
  ['[]', 'lists nothing'],
])('%s is one error', (text, words) => {
  expect(read(text)).toEqual([expect.stringMatching(`^- line 1, column \\d+: .*${words}`)]);
});

test('a document that is cut short anywhere ends in an error', () => {
  for (const text of [`{"8": [], "7": [${SOUND}, ${SOUND}]}`, `[${SOUND}]`, backup(`{"7": [${SOUND}]}`)]) {
    for (let length = 1; length < text.length; length++) {
      expect([...readDocument(text.slice(0, length), {})].at(-1)?.found).toBeInstanceOf(TextError);
    }
  }
});

test('any value in any place gives a rule or an error', () => {
  const pieces = [
    reply(
      '"cookie": 1, "match": {"dl_vlan": 2}, "stats": {"duration": 1}, "actions": ["OUTPUT:1", {"WRITE_ACTIONS": []}]',
    ),
    '{"dpid": 1, "group_id": 1, "buckets": [{"actions": []}], "selection": {"method": "a", "parameter": 0, "fields": {}}}',
    '{"actions": [{"type": "EXPERIMENTER", "len": 16, "experimenter": 8992, "subtype": 7, "data": "AAAA"}]}',
    backup('{"7": []}'),
  ].map((text) => text.split(/("[^"]*"|\d+|\[\]|\{\})/));
  const value = fc.jsonValue({ maxDepth: 2 }).map((one) => JSON.stringify(one));
  const answers = (parts: string[], index: number, other: string): boolean =>
    read(parts.with((2 * index + 1) % (parts.length - 1), other).join('')).length > 0;
  fc.assert(fc.property(fc.constantFrom(...pieces), fc.nat(40), value, answers), { seed: 1, numRuns: 2000 });
});
