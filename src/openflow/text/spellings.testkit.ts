/** Flows that ovs-ofctl takes unchanged, in each spelling of ovs-actions(7) and ovs-fields(7), and flows to refuse. */
import { ALL_FIELDS, type Field, type Prerequisite } from '../fields.ts';

const lines = (text: string): string[] => text.trim().split('\n');

export const ACTION_SPELLINGS = lines(`
actions=1,output:2,output(3),output=4,normal,FLOOD,all,local,in_port,table,output:65534,output:4294967290
actions=output:reg0,output:reg1[0..15],output:NXM_NX_REG2[],output:in_port[],output(port=1,max_len=100)
actions=controller,CONTROLLER:128,controller(),controller(max_len=0),output:controller,controller:0
actions=controller(reason=no_match,id=7,userdata=01.02.ff,pause,meter_id=3),controller(reason=),controller(userdata=0102)
actions=enqueue(1,2),enqueue:local:3,enqueue:1q4,set_queue:5,pop_queue
actions=bundle(eth_src,0,hrw,ofport,members:4,8),bundle(nw_dst, 1, ACTIVE_BACKUP, ofport, slaves:[1,LOCAL])
actions=bundle_load(symmetric_l3l4+udp,0,hrw,ofport,reg0[0..15],members:),group:4,group(0x10)
actions=multipath(symmetric_l4, 1024, iter_hash, 5000, 5050, reg0[0..12]),multipath(nw_src,0,modulo_n,1,0,reg1)
dl_vlan=1,actions=strip_vlan,push_vlan:0x88a8,set_field:4101->vlan_vid,set_field:3->vlan_pcp,pop_vlan
actions=mod_vlan_vid:7,mod_vlan_pcp:2,set_vlan_vid:8,set_vlan_pcp:1
actions=strip_vlan,mod_nw_src:192.0.2.1,mod_tp_dst:80,dec_ttl
ip,actions=push_mpls:0x8847,set_mpls_label:5,set_mpls_tc(3),set_mpls_ttl:9,dec_mpls_ttl,pop_mpls:0x0800,dec_ttl
ip,actions=decap,encap(nsh),set_field:1->nsh_spi,dec_nsh_ttl,encap(ethernet),encap(mpls_mc),set_field:1->mpls_label
actions=encap(nsh(md_type=2,tlv(0x1000,10,0x12345678),tlv(0x0,3,0xfedcba9876543210)))
actions=decap(packet_type(ns=1,type=0x800))
actions=encap(mpls),encap(nsh(md_type=1)),decap()
actions=set_field:1/3->reg0,set_field(0x5->metadata),set_field:LOCAL->in_port,set_field:3->in_port_oxm,load:0->in_port
actions=load:55->reg2[0..5],load(0x1->NXM_NX_REG0[]),load:-1->metadata,load:0x1ffffffffffffffff->xxreg0,load:010->reg1
actions=move:eth_src->eth_dst,move:NXM_NX_REG0[0..5]->reg1[26..31],move:OXM_OF_IN_PORT[]->reg0[],push:reg0[3],pop:reg1[4]
actions=mod_dl_src:0:1:2:A:b:c,mod_dl_dst=ff:ff:ff:ff:ff:ff,set_field:00:00:00:00:00:01/00:00:00:00:00:ff->dl_src
tcp,actions=mod_nw_src:10.0.0.1,mod_nw_dst:10.0.0.2,mod_nw_tos:16,mod_nw_ecn:2,mod_nw_ttl:9,mod_tp_src:1,mod_tp_dst:0x50
tcp,actions=set_field:10.0.0.0/8->nw_dst,set_field:4->nw_tos,set_field:4->ip_dscp,set_field:1->tp_dst,set_nw_ttl:3
ip,actions=dec_ttl,dec_ttl(1, 2),dec_ttl(0),check_pkt_larger(1500)->reg0[0],delete_field:tun_metadata1
actions=set_tunnel:5,set_tunnel:0x100000000,set_tunnel64:5,set_field:0x1/0xff->tun_metadata0,set_field:+oam->tun_flags
tcp,actions=ct,ct(),ct(table=1,zone=5),ct(commit,force,zone=reg0[0..15],alg=ftp),ct_clear
udp,actions=ct(commit,exec(set_field:1/1->ct_mark),exec(move:reg0->ct_label[0..31]),nat(src),alg=tftp),ct(nat),ct(nat())
ip,actions=ct(commit,nat(src=10.0.0.1-10.0.0.9:1-99,persistent,random)),ct(commit,nat(dst=10.0.0.1:80,hash))
ipv6,actions=ct(commit,nat(src=[2001:db8::1]-[2001:db8::9]:1-2)),ct(commit,nat(dst=2001:db8::1)),ct(commit,nat(dst=[::2]))
actions=learn(),learn(table=2,priority=3,cookie=4,idle_timeout=5,hard_timeout=6,fin_idle_timeout=7,fin_hard_timeout=8)
actions=learn(send_flow_rem,delete_learned,limit=9,result_dst=reg0[1],vlan_tci[0..11],eth_dst=eth_src,output:in_port)
tcp,actions=learn(dl_type=0x800,nw_proto=6,nw_src=10.0.0.1,ip_dst,tcp_dst=tcp_src,reg0[4..7]=5,in_port=LOCAL,load:5->reg1)
ipv6,actions=learn(eth_type=0x86dd,ipv6_dst=::1,eth_src=0:1:2:3:4:5,xxreg0=ipv6_src,load:reg0[0..3]->reg1[4..7])
tcp,actions=fin_timeout(idle_timeout=5, hard_timeout=15),fin_timeout(hard_timeout=1),exit
ct_state=+trk+est,ip,actions=resubmit:1,resubmit(LOCAL),resubmit(,2),resubmit(3,4),resubmit(in_port,5),resubmit(,6,ct)
actions=clone(mod_vlan_vid:5,clone(output:1)),clone(),clone(drop),output:2
actions=conjunction(1, 1/2),note:01.02,conjunction(0x10,64/64),note,note:0102030405060708
actions=sample(probability=1),sample(probability=2,collector_set_id=3,obs_domain_id=4,obs_point_id=5,sampling_port=6,egress)
actions=meter:1,output:1,clear_actions,write_actions(set_queue:1,group:2,output:3),write_metadata:1/0xff,goto_table:9
actions=group( 1),load( 1->reg0),multipath(eth_src,010,hrw,010,0,reg0),write_metadata:0x5,goto_table( 1)
ip actions=DROP
ip action=Output:1 NORMAL
ip,actions=
priority:5 table(3) in_port(1) actions = 1
priority=010,cookie=-1,idle_timeout=0x10,hard_timeout=1,importance=2,actions=resubmit(,45
send_flow_rem check_overlap reset_counts no_packet_counts no_byte_counts actions=drop
`);

