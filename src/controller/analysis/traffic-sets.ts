/** Kinds of traffic, as sets of packets. */
import type { ProtocolMatch } from '../../config/services/protocols.ts';
import type { matchOf } from '../../openflow/match.ts';
import { BROADCAST_MAC, ETHERTYPE, IP_PROTOCOL, TCP_FLAG } from '../../packet/index.ts';
import {
  ALL,
  CLIENT_PORTS,
  NONE,
  type PacketSet,
  type Sample,
  type Space,
  whereIs,
} from '../../pipeline/proof/index.ts';
import { overlaid, valueIn } from '../../pipeline/proof/words.ts';
import { ECHO, hasPorts } from './traffic.ts';

/** What one walk is about. `ethernet` is all that is neither IP nor ARP. */
export type Family = 4 | 6 | 'arp' | 'ethernet';

export type Fields = Parameters<typeof matchOf>[0];

/** `fields` are the same in all packets of the set. Rules on other values are then known to have no bearing. */
export interface TrafficSet {
  readonly set: PacketSet;
  readonly fields: Fields;
}

export const ETHERTYPES = { 4: ETHERTYPE.ipv4, 6: ETHERTYPE.ipv6, arp: ETHERTYPE.arp } as const;

/** No system sends with less, so a packet that expires with this much has met more than ordinary routing. */
const LEAST_USUAL_TTL = 32;
const USUAL_TTL = 64n;
/** RFC 1112 section 6.4. */
const MULTICAST = { macs: [0x0100_5e00_0000n, 0x0100_5e7f_ffffn], addresses: [0xe000_0000n, 0xefff_ffffn] } as const;

export function familySet(space: Space, family: Family): TrafficSet {
  if (family !== 'ethernet') {
    const set = space.and(space.frames, space.where('eth_type', ETHERTYPES[family]));
    return { set, fields: { eth_type: ETHERTYPES[family] } };
  }
  const others = space.anyOf(Object.values(ETHERTYPES).map((type) => space.where('eth_type', type)));
  return { set: space.without(space.frames, others), fields: {} };
}

export function pingMatch(version: 4 | 6, kind: 'request' | 'reply' = 'request'): ProtocolMatch {
  return { protocol: ECHO[version].protocol, icmp_type: ECHO[version][kind], icmp_code: 0 };
}

export function protocolSet(space: Space, version: 4 | 6, match: ProtocolMatch): TrafficSet {
  const { protocol, icmp_type, icmp_code, src_port, dst_port } = match;
  const { src_port_end = src_port, dst_port_end = dst_port } = match;
  const family = familySet(space, version);
  const [type, code] = [(icmp_type ?? 0) << 8, icmp_code];
  const set = space.allOf(
    family.set,
    protocol === undefined ? ALL : space.where('nw_proto', protocol),
    src_port === undefined ? ALL : space.where('tcp_src', src_port, src_port_end),
    dst_port === undefined ? ALL : space.where('tcp_dst', dst_port, dst_port_end),
    icmp_type === undefined ? ALL : space.where('tcp_dst', type + (code ?? 0), type + (code ?? 0xff)),
  );
  const name = protocol === IP_PROTOCOL.tcp ? 'tcp' : 'udp';
  const ports = hasPorts(protocol) && {
    [`${name}_src`]: commonBits(src_port, src_port_end),
    [`${name}_dst`]: commonBits(dst_port, dst_port_end),
  };
  return { set, fields: { ...family.fields, nw_proto: protocol, ...ports } };
}

/** As a value and a mask. */
function commonBits(first: number | undefined, last = first ?? 0): readonly [number, number] | undefined {
  if (first === undefined) return undefined;
  const mask = (0xffff << (32 - Math.clz32(first ^ last))) & 0xffff;
  return [first & mask, mask];
}

/** What stations send of a protocol: with some TTL, and from a client's port unless the match names one. */
export function requestSet(space: Space, version: 4 | 6, match: ProtocolMatch): TrafficSet {
  const [src_port, src_port_end] = CLIENT_PORTS;
  const isOfClient = hasPorts(match.protocol) && match.src_port === undefined;
  const { set, fields } = protocolSet(space, version, isOfClient ? { ...match, src_port, src_port_end } : match);
  return { set: space.without(set, space.where('nw_ttl', 0)), fields };
}

/** All of a family that stations send. */
export function usualSet(space: Space, family: Family): TrafficSet {
  return space.once(`usual ${family}`, () =>
    typeof family === 'number' ? requestSet(space, family, {}) : familySet(space, family),
  );
}

