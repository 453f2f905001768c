import { expect, it } from 'vitest';
import { FIELDS } from '../../openflow/fields.ts';
import { PORT } from '../../openflow/model.ts';
import { formatPacket, parseCtState, parsePacket, readPacket, shortenedTrace, statesIn } from '../index.ts';

const names = { ports: new Map([[3, 'vm-1']]) };
const PACKET = 'in_port=3,udp,nw_dst=10.0.0.2,tp_dst=53';
const KEYS = 'recirc_id(0),in_port(3),eth(),eth_type(0x0800),ipv4(dst=10.0.0.2,proto=17,frag=no),udp(dst=53)';
const FLOW = 'udp,in_port=3,vlan_tci=0x0000,dl_src=00:00:00:00:00:00,nw_dst=10.0.0.2,nw_frag=no,tp_src=0,tp_dst=53';
const UFID = 'ufid:0b7c1a52-1111-4222-8333-444455556666';
const LOG = '2026-03-01T10:00:00.123Z|00042|dpif(handler3)|WARN|system@ovs-system:';
const TRACE = `Flow: ${FLOW}

bridge("br0")
-------------
 0. ip, priority 5
    ct(table=1)

Final flow: unchanged
Datapath actions: ct,recirc(0x1)

recirc(0x1) - resume conntrack with ct_state=est|trk

Flow: recirc_id=0x1,ct_state=est|trk,eth,${FLOW}
`;

it.each([
  KEYS,
  `'${KEYS}'`,
  `${KEYS} -generate`,
  KEYS.replace('in_port(3)', 'in_port(vm-1)'),
  KEYS.replace('recirc_id(0),in_port(3)', 'in_port=3'),
  `${KEYS}, packets:4, bytes:392, used:0.5s, flags:S, actions:set(eth(src=02:00:00:00:00:09)),2`,
  `[root@node ~]# ovs-dpctl dump-flows -m\n${UFID}, ${KEYS}, packets:0, bytes:0, used:never, actions:drop\n[root@node ~]# `,
  `${LOG} failed to put[create] (Invalid argument) ${UFID} ${KEYS}, actions:ct(zone=1),recirc(0x2)`,
  `${LOG} execute set(eth(src=02:00:00:00:00:09)),8 failed (Invalid argument) on packet ${FLOW.replace('in_port=3,', '')} udp_csum:f9d1\n with metadata skb_priority(0),skb_mark(0),in_port(3) mtu 0`,
  `${LOG} over 4096 resubmit actions on bridge br0 while processing ${FLOW}`,
  `Flow: ${FLOW}`,
  `Final flow: ${FLOW}`,
  `Bridge: br0\nFlow: ${FLOW}\n\nRule: table=0 cookie=0 priority=0`,
  'Final flow: unchanged\nMegaflow: recirc_id=0,eth,udp,in_port=3,nw_dst=10.0.0.2/31,tp_dst=0x35/0xfff0\nDatapath actions: 2',
  TRACE,
  TRACE.replaceAll('\n', '\r\n'),
  `$ ovs-appctl ofproto/trace br0 "$FLOW"\n${TRACE}`,
  `${PACKET} -generate`,
  `br-int ${PACKET} --generate`,
  `$ sudo ovs-appctl -t ovs-vswitchd ofproto/trace --names edge ${PACKET} -generate 2>&1 | tail -1`,
  `mininet> sh ovs-appctl ofproto/trace s1 “${PACKET}” # DNS`,
  `ovs-appctl ofproto/trace br0 in_port=\\"vm-1\\",udp,\\\nnw_dst=10.0.0.2,udp_dst=53\nDatapath actions: 2`,
  `ovs-appctl ofproto/trace ovs-system '${KEYS}'`,
])('finds the packet in %j', (text) => {
  for (const paste of [text, text.replaceAll(/\r?\n/g, ' ')]) {
    const packet = parsePacket(paste, names);
    expect([packet.inPort, formatPacket(packet)]).toEqual([3, formatPacket(parsePacket(PACKET))]);
  }
});

it.each(['LOCAL', '5b45c6_h'])('knows the datapath port %s by its name', (name) => {
  expect(parsePacket(`in_port(${name}),eth()`, { ports: new Map([[PORT.LOCAL, '5b45c6_h']]) }).inPort).toBe(PORT.LOCAL);
});

it('joins a line that a terminal has broken', () => {
  for (const line of [KEYS, `Flow: ${FLOW}`])
    expect(parsePacket(line.replace(/.{30}/g, '$&\n')).bytes).toEqual(parsePacket(PACKET).bytes);
});

