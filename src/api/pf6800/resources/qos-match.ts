/** The match of a flow that leads to a meter, in the fields of 8.7.1. */
import { formatPrefix } from '../../../config/prefix.ts';
import { formatMac } from '../../../openflow/addresses.ts';
import type { Match, Term } from '../../../openflow/model.ts';
import type { Element } from '../document.ts';
import { showHex, showMac } from '../spelling.ts';

const PRIORITY_SHIFT = 13n;

type Spelling = (term: Term) => string | undefined;

const mac: Spelling = ({ value }) => showMac(formatMac(value));
const number: Spelling = ({ value }) => String(value);
const tagPriority: Spelling = ({ value, mask = 0xffffn }) =>
  mask >> PRIORITY_SHIFT ? String(value >> PRIORITY_SHIFT) : undefined;

function prefix(version: 4 | 6): Spelling {
  return ({ value, mask, field }) => {
    const length = mask === undefined ? field.bits : mask.toString(2).replaceAll('0', '').length;
    return formatPrefix({ version, address: value, length });
  };
}

/** Such as `80(0x0050)`, or `1024(0x0400)/64512(0xfc00)` for part of a range. */
const port: Spelling = ({ value, mask }) =>
  (mask === undefined ? [value] : [value, mask]).map((part) => `${part}(0x${showHex(part, 4)})`).join('/');

/** The guide's field, its spelling, and the fields of Weft's that it stands for. */
const FIELDS: readonly (readonly [string, Spelling, ...string[]])[] = [
  ['srcmac', mac, 'eth_src'],
  ['dstmac', mac, 'eth_dst'],
  ['vlanpriority', tagPriority, 'vlan_tci'],
  ['vlanpriority', number, 'vlan_pcp'],
  ['ethernettype', ({ value }) => `0x${showHex(value, 4)}`, 'eth_type'],
  ['srcip', prefix(4), 'ip_src'],
  ['dstip', prefix(4), 'ip_dst'],
  ['srcip', prefix(6), 'ipv6_src'],
  ['dstip', prefix(6), 'ipv6_dst'],
  ['iptos', ({ value }) => `0x${showHex(value << 2n, 2)}`, 'ip_dscp'],
  ['iptos', ({ value }) => `0x${showHex(value, 2)}`, 'nw_tos'],
  ['ipprotocol', number, 'nw_proto'],
  ['l4srcport_icmptype', port, 'tcp_src', 'udp_src', 'sctp_src', 'icmp_type', 'icmpv6_type'],
  ['l4dstport_icmpcode', port, 'tcp_dst', 'udp_dst', 'sctp_dst', 'icmp_code', 'icmpv6_code'],
];

export function qosMatch(match: Match): Element {
  return Object.fromEntries(
    FIELDS.flatMap(([name, spell, ...fields]) =>
      match.filter(({ field }) => fields.includes(field.name)).map((term) => [name, spell(term)]),
    ),
  );
}
