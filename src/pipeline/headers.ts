/** Match fields in a frame's bytes. Frames are never changed in place: a write returns a new one. */
import { FIELDS, type Field, type FieldName } from '../openflow/fields.ts';
import { VLAN_PRESENT } from '../openflow/match.ts';
import { readBigint, readNumber, writeUnsigned } from '../packet/bytes.ts';
import { adjustChecksums } from '../packet/checksum.ts';
import { FIRST_TAG, type Layout, neighbourLayout, TAG_SIZE } from '../packet/layout.ts';
import { ETHERTYPE, IP_PROTOCOL } from '../packet/numbers.ts';

/** Finds where a header starts, if the frame has it. */
type Finder = (layout: Layout, bytes: Uint8Array) => number | undefined;
/** A field is the `size` bytes at `offset` in its header, shifted down by `shift` bits. */
type Place = readonly [header: Finder, offset: number, size: number, shift?: number];

export function isMpls({ ethertype }: Layout): boolean {
  return ethertype === ETHERTYPE.mpls || ethertype === ETHERTYPE.mplsMulticast;
}

const ethernet: Finder = () => 0;
const arp: Finder = (layout) => layout.arp;
const mpls: Finder = (layout) => (isMpls(layout) ? layout.network : undefined);
const pbb: Finder = ({ ethertype, network }) => (ethertype === ETHERTYPE.pbb ? network : undefined);
const ipv4: Finder = ({ ip, network }) => (ip?.version === 4 ? network : undefined);
const ipv6: Finder = ({ ip, network }) => (ip?.version === 6 ? network : undefined);
const [tcp, udp, sctp, icmp, icmpv6] = [
  transport('tcp'),
  transport('udp'),
  transport('sctp'),
  transport('icmp'),
  transport('icmpv6'),
];

function transport(name: keyof typeof IP_PROTOCOL): Finder {
  return ({ ip }) => (ip?.hasTransport && ip.protocol === IP_PROTOCOL[name] ? ip.payload : undefined);
}

function neighbour(part: 'target' | 'sourceMac' | 'targetMac'): Finder {
  return ({ ip }, bytes) => neighbourLayout(bytes, ip)?.[part];
}

// biome-ignore format: a table reads best with one row a line
const ROWS: readonly (readonly [FieldName, ...Place[]])[] = [
  ['eth_dst', [ethernet, 0, 6]],
  ['eth_src', [ethernet, 6, 6]],
  ['mpls_label', [mpls, 0, 4, 12]],
  ['mpls_tc', [mpls, 0, 4, 9]],
  ['mpls_bos', [mpls, 0, 4, 8]],
  ['mpls_ttl', [mpls, 3, 1]],
  ['pbb_uca', [pbb, 0, 1, 3]],
  ['pbb_isid', [pbb, 1, 3]],
  ['arp_op', [arp, 6, 2]],
  ['arp_sha', [arp, 8, 6]],
  ['arp_spa', [arp, 14, 4]],
  ['arp_tha', [arp, 18, 6]],
  ['arp_tpa', [arp, 24, 4]],
  ['ip_dscp', [ipv4, 1, 1, 2], [ipv6, 0, 2, 6]],
  ['nw_ecn', [ipv4, 1, 1], [ipv6, 0, 2, 4]],
  ['nw_ttl', [ipv4, 8, 1], [ipv6, 7, 1]],
  ['ip_src', [ipv4, 12, 4]],
  ['ip_dst', [ipv4, 16, 4]],
  ['ipv6_label', [ipv6, 1, 3]],
  ['ipv6_src', [ipv6, 8, 16]],
  ['ipv6_dst', [ipv6, 24, 16]],
  ['tcp_src', [tcp, 0, 2]],
  ['tcp_dst', [tcp, 2, 2]],
  ['tcp_flags', [tcp, 12, 2]],
  ['udp_src', [udp, 0, 2]],
  ['udp_dst', [udp, 2, 2]],
  ['sctp_src', [sctp, 0, 2]],
  ['sctp_dst', [sctp, 2, 2]],
  ['icmp_type', [icmp, 0, 1]],
  ['icmp_code', [icmp, 1, 1]],
  ['icmpv6_type', [icmpv6, 0, 1]],
  ['icmpv6_code', [icmpv6, 1, 1]],
  ['nd_reserved', [neighbour('target'), -4, 4]],
  ['nd_target', [neighbour('target'), 0, 16]],
  ['nd_sll', [neighbour('sourceMac'), 0, 6]],
  ['nd_tll', [neighbour('targetMac'), 0, 6]],
];
const PLACES = new Map(ROWS.map(([name, ...places]) => [FIELDS[name], places]));