const MATCH_SPELLINGS = lines(`
ip,ipv4
ip6,ipv6_src=2001:DB8::/32,ipv6_dst=::ffff:192.0.2.1/ffff::ffff
ipv6,ipv6_src=::192.0.2.1
rarp,nw_src=10.0.0.1,ip_dst=10.0.0.0/8,nw_proto=3
mplsm,mpls_label=1
nw_dst=10.0.0.9/255.0.255.0,tp_dst=0x400/0xfc00,udp
sctp6,tp_src=1,tp_dst[4..7]=3
icmp,tp_src=8,tp_dst=0
icmp6,icmp_type=135,icmp_code=0
dl_vlan=0xffff
dl_vlan=0,dl_vlan_pcp=7
vlan_tci=0x1000/0x1000
vlan_vid=0x1005,vlan_pcp=2
tcp,tcp_flags=+syn-ack-[800]
tcp,tcp_flags=syn|ack
ct_state=-trk
ct_state=trk|new
ct_state=0x21/0x21
tun_flags=-oam
ip,nw_frag=not_later
ipv6,ip_frag=FIRST
reg0[0]=1,reg0[4..7]=2,xreg1[32..35]=1,xxreg1=1/1
in_port=*,ip,nw_src=*,metadata=1/-1
in_port=local
in_port=65533
tun_metadata3,tun_metadata4=0x100/0x100
packet_type=(1,0x800),nw_proto=6,tp_dst=1
packet_type=(0,0),ip
eth,in_port=1
`);

const PREREQUISITES: Partial<Record<Prerequisite, string>> = {
  none: '',
  ethernet: '',
  vlan: 'dl_vlan=1,',
  mpls: 'mpls,',
  arp: 'arp,',
  nsh: 'dl_type=0x894f,',
  ip: 'ip,',
  ipv4: 'ip,',
  ipv6: 'ipv6,',
  tcp: 'tcp,',
  udp: 'udp6,',
  sctp: 'sctp,',
  icmpv4: 'icmp,',
  icmpv6: 'icmp6,',
  nd: 'icmp6,icmp_type=135,',
  nd_solicit: 'icmp6,icmp_type=135,',
  nd_advert: 'icmp6,icmp_type=136,',
  ct: 'ct_state=+trk+est,ct_nw_proto=1,',
};

const VALUES: Partial<Record<Field['format'], readonly [exact: string, masked: string]>> = {
  mac: ['02:00:00:00:00:01', '01:00:00:00:00:00/01:00:00:00:00:00'],
  ipv4: ['192.0.2.1', '10.0.0.0/8'],
  ipv6: ['2001:db8::1', '2001:db8::/32'],
  frag: ['no', 'yes'],
  packet_type: ['(1,0x894f)', ''],
};

const NOT_IN_OPEN_VSWITCH = ['in_port_nxm', 'in_phy_port', 'skb_priority', 'ipv6_exthdr'];

