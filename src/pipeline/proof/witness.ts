/** One real frame from a set of packets, as ordinary as the set allows. */
import { FIELDS, type Field } from '../../openflow/fields.ts';
import { canonicalMatch, VLAN_PRESENT } from '../../openflow/match.ts';
import { FIRST_TAG } from '../../packet/layout.ts';
import { ETHERTYPE, IP_PROTOCOL, TCP_FLAG } from '../../packet/numbers.ts';
import { HEADER_FIELDS, spliced, tagBytes } from '../headers.ts';
import type { Packet } from '../packet.ts';
import { specimenOf } from '../specimen.ts';
import type { Packets } from './packets.ts';
import { NONE, type PacketSet } from './sets.ts';
import type { Dimension, Space } from './space.ts';
import { valueIn, type Word } from './words.ts';

/** A port that a client might pick, and that rules are unlikely to name. */
export const ANY_PORT = 49_999;
/** For experiments (RFC 3692). It stands for the protocols that no rule names. */
const UNNAMED_PROTOCOL = 253;
/** For local experiments (IEEE 802). */
export const UNNAMED_ETHERTYPE = 0x88b5;
const STRANGER = 0x02ff_ffff_fffen;
const NOBODY = 0x02ff_ffff_fffdn;
/** Room for the longest headers that a specimen of IPv6 has. */
const ROOMY = 94;

type Wish = readonly [Dimension, first: number | bigint, last?: number | bigint];

const echo = (protocol: number, type: number): Wish[] => [
  ['nw_proto', protocol],
  ['tcp_dst', type << 8],
];

/** In turn, each is granted if some packet is left that meets it. Of the rest, the lowest is taken. */
// biome-ignore format: a row for each field
const WISHES: readonly (Wish | readonly Wish[])[] = [
  ['ip_frag', 0], ['ip_frag', 1], ['outer', 0], ['inner', 0], ['nw_ttl', 64], ['nw_ttl', 32, 255], ['nw_ttl', 1, 255],
  ['ip_dscp', 0], ['nw_ecn', 0],
  ['eth_type', ETHERTYPE.ipv4], ['eth_type', ETHERTYPE.arp], ['eth_type', ETHERTYPE.ipv6], ['eth_type', UNNAMED_ETHERTYPE],
  ['eth_src', STRANGER], ['eth_dst', NOBODY], ['arp_op', 1],
  [['eth_type', ETHERTYPE.ipv6], ...echo(IP_PROTOCOL.icmpv6, 128)], echo(IP_PROTOCOL.icmp, 8),
  ['nw_proto', IP_PROTOCOL.tcp], ['nw_proto', IP_PROTOCOL.udp], ['nw_proto', UNNAMED_PROTOCOL],
  ['tcp_dst', ANY_PORT], ['tcp_dst', 1, 0xffff], ['tcp_src', ANY_PORT], ['tcp_src', 1, 0xffff],
  ['tcp_flags', TCP_FLAG.syn], ['tcp_flags', TCP_FLAG.syn | TCP_FLAG.ack], ['tcp_flags', TCP_FLAG.ack],
  [['eth_type', ETHERTYPE.ipv6], ['length', ROOMY, 0xffff]], [['eth_type', ETHERTYPE.ipv6], ['length', 74, ROOMY]],
];

/** One packet, as the variables that are 1 in it. */
export type Sample = ReadonlySet<number>;

/** The set must not be empty. */
export function sampleOf(space: Space, set: PacketSet): Sample {
  return space.once(`sample ${set}`, () => {
    const granted = WISHES.reduce<PacketSet>((left, wish) => {
      const parts = (typeof wish[0] === 'string' ? [wish] : wish) as readonly Wish[];
      const narrowed = space.allOf(left, ...parts.map((part) => space.where(...part)));
      return narrowed === NONE ? left : narrowed;
    }, set);
    return space.lowest(granted);
  });
}

const SHAPING = [FIELDS.eth_type, FIELDS.nw_proto, FIELDS.ip_frag];

/** What `sent` is for this packet. */
export function packetOf(sent: Packets, sample: Sample): Packet {
  const { space, frame } = sent;
  const read = (word: Word): bigint => valueIn(space, word, sample);
  const has = (field: Field): boolean =>
    field !== FIELDS.vlan_tci && space.has(sent.carrying(field.prerequisite), sample);
  const terms = [...HEADER_FIELDS.filter(has), FIELDS.in_port, FIELDS.skb_priority]
    .map((field) => ({ field, value: read(sent.word(field)) }))
    .filter(({ field, value }) => value !== 0n || SHAPING.includes(field));
  const packet = specimenOf(canonicalMatch(terms), Number(read(space.dimension('length'))));
  const tags = frame.tags.map(read).filter((tag) => tag & VLAN_PRESENT);
  const added = tags.flatMap((tag) => tagBytes(ETHERTYPE.vlan, Number(tag & ~VLAN_PRESENT)));
  return packet.withBytes(spliced(packet.bytes, FIRST_TAG, 0, added));
}
