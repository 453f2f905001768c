/** A match in the words and the order of `ovs-ofctl dump-flows`. */
import { ALL_FIELDS, FIELDS, type Field, type FieldName } from '../fields.ts';
import { maskOf, termOf, VLAN_PRESENT } from '../match.ts';
import type { Match, Term } from '../model.ts';
import { type Protocols, protocolsOf } from '../prerequisites.ts';
import type { Names } from './names.ts';
import { paddedHex } from './numbers.ts';
import { SHARED_NAMES, shorthandFor } from './protocols.ts';
import { formatFieldValue } from './values.ts';

/** Each entry is the start of some fields' names. The empty one is the place of the shorthand. */
// biome-ignore format: one layer a line
const PRINT_ORDER = [
  'pkt_mark', 'recirc_id', 'dp_hash', 'conj_id', 'skb_priority', 'actset_output', 'ct_', 'packet_type', '',
  'reg', 'tun_', 'metadata', 'in_', 'vlan_', 'eth_', 'pbb_',
  'ipv6_', 'arp_spa', 'arp_tpa', 'nsh_', 'ip_src', 'ip_dst', 'nw_proto', 'arp_', 'ip_dscp', 'nw_',
  'mpls_label', 'mpls_tc', 'mpls_ttl', 'mpls_bos', 'ip_frag',
];
const SHORTHAND_RANK = PRINT_ORDER.indexOf('');
const RANKS = ALL_FIELDS.map(({ name }) => {
  const rank = PRINT_ORDER.findIndex((start) => start !== '' && name.startsWith(start));
  return rank < 0 ? PRINT_ORDER.length : rank;
});

const DUMP_NAMES: Partial<Record<FieldName, string>> = {
  eth_src: 'dl_src',
  eth_dst: 'dl_dst',
  ip_src: 'nw_src',
  ip_dst: 'nw_dst',
  ip_frag: 'nw_frag',
  tcp_src: 'tp_src',
  tcp_dst: 'tp_dst',
  udp_src: 'tp_src',
  udp_dst: 'tp_dst',
  sctp_src: 'tp_src',
  sctp_dst: 'tp_dst',
  icmpv6_type: 'icmp_type',
  icmpv6_code: 'icmp_code',
};

const KEYS = ALL_FIELDS.map((field) => {
  const name = DUMP_NAMES[field.name as FieldName] ?? field.name;
  return { name, meaning: SHARED_NAMES.get(name) };
});

/** In a rule that lacks its prerequisites the usual name may mean another field, and the wire name never does. */
function keyFor(field: Field, protocols: Protocols): string {
  const key = KEYS[field.order];
  if (!key) return field.name;
  return !key.meaning || key.meaning(protocols) === field ? key.name : (field.codes[0] ?? field).name;
}

function formatVlan(term: Term): string {
  const [value, mask] = [Number(term.value), Number(maskOf(term))];
  if (term.value & VLAN_PRESENT) {
    if (mask === 0x1fff) return `dl_vlan=${value & 0xfff}`;
    if (mask === 0xf000) return `dl_vlan_pcp=${value >> 13}`;
    if (mask === 0xffff) return `dl_vlan=${value & 0xfff},dl_vlan_pcp=${value >> 13}`;
  }
  return `vlan_tci=${paddedHex(value, 4)}${mask === 0xffff ? '' : `/${paddedHex(mask, 4)}`}`;
}

function formatTerm(term: Term, protocols: Protocols, names: Names | undefined): string {
  const { field, value, mask } = term;
  if (field === FIELDS.vlan_tci) return formatVlan(term);
  if (mask === undefined) {
    if (field === FIELDS.eth_type) return `dl_type=${paddedHex(value, 4)}`;
    if (field === FIELDS.ip_dscp) return `nw_tos=${value << 2n}`;
  } else if (field.variable && mask === 0n) return field.name;
  return `${keyFor(field, protocols)}=${formatFieldValue(field, value, mask, names)}`;
}

export function formatMatch(match: Match, names?: Names): string {
  const protocols = protocolsOf(match);
  const type = termOf(match, FIELDS.eth_type);
  const ethertype = type && type.mask === undefined ? Number(type.value) : -1;
  const transport = protocols.protocol === undefined ? undefined : shorthandFor(ethertype, protocols.protocol);
  const shorthand = transport ?? shorthandFor(ethertype);

  const parts = shorthand ? [shorthand] : [];
  const ranks = shorthand ? [SHORTHAND_RANK] : [];
  for (const term of match) {
    if ((shorthand && term === type) || (transport && term.field === FIELDS.nw_proto)) continue;
    const rank = RANKS[term.field.order] ?? PRINT_ORDER.length;
    let index = parts.length;
    for (; index > 0 && (ranks[index - 1] ?? 0) > rank; index--) {
      parts[index] = parts[index - 1] ?? '';
      ranks[index] = ranks[index - 1] ?? 0;
    }
    parts[index] = formatTerm(term, protocols, names);
    ranks[index] = rank;
  }
  return parts.join(',');
}
