/** The fixed matches of OpenFlow 1.0 and 1.1, and the choice between them and OXM. */
import { FIELDS, type Field, type FieldName, ones } from '../fields.ts';
import { maskOf, termOf, VLAN_PRESENT, widenPort } from '../match.ts';
import type { Match, Term, Version } from '../model.ts';
import { canonical, oxmMatch } from './extensible-match.ts';
import { refuse } from './faults.ts';
import { type Layout, narrowPort, since } from './layout.ts';
import type { Reader } from './reader.ts';
import type { Writer } from './writer.ts';

/** Places whose field depends on the protocol. */
type Shared = 'protocol' | 'source' | 'destination' | 'sourcePort' | 'destinationPort';
type Place = FieldName | Shared;
/** How a place is left out: by a wildcard bit, by a count of ignored low bits, or by an inverted mask that follows. */
type Wildcard = { readonly bit: number } | { readonly countAt: number } | 'mask';
/** A bare number is padding. */
type Slot = number | readonly [Place, bytes: number, Wildcard];

const bit = (position: number): Wildcard => ({ bit: position });

// biome-ignore format: in wire order
const SLOTS_10: readonly Slot[] = [
  ['in_port', 2, bit(0)], ['eth_src', 6, bit(2)], ['eth_dst', 6, bit(3)], ['dl_vlan', 2, bit(1)],
  ['dl_vlan_pcp', 1, bit(20)], 1, ['eth_type', 2, bit(4)], ['nw_tos', 1, bit(21)], ['protocol', 1, bit(5)], 2,
  ['source', 4, { countAt: 8 }], ['destination', 4, { countAt: 14 }],
  ['sourcePort', 2, bit(6)], ['destinationPort', 2, bit(7)],
];

// biome-ignore format: in wire order, after in_port and the wildcards
const SLOTS_11: readonly Slot[] = [
  ['eth_src', 6, 'mask'], ['eth_dst', 6, 'mask'], ['dl_vlan', 2, bit(1)], ['dl_vlan_pcp', 1, bit(2)], 1,
  ['eth_type', 2, bit(3)], ['nw_tos', 1, bit(4)], ['protocol', 1, bit(5)], ['source', 4, 'mask'],
  ['destination', 4, 'mask'], ['sourcePort', 2, bit(6)], ['destinationPort', 2, bit(7)],
  ['mpls_label', 4, bit(8)], ['mpls_tc', 1, bit(9)], 3, ['metadata', 8, 'mask'],
];

const MATCH_11_LENGTH = 88;
const ANY_TAG = 0xfffen;
const UNTAGGED = 0xffffn;

const TRANSPORTS: Record<number, readonly [FieldName, FieldName]> = {
  1: ['icmp_type', 'icmp_code'],
  6: ['tcp_src', 'tcp_dst'],
  17: ['udp_src', 'udp_dst'],
  58: ['icmpv6_type', 'icmpv6_code'],
  132: ['sctp_src', 'sctp_dst'],
};

/** The field in a place. A place that means nothing for the protocol is ignored (OpenFlow 1.0.1, section 3.4). */
function fieldAt(version: Version, place: Place, ethertype: number, protocol: number): Field | undefined {
  const arp = ethertype === 0x0806 || ethertype === 0x8035;
  const ipv4 = ethertype === 0x0800;
  // Open vSwitch reads these places for IPv6 in OpenFlow 1.0, but ignores them in 1.1.
  const ip = ipv4 || (ethertype === 0x86dd && version === 1);
  switch (place) {
    case 'protocol':
      return arp ? FIELDS.arp_op : ip ? FIELDS.nw_proto : undefined;
    case 'source':
      return arp ? FIELDS.arp_spa : ipv4 ? FIELDS.ip_src : undefined;
    case 'destination':
      return arp ? FIELDS.arp_tpa : ipv4 ? FIELDS.ip_dst : undefined;
    case 'sourcePort':
    case 'destinationPort': {
      const name = ip && protocol !== (ipv4 ? 58 : 1) && TRANSPORTS[protocol]?.[place === 'sourcePort' ? 0 : 1];
      return name ? FIELDS[name] : undefined;
    }
    case 'nw_tos':
      return ip ? FIELDS.nw_tos : undefined;
    case 'mpls_label':
    case 'mpls_tc':
      return ethertype === 0x8847 || ethertype === 0x8848 ? FIELDS[place] : undefined;
    default:
      return FIELDS[place];
  }
}

function wireTerm(reader: Reader, field: Field, value: bigint, mask: bigint): Term {
  if (field === FIELDS.in_port) return { field, value: BigInt(widenPort(Number(value))) };
  if (field === FIELDS.nw_tos) return { field, value: value & 0xfcn };
  if (field === FIELDS.dl_vlan && value !== UNTAGGED) {
    if (reader.version === 1 || value !== ANY_TAG) return { field, value: value & 0xfffn };
    return { field: FIELDS.vlan_tci, value: VLAN_PRESENT, mask: VLAN_PRESENT };
  }
  return { field, value: value & field.fullMask, mask: field.maskable ? mask : undefined };
}

function readSlots(reader: Reader, slots: readonly Slot[], wildcards: number, terms: Term[]): Match {
  const given = (field: Field): number => Number(termOf(terms, field)?.value ?? -1);
  for (const slot of slots) {
    if (typeof slot === 'number') {
      reader.skip(slot);
      continue;
    }
    const [place, bytes, wildcard] = slot;
    const value = reader.uint(bytes);
    let mask = ones(bytes * 8);
    if (wildcard === 'mask') mask ^= reader.uint(bytes);
    else if ('countAt' in wildcard) mask &= ~ones((wildcards >> wildcard.countAt) & 63);
    else if (wildcards & (1 << wildcard.bit)) continue;
    const field = fieldAt(reader.version, place, given(FIELDS.eth_type), given(FIELDS.nw_proto));
    const untagged = field === FIELDS.dl_vlan_pcp && given(FIELDS.dl_vlan) === Number(UNTAGGED);
    if (field && mask && !untagged) terms.push(wireTerm(reader, field, value, mask));
  }
  return canonical(reader, terms);
}

