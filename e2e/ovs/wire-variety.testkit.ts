/** Rules that between them use every field and action of Open vSwitch, in each of its spellings. */
import { ALL_FIELDS, type Field, type FieldFormat, type Prerequisite } from '../../src/openflow/fields.ts';
import { ovsHas } from '../support/ovs-release.ts';

// biome-ignore format: a table
const NEEDS: Record<Prerequisite, string> = {
  none: '', ethernet: '', vlan: 'vlan_tci=0x1000/0x1000', mpls: 'mpls', pbb: '', arp: 'arp', nsh: 'dl_type=0x894f',
  ip: 'ip', ipv4: 'ip', ipv6: 'ipv6', tcp: 'tcp', udp: 'udp6', sctp: 'sctp', icmpv4: 'icmp', icmpv6: 'icmp6',
  nd: 'icmp6,icmp_type=135,icmp_code=0', nd_solicit: 'icmp6,icmp_type=135,icmp_code=0',
  nd_advert: 'icmp6,icmp_type=136,icmp_code=0', ct: 'ct_state=+trk+est,tcp',
};

/** An exact value, then masked ones. */
const VALUES: Partial<Record<FieldFormat, string[]>> = {
  mac: ['02:00:00:00:0a:01', '01:00:00:00:00:00/01:00:00:ff:00:00'],
  ipv4: ['192.0.2.7', '10.1.0.0/16', '10.0.0.1/255.0.0.255'],
  ipv6: ['2001:db8::7', '2001:db8::/48', '::1/::ff'],
  port: ['3', 'LOCAL'],
  ct_state: ['0x21', '+trk-new'],
  tcp_flags: ['syn|ack', '+syn-ack'],
  tun_flags: ['+oam', '-oam'],
  frag: ['no', 'first', 'later', 'not_later', 'yes'],
  packet_type: ['(0,0)', '(1,0x800)'],
};

const SPECIAL: Record<string, string[]> = {
  vlan_vid: ['0x1005', '0x1004/0x100c', '0'],
  nw_tos: ['252', '0'],
  arp_op: ['255', '0'],
  ct_nw_proto: ['17'],
  nsh_ttl: ['63', '0'],
};

function valuesOf(field: Field): string[] {
  const top = field.variable ? 0xfedcba98n : (1n << BigInt(field.bits)) - 1n;
  const numbers = [`0x${top.toString(16)}`, '0', ...(field.maskable && field.bits > 3 ? ['0x1/0xd'] : [])];
  // Open vSwitch 3.1 takes the mask of these from their value, and so keeps only a value of all ones.
  if (/erspan|gtpu/.test(field.name)) return numbers.slice(0, 1);
  return SPECIAL[field.name] ?? VALUES[field.format] ?? numbers;
}

/** Fields that Open vSwitch lacks or keeps to itself, and tunnel options that the tests do not map. */
const ELSEWHERE = /^(in_port_nxm|in_phy_port|pbb_|ipv6_exthdr|skb_priority|recirc_id|dp_hash|tun_metadata([2-9]|\d\d))/;

function fieldRules(field: Field): string[] {
  const needs =
    NEEDS[field.prerequisite] + (/^ct_ipv6/.test(field.name) ? '6' : /^ct_tp/.test(field.name) ? ',ct_nw_proto=6' : '');
  const values = valuesOf(field);
  const tagged = /vlan/.test(field.name) ? NEEDS.vlan : needs;
  const bits = `${field.name}[0..${Math.min(field.bits, 3) - 1}]`;
  const writes = [
    ...values.map((value) => `set_field:${value}->${field.name}`),
    `load:1->${bits}`,
    ...(field.name.startsWith('ct_') ? [] : [`push:${bits},pop:${bits}`]),
  ];
  const wrap = (action: string): string =>
    field.name.startsWith('ct_') ? `ip actions=ct(commit,exec(${action}))` : `${tagged} actions=${action}`;
  const matches = values.map((value) => `${needs},${field.name}=${value} actions=1`);
  if (field.codes.length === 0) return matches;
  return [
    ...matches,
    ...(field.writable ? writes.map(wrap) : []),
    `${tagged} actions=move:${bits}->reg9[0..${Math.min(field.bits, 3) - 1}],output:${bits}`,
  ];
}

