/** What Open vSwitch prints of a packet, read back and compared with what `ofproto/trace` makes of it. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { ALL_FIELDS, FIELDS } from '../../src/openflow/fields.ts';
import { formatFieldValue, parseFlow } from '../../src/openflow/text/index.ts';
import { datapathOf, readPacket, traceDump } from '../../src/pipeline/index.ts';
import { eventually } from '../support/eventually.ts';
import { Lab } from '../support/lab.ts';

const ETH = 'eth(src=02:00:00:00:00:01,dst=02:00:00:00:00:02)';
const ipv4 = (protocol: number, frag = 'no'): string =>
  `eth_type(0x0800),ipv4(src=192.0.2.1,dst=10.0.2.2,proto=${protocol},tos=0x13,ttl=64,frag=${frag})`;
const ipv6 = (protocol: number, frag = 'no'): string =>
  `eth_type(0x86dd),ipv6(src=fd00::1,dst=fd00::2,label=0x5,proto=${protocol},tclass=0x71,hlimit=255,frag=${frag})`;
const tagged = (tag: string, inner: string, type = '0x8100'): string =>
  `eth_type(${type}),vlan(${tag}),encap(${inner})`;
const TCP = `${ipv4(6)},tcp(src=1024,dst=80)`;
const ARP = 'eth_type(0x0806),arp(sip=10.0.0.1,tip=10.0.0.2,op=2,sha=02:00:00:00:00:01,tha=02:00:00:00:00:02)';

/** What a dummy port can be made to receive. */
const FRAMES = [
  TCP,
  ARP,
  `${ipv4(17)},udp(src=68,dst=67)`,
  `${ipv4(132)},sctp(src=5,dst=6)`,
  `${ipv4(1)},icmp(type=3,code=4)`,
  ipv4(2),
  ipv4(17, 'later'),
  `${ipv6(6)},tcp(src=1,dst=2)`,
  `${ipv6(58)},icmpv6(type=128,code=0)`,
  `${ipv6(58)},icmpv6(type=135,code=0),nd(target=fd00::3,sll=02:00:00:00:00:01,tll=00:00:00:00:00:00)`,
  `${ipv6(58)},icmpv6(type=136,code=0),nd(target=fd00::3,tll=02:00:00:00:00:04)`,
  tagged('vid=99,pcp=7', TCP),
  tagged('vid=9,pcp=1', tagged('vid=99,pcp=2', ARP), '0x88a8'),
  'eth_type(0x8847),mpls(label=100,tc=3,ttl=64,bos=1)',
  'eth_type(0x88cc)',
];
const TUNNEL = 'tun_id=0x7,src=192.0.2.8,dst=192.0.2.9,tos=0x4,ttl=64,tp_src=5,tp_dst=6081';
const FLOWS = [
  ...[
    ...FRAMES,
    ipv6(44, 'later'),
    `${TCP},tcp_flags(syn|ack)`,
    tagged('vid=0', 'eth_type(0x88cc)'),
    tagged('vid=99/0x0,pcp=7/0x0', 'eth_type(0x8035),arp(op=3/0)'),
    'eth_type(0x8848),mpls(label=100,tc=3,ttl=64,bos=0,label=101,tc=2,ttl=6,bos=1)',
    'eth_type(0x0800),ipv4(dst=10.1.2.3/255.0.0.0,proto=6/0,frag=no),tcp(dst=80/0xff00),tcp_flags(+syn-ack)',
    'eth_type(0x0800),ipv4(frag=no),tcp(dst=80)',
    `packet_type(ns=0,id=0),recirc_id(0),dp_hash(0x3/0xf),skb_priority(0x2),skb_mark(0x4),${TCP}`,
    `ct_state(0x22/0x3f),ct_zone(0x5),ct_mark(0x1),ct_label(0x2/0),ct_tuple4(src=10.1.1.1,dst=10.2.2.2,proto=6,tp_src=1,tp_dst=2),${TCP}`,
    `ct_state(-new+est+trk),ct_tuple6(src=::1,dst=::2,proto=17,tp_src=1,tp_dst=2),${ipv6(17)}`,
  ].map((keys) => `in_port(br0p1),${ETH},${keys}`),
  ...[
    `${TUNNEL},geneve({class=0x102,type=0x80,len=4,0x10002/0x7fffffff}),flags(-df+csum+key+oam)`,
    `${TUNNEL},erspan(ver=2,dir=1,hwid=0x7),flags(df|key)`,
    `${TUNNEL},gtpu(flags=0x30,msgtype=255),flags(key)`,
    'tun_id=0x7,ipv6_src=fd00::8,ipv6_dst=fd00::9,ttl=64,vxlan(gbp(id=10,flags=0xb)),flags(key)',
  ].map((keys) => `tunnel(${keys}),in_port(6081),${ETH},${TCP}`),
];

const names = { ports: new Map([1, 2, 3].map((port) => [port, `br0p${port}`])) };
let lab: Lab;

beforeAll(async () => {
  lab = await Lab.start();
  await lab.vsctl('set', 'Open_vSwitch', '.', 'other_config:vlan-limit=2');
  await lab.addBridge('br0', { dpid: 1, ports: 3 });
  const tunnel = 'type=geneve options:remote_ip=flow options:key=flow ofport_request=6081';
  await lab.vsctl(...`add-port br0 g0 -- set interface g0 ${tunnel}`.split(' '));
  await lab.ofctl('add-tlv-map', 'br0', '{class=0x102,type=0x80,len=4}->tun_metadata0');
});
afterAll(() => lab?.stop());

