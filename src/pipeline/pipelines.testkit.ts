/** Random pipelines, as ovs-ofctl text, and frames. Both draw on few values, so that rules often match. */
import fc from 'fast-check';
import { buildArp, buildIcmp, buildNeighbour, buildTcp, buildUdp } from '../packet/index.ts';

export const PORTS = [1, 2, 3, 4];
const TABLES = [0, 1, 2, 3];

/** Picks a line, and in it one choice from each `{a|b}`. */
export function text(...lines: string[]): fc.Arbitrary<string> {
  const choices = (line: string): fc.Arbitrary<string>[] =>
    line.split(/[{}]/).map((part) => fc.constantFrom(...part.split('|')));
  return fc.oneof(...lines.map((line) => fc.tuple(...choices(line)).map((parts) => parts.join(''))));
}

const OUTPUT = 'output:{1|2|3|4|5|9}';
const MAC = '02:00:00:00:00:0{1|2}';
const IPV4 = '10.0.{0|1}.{1|2}';

const ANY_TERMS = [
  'in_port={1|2}',
  `dl_dst=${MAC}`,
  'dl_src=00:00:00:00:00:01/00:00:00:00:00:01',
  'reg0={0|1|0/1}',
  'xreg1=0',
  'metadata={0|1/1}',
  'actset_output={1|2}',
];

const ANY_ACTIONS = [
  OUTPUT,
  OUTPUT,
  '{in_port|flood|all}',
  'group:{1|2|3|4}',
  `set_field:${MAC}->eth_{src|dst}`,
  'load:{0|1|2|3}->NXM_NX_REG{0|2|3}[{|0..1|4..7}]',
  'load:{0|1|2}->NXM_OF_IN_PORT[]',
  'move:NXM_OF_ETH_SRC[0..7]->NXM_NX_REG0[0..7]',
  'move:NXM_NX_XXREG0[24..71]->NXM_OF_ETH_DST[]',
  'push:NXM_OF_ETH_{SRC|DST}[],push:NXM_NX_REG0[],pop:NXM_NX_REG2[],pop:NXM_OF_ETH_{SRC|DST}[]',
  'output:NXM_NX_REG0[0..2]',
  `clone(push_vlan:0x{8100|88a8},set_field:{4106|4116}->vlan_vid,${OUTPUT})`,
  `clone(set_field:${MAC}->eth_dst,${OUTPUT}{|,exit})`,
];

const IP_ACTIONS = ['dec_ttl', 'set_field:{0|46}->ip_dscp', 'set_field:{1|3}->nw_ecn', 'mod_nw_ttl:{1|9}'];
const IPV4_ACTIONS = [...IP_ACTIONS, `set_field:${IPV4}->ip_{src|dst}`];
const IPV6_ACTIONS = [...IP_ACTIONS, 'set_field:fd00::{1|7}->ipv6_{src|dst}', 'set_field:5->ipv6_label'];

/** A match, an action that must come first, and others that the match allows. */
const KINDS: readonly (readonly [string, string, string[]])[] = [
  ['', '', []],
  ['', '', []],
  ['vlan_tci=0/0x1000', 'push_vlan:0x8100,set_field:{4106|4116}->vlan_vid', []],
  ['dl_vlan={10|20}', '{pop_vlan|set_field:4116->vlan_vid|set_field:5->vlan_pcp}', []],
  ['ip{|,nw_dst=10.0.0.0/24|,nw_src=10.0.1.1|,ip_dscp=46|,nw_ttl=1}', '', IPV4_ACTIONS],
  ['tcp{|,tp_dst=80|,tp_src=0x100/0xff00}', '', [...IPV4_ACTIONS, 'set_field:{80|443}->tcp_{src|dst}']],
  ['udp{|,tp_dst=443}', '', [...IPV4_ACTIONS, 'set_field:{80|443}->udp_{src|dst}']],
  ['icmp{|,icmp_type=8}', '', [...IPV4_ACTIONS, 'set_field:0->icmp_type']],
  ['{ipv6|tcp6|udp6}{|,ipv6_dst=fd00::1}', '', IPV6_ACTIONS],
  ['icmp6,icmp_type=135{|,nd_target=fd00::1}', '', ['set_field:fd00::9->nd_target', `set_field:${MAC}->nd_sll`]],
  ['arp{|,arp_op=1|,arp_tpa=10.0.0.1}', '', ['set_field:2->arp_op', 'move:NXM_OF_ARP_SPA[]->NXM_OF_ARP_TPA[]']],
];

const joined = (parts: readonly string[]): string => parts.filter(Boolean).join(',');
const inActionSet = text(OUTPUT, 'group:{1|3}', `set_field:${MAC}->eth_dst`, 'load:3->NXM_NX_REG0[]');
const actionSet = fc.array(inActionSet, { minLength: 1, maxLength: 3 }).map(joined);

