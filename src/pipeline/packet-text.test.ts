import { expect, it } from 'vitest';
import { parseMatch } from '../openflow/text/index.ts';
import { formatPacket, parsePacket } from './packet-text.ts';

it.each([
  'dl_vlan=4095,dl_vlan_pcp=7,arp,arp_op=2,arp_spa=10.0.0.1,arp_tha=02:00:00:00:00:01',
  'rarp,arp_op=3',
  'mpls,mpls_label=1048575,mpls_tc=5,mpls_bos=1,mpls_ttl=9',
  'tcp,nw_tos=184,nw_ecn=3,nw_frag=first,tp_src=1,tcp_flags=syn|ack',
  'udp,nw_frag=later',
  'sctp6,ipv6_label=0xfffff,nw_frag=first,tp_dst=9',
  'ipv6,nw_proto=44,nw_frag=later',
  'ipv6,ipv6_src=fd00::1',
  'icmp6,icmp_type=135,nd_target=fd00::2,nd_sll=02:00:00:00:00:01',
  'icmp6,icmp_type=136,nd_tll=02:00:00:00:00:01',
  'dl_type=0x88cc',
])('builds exactly %s', (text) => {
  expect(parseMatch(formatPacket(parsePacket(text)))).toEqual(parseMatch(text));
});

it('keeps the fields that no frame carries', () => {
  const text = 'in_port=3,ip,xxreg1=0x500000006,tun_id=0xffffffffffffffff,tun_src=10.0.0.1,ct_state=trk|est,ct_mark=4';
  const packet = parsePacket(text);
  expect(parseMatch(text).map(({ field }) => packet.read(field))).toEqual(parseMatch(text).map(({ value }) => value));
});

it.each([
  ['', /expected a packet/],
  ['ip,nw_dst=10.0.0.0/8', /column 4: a packet has one value of ip_dst/],
  ['ip,vlan_tci=0x000a', /column 4: Weft cannot build such a packet with this vlan_tci/],
  ['packet_type=(1,0x800)', /packet_type/],
  ['in_port=1 ffff', /column 11: .*at least 14 bytes/],
  ['ip ffffffffffff0200000000010806', /the frame does not have this eth_type/],
])('refuses %j', (text, message) => {
  expect(() => parsePacket(text)).toThrow(message);
});