function vlanTerms(writer: Writer, term: Term): Term[] {
  const mask = maskOf(term);
  if (term.value === 0n && mask === 0x1fffn) return [{ field: FIELDS.dl_vlan, value: UNTAGGED }];
  const [idMask, priorityMask] = [mask & 0xfffn, mask >> 13n];
  const anyTag = idMask === 0n && (writer.version > 1 || priorityMask !== 0n);
  if (!(term.value & VLAN_PRESENT) || (idMask !== 0xfffn && !anyTag) || priorityMask % 7n !== 0n) {
    refuse(writer, `cannot match vlan_tci=0x${term.value.toString(16)}/0x${mask.toString(16)}`);
  }
  const terms: Term[] = priorityMask ? [{ field: FIELDS.dl_vlan_pcp, value: term.value >> 13n }] : [];
  if (idMask || writer.version > 1)
    terms.push({ field: FIELDS.dl_vlan, value: idMask ? term.value & idMask : ANY_TAG });
  return terms;
}

/** The match in the fields that the fixed layouts have. */
function classicTerms(writer: Writer, match: Match): Map<Field, Term> {
  const terms = match.flatMap((term): Term[] => {
    if (term.field === FIELDS.vlan_tci) return vlanTerms(writer, term);
    if (term.field === FIELDS.ip_dscp) return [{ ...term, field: FIELDS.nw_tos, value: term.value << 2n }];
    const narrowed = term.field === FIELDS.in_port && writer.version === 1;
    return [narrowed ? { ...term, value: BigInt(narrowPort(Number(term.value))) } : term];
  });
  return new Map(terms.map((term) => [term.field, term]));
}

function wildcardBits(writer: Writer, term: Term | undefined, wildcard: Exclude<Wildcard, 'mask'>): number {
  if ('bit' in wildcard) {
    if (term?.mask !== undefined) refuse(writer, `cannot match ${term.field.name} under a mask`);
    return term ? 0 : 1 << wildcard.bit;
  }
  const ignored = term ? ~Number(maskOf(term)) >>> 0 : 0xffffffff;
  if (term && ignored & (ignored + 1))
    refuse(writer, `can match ${term.field.name} only by prefix, not under any mask`);
  return (32 - Math.clz32(ignored)) << wildcard.countAt;
}

/** Writes the wildcards, then the slots. Whatever is left of `terms` has no place, and is refused. */
function writeSlots(writer: Writer, slots: readonly Slot[], terms: Map<Field, Term>, initial: number): void {
  const [ethertype, protocol] = [FIELDS.eth_type, FIELDS.nw_proto].map((field) => Number(terms.get(field)?.value));
  const start = writer.skip(4);
  let wildcards = initial;
  for (const slot of slots) {
    if (typeof slot === 'number') {
      writer.skip(slot);
      continue;
    }
    const [place, bytes, wildcard] = slot;
    const field = fieldAt(writer.version, place, ethertype ?? -1, protocol ?? -1);
    const term = field && terms.get(field);
    if (field) terms.delete(field);
    if (term && term.value > ones(bytes * 8)) refuse(writer, `cannot match ${term.field.name}=${term.value}`);
    writer.uint(bytes, term?.value ?? 0n);
    if (wildcard === 'mask') writer.uint(bytes, ones(bytes * 8) ^ (term ? maskOf(term) : 0n));
    else wildcards |= wildcardBits(writer, term, wildcard);
  }
  for (const field of terms.keys()) refuse(writer, `cannot match ${field.name}`);
  writer.setU16(start, wildcards >>> 16);
  writer.setU16(start + 2, wildcards & 0xffff);
}

const match10: Layout<Match> = {
  read: (reader) => readSlots(reader, SLOTS_10, reader.u32(), []),
  write: (writer, match) => writeSlots(writer, SLOTS_10, classicTerms(writer, match), 0),
};

const match11: Layout<Match> = {
  read(reader) {
    if (reader.u16() !== 0) {
      reader.offset -= 2;
      return oxmMatch.read(reader);
    }
    if (reader.u16() !== MATCH_11_LENGTH) reader.fail(`a standard match has ${MATCH_11_LENGTH} bytes`);
    const inPort = { field: FIELDS.in_port, value: reader.uint(4) };
    const wildcards = reader.u32();
    return readSlots(reader, SLOTS_11, wildcards, wildcards & 1 ? [] : [inPort]);
  },
  write(writer, match) {
    const terms = classicTerms(writer, match);
    const inPort = terms.get(FIELDS.in_port);
    terms.delete(FIELDS.in_port);
    writer.u32(MATCH_11_LENGTH);
    writer.uint(4, inPort?.value ?? 0n);
    writeSlots(writer, SLOTS_11, terms, wildcardBits(writer, inPort, { bit: 0 }));
  },
};

/** Whether an OpenFlow 1.0 match leaves nothing out, which gives it the highest priority whatever was asked. */
export function isExact(writer: Writer, match: Match): boolean {
  const terms = classicTerms(writer, match);
  return terms.size === 12 && [...terms.values()].every((term) => term.mask === undefined);
}

/** The standard match of each version. */
export const match: Layout<Match> = since(3, oxmMatch, since(2, match11, match10));