function instructions(table: number, first: string, own: string[]): fc.Arbitrary<string> {
  const later = `{${TABLES.slice(table + 1).join('|')}}`;
  const isLast = table === TABLES.at(-1);
  const jumps = isLast
    ? ['exit']
    : [`resubmit({|1},${later})`, `resubmit(,${later})`, `clone(resubmit(,${later}))`, 'group:5'];
  const action = fc.oneof(text(...ANY_ACTIONS), text(...ANY_ACTIONS, ...jumps), text(...own, ...jumps, OUTPUT));
  return fc
    .tuple(
      text(first),
      fc.array(action, { minLength: 1, maxLength: 5 }).map(joined),
      text('{||||clear_actions}'),
      fc.oneof(
        text(''),
        actionSet.map((actions) => `write_actions(${actions})`),
      ),
      text('{||write_metadata:1/1|write_metadata:0}'),
      isLast ? text('') : text('', `goto_table:${later}`),
    )
    .map(joined);
}

function flowsOf(table: number): fc.Arbitrary<string[]> {
  const terms = fc.oneof(text(''), text(...ANY_TERMS));
  const flow = fc.oneof(
    ...KINDS.map(([match, first, own]) =>
      fc
        .tuple(text(match), terms, instructions(table, first, own))
        .map(([kind, term, actions]) => joined([kind, term, `actions=${actions}`])),
    ),
  );
  const conjunction = fc
    .tuple(fc.nat(14), text('in_port={1|2}'), text(`dl_dst=${MAC}`), instructions(table, '', []))
    .map(([rank, one, other, actions]) => [
      `priority=${2 * rank + 1},${one},actions=conjunction(7,1/2)`,
      `priority=${2 * rank + 1},in_port=3,actions=conjunction(7,1/2)`,
      `priority=${2 * rank + 1},${other},actions=conjunction(7,2/2)`,
      `priority=${2 * rank + 1},conj_id=7,actions=${actions}`,
    ]);
  // Priorities differ, since OpenFlow leaves a tie to the switch.
  return fc
    .tuple(fc.array(flow, { minLength: 6, maxLength: 14 }), conjunction)
    .map(([plain, conjunctive]) =>
      [...plain.map((line, rank) => `priority=${2 * rank},${line}`), ...conjunctive].map(
        (line, index) => `table=${table},cookie=${(table + 1) * 0x100 + index},${line}`,
      ),
    );
}

const BUCKET = `actions={|set_field:02:00:00:00:00:09->eth_src,|push_vlan:0x8100,|output:1,}${OUTPUT}{|,load:7->NXM_OF_ETH_DST[]}`;
const WATCHING = `bucket=watch_port:{1|5|5},${BUCKET}`;

const groups = fc.tuple(
  text(`group_id=1,type=all,bucket=${BUCKET},bucket=${BUCKET}`),
  text(`group_id=2,type=ff,${WATCHING},${WATCHING}`),
  text(`group_id=3,type=indirect,bucket=actions=set_field:${MAC}->eth_dst,group:{1|2}`),
  text(`group_id=4,type=ff,bucket=watch_group:2,actions=group:2,${WATCHING}`),
  text('group_id=5,type=all,bucket=actions=load:1->NXM_NX_REG0[],resubmit(,3),bucket=actions={output:2|resubmit(,3)}'),
);

export const pipelines = fc.record({ flows: fc.tuple(...TABLES.map(flowsOf)).map((tables) => tables.flat()), groups });

const TRACKED_TERMS = [
  'ct_state={-trk|+trk|+trk+new|+trk+est|+trk-new+rpl|+trk+rel}',
  'ct_zone={0|1|9}',
  'ct_mark={0|1|0x2/0x2}',
  'ct_label=0x10/0xf0',
  'reg0={0|1|2}',
  'nw_dst=10.0.0.{1|9}',
  'in_port={1|2}',
];

/**
 * `ofproto/trace` keeps no connections, so marks are stored only on the way to the last table, in a zone of their own.
 * There is no action set: Open vSwitch 3.1 aborts if `ct` forks while one is pending.
 */