async function load(...flows: string[]): Promise<void> {
  await lab.ofctl('del-flows', 'br0');
  await lab.run('ovs-ofctl', ['add-flows', 'br0', '-'], flows.join('\n'));
  await lab.dropCachedFlows();
}

/** Every field that is not zero. */
function fieldsOf(text: string): string[] {
  const { packet } = readPacket(text, names);
  return ALL_FIELDS.filter((field) => packet.read(field)).map(
    (field) => `${field.name}=${formatFieldValue(field, packet.read(field))}`,
  );
}

test.each(FLOWS)('%s is the packet of its Flow line', async (flow) => {
  const trace = await lab.appctl('ofproto/trace', flow);
  expect(fieldsOf(flow)).toEqual(fieldsOf(trace));
  expect(readPacket(flow, names).packet.bytes).toEqual(readPacket(trace, names).packet.bytes);
});

test.each([
  'in_port=1',
  'in_port=LOCAL,dl_vlan=4,dl_dst=01:80:c2:00:00:05',
  'tcp6,tcp_dst=22,tcp_flags=syn',
  'in_port=1,rarp',
  'in_port=1,icmp6,icmpv6_type=136',
  'in_port=1,mpls,mpls_label=5',
  'in_port=1,ip,nw_proto=47,nw_frag=first',
  'in_port=1,dl_type=0x894f,nsh_spi=5',
  'in_port=1,ip,ct_state=trk|new,ct_zone=3,ct_nw_proto=6,ct_nw_src=10.0.0.1,reg3=1,xxreg2=0x7,metadata=4,pkt_mark=4',
  'in_port=1,tun_id=5',
  'in_port=1,tun_src=192.0.2.1,tun_dst=192.0.2.2,tun_metadata0=0x5',
])('the Flow line of %s is that packet', async (fields) => {
  expect(fieldsOf(await lab.appctl('ofproto/trace', 'br0', fields, '-generate'))).toEqual(fieldsOf(fields));
});

test('the tun_id that a Flow line hides comes from the command, or is noted', async () => {
  const fields = 'in_port=1,tun_id=5,tun_dst=192.0.2.2';
  const output = await lab.appctl('ofproto/trace', 'br0', fields);
  expect(fieldsOf(`$ ovs-appctl ofproto/trace br0 ${fields}\n${output}`)).toEqual(fieldsOf(fields));
  expect(readPacket(output).notes).toContain('The line does not show tun_id, which is taken as 0.');
});

test('the lines of dumps and logs give the packet that came', async () => {
  await load('actions=2');
  await lab.appctl('vlog/set', 'dpif_netdev:file:dbg');
  const log = (): string =>
    readdirSync(lab.folder)
      .filter((name) => /vswitchd.*\.log$/.test(name))
      .map((name) => readFileSync(join(lab.folder, name), 'utf8'))
      .join('');
  const withoutPort = (text: string): string[] => fieldsOf(text).filter((field) => !/^in_/.test(field));
  for (const keys of FRAMES) {
    const sent = `in_port(br0p1),${ETH},${keys}`;
    await lab.dropCachedFlows();
    const logged = log().length;
    await lab.appctl('netdev-dummy/receive', 'br0p1', `${ETH},${keys}`);
    await eventually(async () => (await lab.appctl('dpctl/dump-flows')).includes('in_port'));
    expect(fieldsOf(await lab.appctl('dpctl/dump-flows', '-m')), keys).toEqual(fieldsOf(sent));
    const [upcall = ''] = /.*upcall:\n.*\n.*/.exec(log().slice(logged)) ?? [];
    expect(withoutPort(upcall), upcall).toEqual(withoutPort(sent));
    const brief = readPacket(await lab.appctl('dpctl/dump-flows', '--names'), names);
    expect(brief.packet.read(FIELDS.eth_type)).toBe(readPacket(sent, names).packet.read(FIELDS.eth_type));
    expect(brief.notes).toContainEqual(expect.stringMatching(/leaves out.*eth_src/));
  }
}, 60_000);

test('a pasted command, its output and its Megaflow line go the way that the trace went', async () => {
  const flows = [
    'tcp,nw_dst=10.0.0.0/8,tp_dst=0x40/0xffc0,actions=ct(table=1)',
    'table=1,ct_state=+trk+est,actions=2',
    'table=1,ct_state=+trk+new,actions=3',
  ];
  await load(...flows);
  const datapath = datapathOf(flows.map((flow) => parseFlow(flow)));
  const wayOf = (text: string): number[] => {
    const { packet, states } = readPacket(text, names);
    return traceDump(datapath, names, packet, states).copies.map(({ port }) => port);
  };
  const args = `br0 'in_port=br0p1, tcp',nw_dst="10.1.2.3",\\\ntp_dst=80 \\\n  -generate --ct-next 'trk,est'`;
  const output = await lab.run('sh', ['-c', `ovs-appctl ofproto/trace ${args}`]);
  expect(output).toContain('output:2');
  const command = `root@host:~# ovs-appctl ofproto/trace ${args}`;
  const megaflow = `${/^Megaflow.*/m.exec(output)?.[0]} --ct-next est`;
  for (const text of [command, output, `${command}\n${output}`, megaflow])
    expect([wayOf(text), wayOf(text.replaceAll('\n', ' '))], text).toEqual([[2], [2]]);
  expect(wayOf(await lab.appctl('ofproto/trace', 'br0', 'in_port=1,tcp,nw_dst=10.1.2.3,tp_dst=80'))).toEqual([3]);
});
