/** What a match tells about a packet's headers, and which fields therefore exist. */
import { FIELDS, type Field, type Prerequisite } from './fields.ts';
import { maskOf, VLAN_PRESENT } from './match.ts';
import type { Term } from './model.ts';

export const ETHERTYPE = {
  ipv4: 0x0800,
  arp: 0x0806,
  rarp: 0x8035,
  vlan: 0x8100,
  ipv6: 0x86dd,
  mpls: 0x8847,
  mplsMulticast: 0x8848,
  serviceVlan: 0x88a8,
  pbb: 0x88e7,
  nsh: 0x894f,
} as const;

export const IP_PROTOCOL = { icmp: 1, tcp: 6, udp: 17, icmpv6: 58, sctp: 132 } as const;

const ETHERTYPE_NAMESPACE = 1n;
const NEIGHBOUR_SOLICITATION = 135;
const NEIGHBOUR_ADVERTISEMENT = 136;
export const LATER_FRAGMENT = 2n;
const CT_INVALID = 0x10n;
const CT_TRACKED = 0x20n;
/** new, est, rel, rpl, snat and dnat. */
const CT_IMPLIES_VALID = 0xcfn;

export interface Protocols {
  ethertype: number | undefined;
  protocol: number | undefined;
}

/** All that is certain about a packet. Actions that push and pop headers change it. */
export interface Headers extends Protocols {
  ethernet: boolean;
  vlanTags: number;
  laterFragment: boolean;
  icmpv6Type: number | undefined;
  icmpv6Code: number;
  connection: 'valid' | 'invalid' | 'unknown';
}

export function protocolsOf(terms: readonly Term[]): Protocols {
  let ethertype: number | undefined;
  let protocol: number | undefined;
  for (const { field, value, mask } of terms) {
    if (mask !== undefined) continue;
    if (field === FIELDS.eth_type) ethertype = Number(value);
    else if (field === FIELDS.nw_proto) protocol = Number(value);
    else if (field === FIELDS.packet_type && value >> 16n === ETHERTYPE_NAMESPACE) ethertype = Number(value & 0xffffn);
  }
  return { ethertype, protocol };
}

function connectionOf(term: Term): Headers['connection'] {
  if (term.value & CT_INVALID) return 'invalid';
  return term.value & CT_IMPLIES_VALID || (term.value & CT_TRACKED && maskOf(term) & CT_INVALID) ? 'valid' : 'unknown';
}

export function headersOf(terms: readonly Term[]): Headers {
  const { ethertype, protocol } = protocolsOf(terms);
  const headers: Headers = {
    ethertype,
    protocol,
    ethernet: true,
    vlanTags: 0,
    laterFragment: false,
    icmpv6Type: undefined,
    icmpv6Code: 0,
    connection: 'unknown',
  };
  for (const term of terms) {
    const { field, value } = term;
    if (field === FIELDS.packet_type) headers.ethernet = value === 0n;
    else if (field === FIELDS.vlan_tci) headers.vlanTags = value & VLAN_PRESENT ? 1 : 0;
    else if (field === FIELDS.ip_frag) headers.laterFragment = (value & LATER_FRAGMENT) !== 0n;
    else if (field === FIELDS.icmpv6_type) headers.icmpv6Type = Number(value);
    else if (field === FIELDS.icmpv6_code) headers.icmpv6Code = Number(value);
    else if (field === FIELDS.ct_state) headers.connection = connectionOf(term);
  }
  return headers;
}

export function isArp(ethertype: number | undefined): boolean {
  return ethertype === ETHERTYPE.arp || ethertype === ETHERTYPE.rarp;
}

export function isMpls(ethertype: number | undefined): boolean {
  return ethertype === ETHERTYPE.mpls || ethertype === ETHERTYPE.mplsMulticast;
}

type Test = (headers: Headers) => boolean;

const isIpv4: Test = ({ ethertype }) => ethertype === ETHERTYPE.ipv4;
const isIpv6: Test = ({ ethertype }) => ethertype === ETHERTYPE.ipv6;
const isIp: Test = (headers) => isIpv4(headers) || isIpv6(headers);

function carries(network: Test, protocol: number): Test {
  return (headers) => network(headers) && headers.protocol === protocol && !headers.laterFragment;
}

const isIcmpv6 = carries(isIpv6, IP_PROTOCOL.icmpv6);

function discovery(...types: (number | undefined)[]): Test {
  return (headers) => isIcmpv6(headers) && types.includes(headers.icmpv6Type) && headers.icmpv6Code === 0;
}

const PREREQUISITES: Record<Prerequisite, readonly [Test, wording: string]> = {
  none: [() => true, ''],
  ethernet: [({ ethernet }) => ethernet, 'an Ethernet packet_type'],
  vlan: [({ vlanTags }) => vlanTags > 0, 'a VLAN tag (dl_vlan, vlan_tci=0x1000/0x1000 or an earlier push_vlan)'],
  mpls: [({ ethertype }) => isMpls(ethertype), 'mpls or mplsm'],
  pbb: [({ ethertype }) => ethertype === ETHERTYPE.pbb, 'dl_type=0x88e7'],
  arp: [({ ethertype }) => isArp(ethertype), 'arp or rarp'],
  nsh: [({ ethertype }) => ethertype === ETHERTYPE.nsh, 'dl_type=0x894f'],
  ip: [isIp, 'ip or ipv6'],
  ipv4: [isIpv4, 'ip'],
  ipv6: [isIpv6, 'ipv6'],
  tcp: [carries(isIp, IP_PROTOCOL.tcp), 'tcp or tcp6'],
  udp: [carries(isIp, IP_PROTOCOL.udp), 'udp or udp6'],
  sctp: [carries(isIp, IP_PROTOCOL.sctp), 'sctp or sctp6'],
  icmpv4: [carries(isIpv4, IP_PROTOCOL.icmp), 'icmp'],
  icmpv6: [isIcmpv6, 'icmp6'],
  nd: [discovery(NEIGHBOUR_SOLICITATION, NEIGHBOUR_ADVERTISEMENT), 'icmp6 with icmp_type=135 or 136, and code 0'],
  nd_solicit: [discovery(NEIGHBOUR_SOLICITATION), 'icmp6 with icmp_type=135, and code 0'],
  nd_advert: [discovery(NEIGHBOUR_ADVERTISEMENT), 'icmp6 with icmp_type=136, and code 0'],
  ct: [({ connection }) => connection === 'valid', 'a valid connection (such as ct_state=+trk+est)'],
};

/** In words, what the match must say for a prerequisite to hold; `undefined` if it does. */
export function unmet(prerequisite: Prerequisite, headers: Headers): string | undefined {
  const [holds, wording] = PREREQUISITES[prerequisite];
  if (holds(headers)) return undefined;
  return holds({ ...headers, laterFragment: false }) ? 'a packet that is not a later fragment' : wording;
}

/** Whether a field is part of the packet as it leaves, rather than state that the switch keeps beside it. */
export function isHeaderField(field: Field): boolean {
  return field.prerequisite !== 'none' || field.name.startsWith('tun_');
}
