/** Shorthands such as `tcp`, and the field names whose meaning depends on them. */
import { FIELDS, type Field } from '../fields.ts';
import type { Term } from '../model.ts';
import { ETHERTYPE, IP_PROTOCOL, isArp, type Protocols } from '../prerequisites.ts';

const { ipv4, ipv6, arp, rarp, mpls, mplsMulticast } = ETHERTYPE;
const { icmp, icmpv6, tcp, udp, sctp } = IP_PROTOCOL;

/** Of two that mean the same, the first is printed. */
const ROWS: readonly (readonly [name: string, ethertype: number, protocol?: number])[] = [
  ['ip', ipv4],
  ['ipv4', ipv4],
  ['ipv6', ipv6],
  ['ip6', ipv6],
  ['icmp', ipv4, icmp],
  ['icmp6', ipv6, icmpv6],
  ['tcp', ipv4, tcp],
  ['tcp6', ipv6, tcp],
  ['udp', ipv4, udp],
  ['udp6', ipv6, udp],
  ['sctp', ipv4, sctp],
  ['sctp6', ipv6, sctp],
  ['arp', arp],
  ['rarp', rarp],
  ['mpls', mpls],
  ['mplsm', mplsMulticast],
];

function termsOf(ethertype: number, protocol: number | undefined): Term[] {
  const type = { field: FIELDS.eth_type, value: BigInt(ethertype) };
  return protocol === undefined ? [type] : [type, { field: FIELDS.nw_proto, value: BigInt(protocol) }];
}

/** `eth` asks for nothing: Open vSwitch leaves it out of the match that it sends. */
export const SHORTHANDS: ReadonlyMap<string, readonly Term[]> = new Map([
  ...ROWS.map(([name, ethertype, protocol]) => [name, termsOf(ethertype, protocol)] as const),
  ['eth', []],
]);

const rowKey = (ethertype: number, protocol = -1): number => ethertype * 512 + protocol;
const SHORTHAND_NAMES = new Map(ROWS.toReversed().map(([name, type, protocol]) => [rowKey(type, protocol), name]));

export function shorthandFor(ethertype: number, protocol?: number): string | undefined {
  return SHORTHAND_NAMES.get(rowKey(ethertype, protocol));
}

type Meaning = (protocols: Protocols) => Field;

function orArp(usual: Field, inArp: Field): Meaning {
  return ({ ethertype }) => (isArp(ethertype) ? inArp : usual);
}

function orIcmpv6(usual: Field, inIcmpv6: Field): Meaning {
  return ({ protocol }) => (protocol === icmpv6 ? inIcmpv6 : usual);
}

/** OpenFlow 1.0 keeps the ICMP type and code where the ports are. */
function transport(end: 'src' | 'dst', icmpPart: 'type' | 'code'): Meaning {
  const fields = new Map<number | undefined, Field>([
    [udp, FIELDS[`udp_${end}`]],
    [sctp, FIELDS[`sctp_${end}`]],
    [icmp, FIELDS[`icmp_${icmpPart}`]],
    [icmpv6, FIELDS[`icmpv6_${icmpPart}`]],
  ]);
  const usual = FIELDS[`tcp_${end}`];
  return ({ protocol }) => fields.get(protocol) ?? usual;
}

export const SHARED_NAMES: ReadonlyMap<string, Meaning> = new Map([
  ['nw_src', orArp(FIELDS.ip_src, FIELDS.arp_spa)],
  ['ip_src', orArp(FIELDS.ip_src, FIELDS.arp_spa)],
  ['nw_dst', orArp(FIELDS.ip_dst, FIELDS.arp_tpa)],
  ['ip_dst', orArp(FIELDS.ip_dst, FIELDS.arp_tpa)],
  ['nw_proto', orArp(FIELDS.nw_proto, FIELDS.arp_op)],
  ['ip_proto', orArp(FIELDS.nw_proto, FIELDS.arp_op)],
  ['tp_src', transport('src', 'type')],
  ['tp_dst', transport('dst', 'code')],
  ['icmp_type', orIcmpv6(FIELDS.icmp_type, FIELDS.icmpv6_type)],
  ['icmp_code', orIcmpv6(FIELDS.icmp_code, FIELDS.icmpv6_code)],
]);