const FRAGMENT_BITS = { first: 1n, later: 3n } as const;

const DERIVED = new Map<Field, (layout: Layout, bytes: Uint8Array) => bigint>([
  [FIELDS.eth_type, ({ ethertype }) => BigInt(ethertype)],
  [FIELDS.vlan_tci, ({ tags }, bytes) => (tags > 0 ? readBigint(bytes, FIRST_TAG + 2, 2) | VLAN_PRESENT : 0n)],
  [FIELDS.nw_proto, ({ ip }) => BigInt(ip?.protocol ?? 0)],
  [FIELDS.ip_frag, ({ ip }) => (ip?.fragment ? FRAGMENT_BITS[ip.fragment] : 0n)],
]);

export const HEADER_FIELDS: readonly Field[] = [...PLACES.keys(), ...DERIVED.keys()];

function locate(bytes: Uint8Array, layout: Layout, field: Field): [number, number, number] | undefined {
  for (const [header, offset, size, shift = 0] of PLACES.get(field) ?? []) {
    const start = header(layout, bytes);
    if (start !== undefined && start + offset + size <= bytes.length) return [start + offset, size, shift];
  }
  return undefined;
}

/** A field that the frame lacks reads as zero. */
export function readHeader(bytes: Uint8Array, layout: Layout, field: Field): bigint {
  const place = locate(bytes, layout, field);
  if (!place) return DERIVED.get(field)?.(layout, bytes) ?? 0n;
  const [offset, size, shift] = place;
  const whole = readBigint(bytes, offset, size);
  return field.bits === 8 * size ? whole : (whole >> BigInt(shift)) & field.fullMask;
}

/** Writing a field that the frame lacks changes nothing. */
export function writeHeader(bytes: Uint8Array, layout: Layout, field: Field, value: bigint): Uint8Array {
  if (field === FIELDS.vlan_tci) return writeTag(bytes, layout, value);
  const place = locate(bytes, layout, field);
  if (!place) return bytes;
  const [offset, size, shift] = place;
  const mask = field.fullMask << BigInt(shift);
  const copy = new Uint8Array(bytes);
  writeUnsigned(copy, offset, size, (readBigint(bytes, offset, size) & ~mask) | ((value << BigInt(shift)) & mask));
  if (layout.ip && offset >= layout.network) adjustChecksums(bytes, copy, layout.network, layout.ip);
  return copy;
}

/** As in Open vSwitch, the "present" bit adds or removes the tag itself. */
function writeTag(bytes: Uint8Array, { tags }: Layout, control: bigint): Uint8Array {
  const removed = tags > 0 ? TAG_SIZE : 0;
  if (!(control & VLAN_PRESENT)) return spliced(bytes, FIRST_TAG, removed, []);
  const type = tags > 0 ? readNumber(bytes, FIRST_TAG, 2) : ETHERTYPE.vlan;
  return spliced(bytes, FIRST_TAG, removed, tagBytes(type, Number(control & ~VLAN_PRESENT)));
}

export function tagBytes(ethertype: number, control: number): number[] {
  return [ethertype >> 8, ethertype & 0xff, control >> 8, control & 0xff];
}

/** Copies byte by byte: taking a view of a short array moves it off the heap, which costs far more. */
export function spliced(bytes: Uint8Array, start: number, removed: number, added: ArrayLike<number>): Uint8Array {
  const end = start + added.length;
  const copy = new Uint8Array(Math.max(end, bytes.length - removed + added.length));
  for (let at = 0; at < copy.length; at++) {
    copy[at] = (at < start ? bytes[at] : at < end ? added[at - start] : bytes[at - added.length + removed]) ?? 0;
  }
  return copy;
}