/** The multicasts and broadcasts of IPv4, from a station's address or, as DHCP sends them, from none. */
export function multicastSet(space: Space, source: bigint): TrafficSet {
  const { set, fields } = usualSet(space, 4);
  const multicast = space.and(space.where('eth_dst', ...MULTICAST.macs), space.where('ip_dst', ...MULTICAST.addresses));
  const broadcast = space.and(space.where('eth_dst', BROADCAST_MAC), space.where('ip_dst', 0xffff_ffffn));
  const sources = space.or(space.where('ip_src', source), space.where('ip_src', 0));
  return { set: space.allOf(set, space.or(multicast, broadcast), sources), fields };
}

/** What must come back for the requests to be of use: any TCP segment that does not open a connection, and echoes. */
export function replySets(space: Space, version: 4 | 6, match: ProtocolMatch): TrafficSet[] {
  const { set: requests } = requestSet(space, version, match);
  const asks = (other: ProtocolMatch): boolean => space.and(requests, protocolSet(space, version, other).set) !== NONE;
  const [src_port = CLIENT_PORTS[0], src_port_end = match.src_port ?? CLIENT_PORTS[1]] = [
    match.src_port,
    match.src_port_end,
  ];
  const tcp = { protocol: IP_PROTOCOL.tcp, dst_port: src_port, dst_port_end: src_port_end };
  const replies = [
    ...(asks({ protocol: IP_PROTOCOL.tcp })
      ? [{ ...tcp, src_port: match.dst_port, src_port_end: match.dst_port_end }]
      : []),
    ...(asks(pingMatch(version)) ? [pingMatch(version, 'reply')] : []),
  ];
  return replies.map((reply) => {
    const { set, fields } = protocolSet(space, version, reply);
    return { set: space.without(set, space.or(space.where('nw_ttl', 0), openings(space))), fields };
  });
}

export function openings(space: Space): PacketSet {
  const flags = whereIs(space, space.dimension('tcp_flags'), BigInt(TCP_FLAG.syn), BigInt(TCP_FLAG.syn | TCP_FLAG.ack));
  return space.and(space.where('nw_proto', IP_PROTOCOL.tcp), flags);
}

/** The packets that need no reply, or whose like, turned round and with an ACK, is among `replies`. */
export function answeredBy(space: Space, version: 4 | 6, replies: PacketSet): PacketSet {
  return space.once(`answered ${version} ${replies}`, () => {
    const ack = BigInt(TCP_FLAG.ack);
    const turned = { ip_src: space.dimension('ip_dst'), ip_dst: space.dimension('ip_src') };
    const tcp = space.supposing(replies, {
      ...turned,
      tcp_dst: space.dimension('tcp_src'),
      tcp_src: space.dimension('tcp_dst'),
      tcp_flags: overlaid(space.dimension('tcp_flags'), ack, ack, 12),
    });
    const echo = space.supposing(replies, { ...turned, tcp_dst: BigInt(ECHO[version].reply << 8) });
    const ofClients = requestSet(space, version, { protocol: IP_PROTOCOL.tcp }).set;
    return space.choose(ofClients, tcp, space.choose(protocolSet(space, version, pingMatch(version)).set, echo, ALL));
  });
}

/** What could answer one request. */
export function repliesLike(space: Space, request: Sample): PacketSet {
  const [protocol, source, destination] = (['nw_proto', 'tcp_src', 'tcp_dst'] as const).map((name) =>
    valueIn(space, space.dimension(name), request),
  ) as [bigint, bigint, bigint];
  const echo = Object.values(ECHO).find((one) => BigInt(one.protocol) === protocol);
  const turned = space.and(space.where('tcp_dst', source), space.where('tcp_src', destination));
  const ports = echo ? space.where('tcp_dst', echo.reply << 8) : space.without(turned, openings(space));
  return space.and(space.where('nw_proto', protocol), ports);
}

/** A packet that was sent with too low a TTL for the routers on its way counts as if it had a usual one. */
export function withUsualTtl(space: Space, set: PacketSet, expired: PacketSet): PacketSet {
  if (expired === NONE) return set;
  return space.once(`ttl ${set} ${expired}`, () => {
    const excused = space.and(expired, space.where('nw_ttl', 0, LEAST_USUAL_TTL - 1));
    return space.choose(excused, space.supposing(set, { nw_ttl: USUAL_TTL }), set);
  });
}

/** A fragment that nothing sets apart, but that a switch shows no ports for it, counts as if it were whole. */
export function asIfWhole(space: Space, set: PacketSet, toldApart: PacketSet): PacketSet {
  return space.once(`whole ${set} ${toldApart}`, () =>
    space.choose(space.without(space.fragments, toldApart), space.supposing(set, { ip_frag: 0n }), set),
  );
}