it.each([
  [KEYS, /in_port\(3\) is taken as OpenFlow port 3/],
  [KEYS, /leaves out is taken as 0: eth_src, eth_dst, ip_src, nw_ttl, udp_src\./],
  [KEYS.replace('10.0.0.2', '10.0.0.2/255.0.0.0'), /has masks/],
  ['Megaflow: ip,nw_dst=10.0.0.0/8', /has masks/],
  [KEYS.replace('recirc_id(0)', 'recirc_id(0x2a)'), /recirc_id 0x2a marks a later pass/],
  [`Flow: recirc_id=0x1,${FLOW}`, /recirc_id 0x1 marks a later pass/],
  [KEYS.replace('proto=17,', ''), /udp_dst is left out, since it needs udp/],
  [`tunnel(geneve({class=0x102,type=0x80,len=4,0x5})),${KEYS}`, /class=0x102,type=0x80} is taken as tun_metadata0/],
  ['eth_type(0x8100),encap()', /VLAN, which is taken as 0/],
  [`Final flow: ${FLOW}`, /after the rules have changed it/],
  [TRACE, /names br0/],
  [TRACE, /gives the connection states est/],
  ['ofproto/trace br0 in_port=1,ip ffffffffffff0200000000010806', /another eth_type than the flow/],
])('notes in %j that %s', (text, note) => {
  expect(readPacket(text).notes).toContainEqual(expect.stringMatching(note));
});

it.each([PACKET, `Flow: ${FLOW}`, `${PACKET} -generate`])('has nothing to note in %s', (text) => {
  expect(readPacket(text).notes).toEqual([]);
});

it('takes the states of the text, unless others are chosen', () => {
  const command = `ovs-appctl ofproto/trace br0 ${PACKET} --ct-next trk,new --ct-next 'trk est rpl'`;
  expect(statesIn(command)).toEqual(['new', 'est,rpl']);
  expect(readPacket(command, {}, [parseCtState('inv')]).states).toEqual([parseCtState('inv')]);
  expect(shortenedTrace(TRACE)).toBe(`Flow: ${FLOW} --ct-next est`);
  expect(shortenedTrace(command)).toBeUndefined();
});

it('generates a payload as long as ofproto/trace does', () => {
  const lengthOf = (options: string): number => parsePacket(`${PACKET},dl_vlan=5 ${options}`).bytes.length;
  expect(['-generate', '--l7-len 1400 --generate'].map(lengthOf)).toEqual([46 + 64, 46 + 1400]);
});

it('reads a service header, and a frame that has a length for its type', () => {
  const packet = parsePacket(
    'in_port(1),eth(),eth_type(0x894f),nsh(flags=0,ttl=63,mdtype=1,np=3,spi=0x64,si=255,c1=0x11)',
  );
  expect([FIELDS.nsh_spi, FIELDS.nsh_c1].map((field) => packet.read(field))).toEqual([0x64n, 0x11n]);
  expect(parsePacket('in_port(1),eth(),eth_type(0/0xffff)').read(FIELDS.eth_type)).toBe(0x5ffn);
});

it.each([
  ['in_port(1),eth_type(0x0800),ipv4(dts=10.0.0.1)', /^column 34: unknown ipv4 key "dts"; did you mean "dst"/],
  ['ufid:1, in_port(1),eth(src=02:00)', /^column 28: "02:00" is not a MAC/],
  ['in_port(1),packet_type(ns=1,id=0x800),eth_type(0x0800)', /^column 12: .*only Ethernet/],
  ['in_port(genev_sys_6081),eth()', /^column 9: all tunnels of a kind share/],
  ['eth_type(0x0800),vlan(vid=5)', /^column 10: beside a tag/],
  [`${KEYS}, actions:2\n${KEYS}, actions:3`, /^line 2, column 14: .*second packet/],
  [`Flow: ${FLOW}\n\nFlow: ${FLOW}`, /^line 3, column 1: .*second packet/],
  ['Final flow: unchanged', /^column 1: this line of a trace has no packet/],
  ["$ ovs-appctl ofproto/trace br0 'tcp',\\\n'tp_dts=1'", /^line 2, column 2: unknown field "tp_dts"/],
  ['ovs-appctl ofproto/trace br0 in_port=$PORT,ip', /^column 38: only your shell knows the value of "\$PORT"/],
  ['ovs-appctl ofproto/trace br0 ip --ct-next trk,old', /^column 47: "old" is no connection state/],
  ['ovs-appctl ofproto/trace-packet-out br0 ip output:1', /^column 12: .*not ofproto\/trace-packet-out/],
  ['ovs-appctl ofproto/trace br0 ip,nw_dst=10.0.0.0/8', /^column 33: .*not a range/],
  ['ip,dl_vlan1=5', /^column 4: dl_vlan1 needs a VLAN tag/],
  ['ip -genrate', /^column 4: .*did you mean "-generate"/],
  ['in_port(1),eth_type(0x0800),ipv4(proto=6),tcp(dst=8', /^column 46: .*cut short/],
  ['tpc in_port=1', /^column 1: .*did you mean "tcp"/],
])('refuses %j', (text, message) => {
  expect(() => parsePacket(text)).toThrow(message);
});