function trackedFlowsOf(table: number): fc.Arbitrary<string[]> {
  const later = `{${TABLES.slice(table + 1).join('|')}}`;
  const isLast = table === TABLES.at(-1);
  const plain = [
    OUTPUT,
    'load:{1|2}->NXM_NX_REG0[]',
    'set_field:10.0.0.9->ip_dst',
    'ct(commit,zone=5)',
    'ct_clear',
    'learn(table=9,NXM_OF_ETH_DST[]=NXM_OF_ETH_SRC[],output:NXM_OF_IN_PORT[])',
    'bundle(eth_src,0,active_backup,ofport,members:{5|3},{2|5})',
    'bundle_load(eth_src,0,hrw,ofport,NXM_NX_REG0[0..15],members:5,{1|2})',
  ];
  const forks = [
    `ct(table=${later}{|,zone=1|,zone=NXM_NX_REG0[0..15]|,nat})`,
    `ct(table=${later},zone=1)`,
    'ct(commit,table=3,zone=9,exec(load:{1|2}->NXM_NX_CT_MARK[],set_field:{0x10|0x20}->ct_label))',
    `clone(ct(table=${later}))`,
    `resubmit(,${later})`,
  ];
  const onward = isLast ? text(OUTPUT) : text(...forks);
  const before = fc.array(fc.oneof(text(...plain), onward), { maxLength: 2 });
  const flow = fc.tuple(text(...TRACKED_TERMS), fc.tuple(before.map(joined), onward, text('', ...plain)).map(joined));
  return fc
    .array(flow, { minLength: 5, maxLength: 8 })
    .map((flows) =>
      flows.map(([term, actions], rank) =>
        joined([`table=${table},priority=${rank},ip`, rank > 0 ? term : '', `actions=${actions}`]),
      ),
    );
}

export const trackedPipelines = fc.tuple(...TABLES.map(trackedFlowsOf)).map((tables) => tables.flat());

export const connectionStates = fc.array(fc.constantFrom('trk,new', 'trk,est', 'trk,est,rpl', 'trk,rel', 'trk,inv'), {
  minLength: 40,
  maxLength: 40,
});

/** Packets as `ofproto/trace` takes them. */
export const descriptions = fc
  .tuple(
    text(
      `in_port={1|2|3},dl_dst=${MAC},dl_src=${MAC}{|,dl_vlan=10|,dl_vlan=20,dl_vlan_pcp=5}{|,reg0=1|,metadata=1|,tun_id=7}`,
    ),
    text(
      `tcp,nw_src=${IPV4},nw_dst=${IPV4},nw_ttl={1|64},tp_dst={80|443}{|,tcp_flags=syn|,nw_frag=first}`,
      `udp,nw_dst=${IPV4},nw_ttl=9,nw_tos={0|184},udp_dst=443`,
      `icmp,nw_dst=${IPV4},icmp_type=8`,
      'ip,nw_proto=6,nw_frag=later,nw_ttl=9',
      '{tcp6|udp6|sctp6},ipv6_dst=fd00::1,nw_ttl=9',
      `icmp6,icmpv6_type=135,icmpv6_code=0,nd_target=fd00::1,nd_sll=${MAC},nw_ttl=255`,
      `arp,arp_op={1|2},arp_tpa=${IPV4}`,
    ),
  )
  .map(joined);

const mac = fc.constantFrom(0x0200_0000_0001n, 0x0200_0000_0002n);
const port = fc.constantFrom(80, 443, 40_000);
const ipv4 = fc.constantFrom(0x0a00_0001n, 0x0a00_0101n, 0x0a00_0102n);
const ipv6 = fc.constantFrom((0xfd00n << 112n) | 1n, (0xfd00n << 112n) | 2n);
const ethernet = fc.record({ source: mac, destination: mac, vlan: fc.constantFrom(undefined, undefined, 10, 20) });
const ipOf = <V extends 4 | 6>(version: V, address: fc.Arbitrary<bigint>) =>
  fc.record({
    version: fc.constant(version),
    source: address,
    destination: address,
    ttl: fc.constantFrom(1, 2, 64),
    dscp: fc.constantFrom(0, 46),
  });
const data = fc.uint8Array({ minLength: 30, maxLength: 33 });
const segment = fc.tuple(
  ethernet,
  fc.oneof(ipOf(4, ipv4), ipOf(6, ipv6)),
  fc.record({ sourcePort: port, destinationPort: port }),
  data,
);

export const frames: fc.Arbitrary<Uint8Array> = fc.oneof(
  segment.map((parts) => buildTcp(...parts)),
  segment.map((parts) => buildUdp(...parts)),
  fc.tuple(ethernet, ipOf(4, ipv4), data).map(([link, ip, body]) => buildIcmp(link, ip, { type: 8, code: 0, body })),
  fc
    .tuple(ethernet, ipOf(6, ipv6), fc.record({ target: ipv6, sourceMac: mac }))
    .map((parts) => buildNeighbour(...parts)),
  fc
    .tuple(
      ethernet,
      fc.record({ operation: fc.constantFrom(1, 2), senderMac: mac, senderIp: ipv4, targetMac: mac, targetIp: ipv4 }),
    )
    .map((parts) => buildArp(...parts)),
);
