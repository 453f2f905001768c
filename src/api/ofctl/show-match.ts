/** Field values and matches in a reply, in each version's spelling. */
import { formatIpv4, formatIpv6, formatMac } from '../../openflow/addresses.ts';
import { FIELDS, type Field } from '../../openflow/fields.ts';
import { maskOf } from '../../openflow/match.ts';
import type { Match, Term, Version } from '../../openflow/model.ts';
import { formatFieldValue } from '../../openflow/text/index.ts';
import { fieldName, OF, showPort } from '../../openflow/text/json/names.ts';
import type { Json, JsonObject } from './json.ts';

/** Up to OpenFlow 1.3, a match keeps the names of OpenFlow 1.0. */
const OLD_NAMES = new Map<Field, string>([
  [FIELDS.eth_src, 'dl_src'],
  [FIELDS.eth_dst, 'dl_dst'],
  [FIELDS.eth_type, 'dl_type'],
  [FIELDS.vlan_vid, 'dl_vlan'],
  [FIELDS.ip_src, 'nw_src'],
  [FIELDS.ip_dst, 'nw_dst'],
  [FIELDS.nw_proto, 'nw_proto'],
  [FIELDS.tcp_src, 'tp_src'],
  [FIELDS.tcp_dst, 'tp_dst'],
  [FIELDS.udp_src, 'tp_src'],
  [FIELDS.udp_dst, 'tp_dst'],
]);

/** OpenFlow 1.0 itself uses them for other protocols too. */
const CLASSIC_NAMES = new Map<Field, string>([
  ...OLD_NAMES,
  [FIELDS.vlan_pcp, 'dl_vlan_pcp'],
  [FIELDS.arp_spa, 'nw_src'],
  [FIELDS.arp_tpa, 'nw_dst'],
  [FIELDS.arp_op, 'nw_proto'],
  [FIELDS.icmp_type, 'tp_src'],
  [FIELDS.icmp_code, 'tp_dst'],
]);

const TAG = { present: 0x1000, id: 0xfff, idAndPresent: 0x1fff, priorityShift: 13, untagged: 0xffff };

function keyOf(field: Field, version: Version): string {
  const names = version === OF['1.0'] ? CLASSIC_NAMES : version <= OF['1.3'] ? OLD_NAMES : undefined;
  return names?.get(field) ?? fieldName(field);
}

export function showValue({ format }: Field, value: bigint): string | bigint {
  if (format === 'mac') return formatMac(value);
  if (format === 'ipv4') return formatIpv4(value);
  return format === 'ipv6' ? formatIpv6(value) : value;
}

function showTerm({ field, value, mask }: Term, version: Version): Json {
  if (mask !== undefined) {
    if (version === OF['1.0'] && field.format === 'ipv4') return formatFieldValue(field, value, mask);
    return `${showValue(field, value)}/${showValue(field, mask)}`;
  }
  if (field === FIELDS.in_port) return showPort(Number(value), version);
  return field === FIELDS.packet_type ? [value >> 16n, value & 0xffffn] : showValue(field, value);
}

function hex(bits: number): string {
  return `0x${bits.toString(16).padStart(4, '0')}`;
}

function showVlanId(value: number, mask: number, version: Version): Json {
  if (mask !== TAG.idAndPresent) return `${hex(value)}/${hex(mask)}`;
  if (version === OF['1.0']) return value === 0 ? TAG.untagged : value & TAG.id;
  return value & TAG.present ? String(value & TAG.id) : hex(value);
}

/** The model has one term for the whole tag. It is shown as an ID and a priority wherever these can say it. */
function showTag(term: Term, version: Version): JsonObject {
  const [value, mask] = [Number(term.value), Number(maskOf(term))];
  const [idMask, priorityMask] = [mask & TAG.idAndPresent, mask >> TAG.priorityShift];
  if (priorityMask !== 0 && (priorityMask !== 7 || !(value & TAG.present))) {
    return { vlan_tci: showTerm(term, version) };
  }
  const idImplied = version === OF['1.0'] && priorityMask !== 0 && idMask === TAG.present;
  return {
    [keyOf(FIELDS.vlan_vid, version)]: idImplied ? undefined : showVlanId(value & TAG.idAndPresent, idMask, version),
    [keyOf(FIELDS.vlan_pcp, version)]: priorityMask ? value >> TAG.priorityShift : undefined,
  };
}

export function showMatch(match: Match, version: Version): JsonObject {
  const shown: Record<string, Json | undefined> = {};
  for (const term of match) {
    if (term.field === FIELDS.vlan_tci) Object.assign(shown, showTag(term, version));
    else if (term.field === FIELDS.ip_dscp && version === OF['1.0']) shown.nw_tos = term.value << 2n;
    else shown[keyOf(term.field, version)] = showTerm(term, version);
  }
  return shown;
}