const HAND_WRITTEN = `
actions=drop
actions=1,in_port,normal,flood,all,local,controller,controller:99
actions=output(port=2,max_len=100),enqueue:1:2,set_queue:3,pop_queue
actions=controller(reason=no_match,id=4,max_len=9),controller(userdata=01.02.03,pause),controller(meter_id=1)
actions=mod_vlan_vid:7,mod_vlan_pcp:3,1,strip_vlan,mod_vlan_pcp:1,2
dl_vlan=5 actions=mod_vlan_vid:7,1,pop_vlan,mod_vlan_vid:8,2
dl_vlan=5 actions=push_vlan:0x88a8,set_field:4103->vlan_vid,1
dl_vlan=5 actions=set_vlan_vid:9,set_vlan_pcp:2,1
actions=push_vlan:0x8100,set_field:4596->vlan_vid,1
actions=clone(mod_vlan_vid:4,1),mod_vlan_vid:5,2
actions=set_field:0x3005->vlan_tci,mod_vlan_vid:6,1
dl_vlan=0xffff actions=1
dl_vlan_pcp=4 actions=1
dl_vlan=0,dl_vlan_pcp=0 actions=1
vlan_tci=0x1000/0x1000 actions=load:0->NXM_OF_VLAN_TCI[12],1
vlan_tci=0/0x1000 actions=load:5->NXM_OF_VLAN_TCI[0..11],1
vlan_tci=0x1000/0x1800 actions=load:5->OXM_OF_VLAN_VID[],1
tcp actions=mod_dl_src:02:00:00:00:00:01,mod_dl_dst:02:00:00:00:00:02,mod_nw_src:1.2.3.4,mod_nw_dst:5.6.7.8,1
udp actions=mod_nw_tos:16,mod_nw_ecn:2,mod_nw_ttl:9,mod_tp_src:1,mod_tp_dst:2,1
sctp6 actions=mod_tp_src:1,mod_tp_dst:2,1
tcp6,tp_dst=80 actions=1
rarp,arp_op=3,arp_spa=10.0.0.0/8 actions=1
icmp,icmp_type=8,icmp_code=0,nw_tos=32 actions=dec_ttl,dec_ttl(1,2),dec_ttl(0),1
ip actions=push_mpls:0x8847,set_mpls_label:100,set_mpls_tc:3,set_mpls_ttl:7,dec_mpls_ttl,1
mplsm actions=pop_mpls:0x0800,dec_ttl,1
actions=set_tunnel:5,set_tunnel64:6,set_tunnel:0x100000000,1
actions=load:0x1234567890abcdef1->NXM_NX_XXREG1[3..99],load:2->OXM_OF_PKT_REG1[],set_field:5/0x105->reg1
actions=load:1->NXM_OF_IN_PORT[],load:3->OXM_OF_IN_PORT[],move:NXM_OF_IN_PORT[]->NXM_NX_REG0[0..15]
reg0=1,reg1=2/3,reg3=4,xreg3=0x100000002,xxreg2=0x1/0xf0000000000000000f actions=1
tun_metadata0 actions=delete_field:tun_metadata1
actions=resubmit:3,resubmit(,4),resubmit(LOCAL,5),exit
ct_state=+trk+est,ip actions=resubmit(,4,ct),ct_clear
actions=conjunction(7,1/2),conjunction(8,64/64),note:01.02
actions=note:,note:01.02.03.04.05.06.07,note:00.00
ip actions=ct(),ct(table=3,zone=9),ct(commit,force,zone=NXM_NX_REG1[4..19],exec(set_field:1->ct_mark,load:1->NXM_NX_CT_LABEL[70]))
tcp actions=ct(commit,alg=ftp,nat(src=10.0.0.1-10.0.0.9:10-20,persistent,hash)),ct(nat),ct(commit,nat(dst=10.0.0.1:80))
udp6 actions=ct(commit,alg=tftp,nat(src=[2001:db8::1]-[2001:db8::9]:5,random)),ct(commit,nat(src))
ip actions=ct(commit,nat(src=10.0.0.1-10.0.0.1:7-7))
actions=learn(table=9,idle_timeout=1,hard_timeout=2,fin_idle_timeout=3,fin_hard_timeout=4,priority=5,cookie=0x6,send_flow_rem,delete_learned,NXM_OF_VLAN_TCI[0..11],NXM_OF_ETH_DST[]=NXM_OF_ETH_SRC[],load:7->NXM_NX_REG0[0..20],output:NXM_OF_IN_PORT[])
actions=learn(table=9,limit=4,result_dst=reg0[3],in_port=2,eth_type=0x86dd,ipv6_dst=2001:db8::1,load:NXM_NX_REG1[]->NXM_NX_REG2[])
actions=learn()
tcp actions=fin_timeout(idle_timeout=5,hard_timeout=9)
actions=multipath(symmetric_l4,50,hrw,12,0,NXM_NX_REG0[0..3]),multipath(nw_src,0,iter_hash,65536,4,reg1[])
actions=bundle(eth_src,0,active_backup,ofport,members:1,2,3),bundle_load(symmetric_l3l4+udp,7,hrw,ofport,NXM_NX_REG0[0..15],members:4,LOCAL,1,2)
actions=sample(probability=9,collector_set_id=1,obs_domain_id=2,obs_point_id=3),sample(probability=1,sampling_port=2),sample(probability=1,ingress)
actions=check_pkt_larger(1500)->reg0[4]
actions=encap(nsh(md_type=2,tlv(0x1000,10,0x12345678),tlv(1,2,0x0102030405060708090a0b0c))),encap(ethernet),1
actions=encap(nsh),set_field:7->nsh_spi,dec_nsh_ttl,encap(ethernet),1
actions=encap(mpls),encap(ethernet),1
dl_type=0x894f actions=decap(),decap(packet_type(ns=0,type=0)),1
packet_type=(1,0x800),nw_dst=10.0.0.1 actions=1
packet_type=(0,0),ip actions=1
actions=group:1
actions=meter:1,1,clear_actions,write_actions(mod_vlan_vid:3,2,group:1),write_metadata:0x1/0xff,goto_table:9
actions=write_metadata:5,goto_table:9
actions=write_actions()
table=7,idle_timeout=900,hard_timeout=901,send_flow_rem,check_overlap actions=1
reset_counts actions=1
no_packet_counts,no_byte_counts actions=1
importance=9 actions=1`;