function spellingsOf(field: Field): string[] {
  const before = PREREQUISITES[field.prerequisite];
  if (before === undefined || field.release || NOT_IN_OPEN_VSWITCH.includes(field.name)) return [];
  const needs = field.prerequisite === 'ct' ? `${field.format === 'ipv6' ? 'ipv6' : 'ip'},${before}` : before;
  const [exact, masked] = VALUES[field.format] ?? [field.name === 'nw_tos' ? '4' : '1', '1/1'];
  const names = [field.name, ...field.aliases];
  const matches = names.flatMap((name) => [`${name}=${exact}`, ...(field.maskable ? [`${name}=${masked}`] : [])]);
  const reads = field.codes.length > 0 ? [...names, ...field.codes.map((code) => code.name)] : [];
  const writes = field.writable && reads.length > 0 && !/^(?:ct_|vlan_vid)/.test(field.name) ? names : [];
  return [
    ...matches.map((match) => `${needs}${match},actions=drop`),
    ...reads.map((name) => `${needs}actions=push:${name}[],move:${name}[0]->reg0[0]`),
    ...writes.map((name) => `${needs}actions=set_field:${exact}->${name}`),
  ];
}

export const FIELD_SPELLINGS = [
  ...MATCH_SPELLINGS.map((match) => `${match},actions=drop`),
  ...ALL_FIELDS.flatMap(spellingsOf),
];

/** Flows that ovs-ofctl refuses too. */
export const REFUSED = lines(`
ip,nw_src=10.1.0.0/40,actions=drop
ip,nw_ttl=1/1,actions=drop
priority=65536,actions=drop
priority=08,actions=drop
cookie=1/1,actions=drop
out_port=1,actions=drop
ip
tcp,tcp_flags=+syn-syn,actions=drop
actions=drop,output:1
actions=output:none
actions=enqueue(flood,1)
actions=output(port=controller,max_len=100)
actions=output(port=1,max_len=10)
actions=goto_table:1,output:1
actions=output:1,meter:1
actions=goto_table:1,goto_table:2
table=3,actions=goto_table:3
actions=clone(goto_table:1)
actions=write_actions(push:reg0)
actions=write_actions(output(port=1,max_len=100))
ct_state=1/0x1001,actions=drop
ip,actions=ct(commit,nat(dst=192.0.2.1:))
actions=write_actions(set_field:192.0.2.1->ip_src)
actions=conjunction(1,1/2),output:1
actions=conjunction(1,3/2)
actions=set_field:4097->vlan_vid
actions=set_field:1->ct_mark
ip,actions=set_field:6->nw_proto
udp,actions=set_field:1->tp_dst
tcp,actions=push_mpls:0x8847,pop_mpls:0x800,set_field:1->tcp_dst
actions=decap,set_field:02:00:00:00:00:01->eth_src
actions=push_vlan:0x8100,push_vlan:0x8100,push_vlan:0x8100
actions=push_vlan:0x800
actions=load:2->reg0[0]
actions=load:1->reg0[32]
actions=move:reg0->metadata
actions=move:ip_src->reg0
actions=mod_vlan_vid:4096
ip,actions=mod_nw_tos:5
actions=ct
ip,actions=nat
ip,actions=ct(force)
ip,actions=ct(nat(src=192.0.2.1))
ip,actions=ct(commit,alg=ftp)
ip,actions=ct(commit,exec(output:1))
ip,actions=ct(commit,nat(src=::1))
ip,ct_state=+inv,actions=ct(commit)
ip,actions=resubmit(,1,ct)
actions=resubmit(in_port,)
actions=learn(ip_src=192.0.2.1)
actions=multipath(eth_src,0,modulo_n,3,0,reg0[0])
actions=bundle_load(eth_src,0,hrw,ofport,reg0[0..7],members:1)
actions=check_pkt_larger(100)->reg0
actions=sample(probability=0)
actions=meter:0
`);

/** Flows that ovs-ofctl takes, and quietly makes into other flows. */
export const ALTERED = lines(`
nw_dst=192.0.2.9,actions=drop
ip,tp_dst=80,actions=drop
ip,ipv6_dst=::1,actions=drop
udp,tcp_dst=53,actions=drop
ip,arp_op=6,actions=drop
arp,arp_op=300,actions=drop
dl_vlan=5000,actions=drop
ip,nw_tos=5,actions=drop
mpls,mpls_tc=9,actions=drop
reg0=1,reg0=2,actions=drop
reg0=1/1,reg0=2/2,actions=drop
priority=1,priority=2,actions=drop
tcp,udp,actions=drop
icmp6,icmp_type=135,icmp_code=1,nd_target=::1,actions=drop
ct_state=+trk+est,ip,ct_tp_src=1,actions=drop
actions=load:1:2:3:4:5:6->eth_dst
actions=multipath(eth_src,0x10,hrw,2,0,reg0)
metadata=,actions=drop
`);