export const FLOW_VARIETY = [
  ...ALL_FIELDS.filter((field) => !ELSEWHERE.test(field.name) && ovsHas(field.release)).flatMap(fieldRules),
  ...HAND_WRITTEN.trim().split('\n'),
];

export const GROUP_VARIETY = [
  'group_id=9,type=all',
  'group_id=9,type=indirect,bucket=mod_vlan_vid:4,mod_nw_dst:10.0.0.1,mod_tp_dst:80,1',
  'group_id=9,type=select,bucket=1,bucket=weight:0,2,bucket=weight:7,watch_port:3,actions=3',
  'group_id=9,type=ff,bucket=watch_port:1,1,bucket=watch_group:1,load:1->reg0[2..5],resubmit(,3)',
  'group_id=9,type=all,bucket=bucket_id:7,1,bucket=bucket_id:3,2',
  'group_id=9,type=select,selection_method=hash,selection_method_param=7,fields(ip_dst=255.255.255.0,eth_src,tcp_dst),bucket=1',
  'group_id=9,type=select,selection_method=dp_hash,bucket=1',
];

export const METER_VARIETY = [
  'meter=9,kbps,band=type=drop,rate=100',
  'meter=9,pktps,burst,stats,band=type=drop,rate=100,burst_size=7,type=drop,rate=200,burst_size=9',
];
