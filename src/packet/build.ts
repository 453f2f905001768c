/** Frames as stations send them, with lengths and checksums filled in. */
import { type Part, pack } from './bytes.ts';
import { withChecksums } from './checksum.ts';
import type { Arp, Icmp, Neighbour, Transport } from './frame.ts';
import { ETHERTYPE, ICMPV6_TYPE, IP_PROTOCOL, TCP_FLAG } from './numbers.ts';

export interface EthernetHeader {
  readonly source: bigint;
  readonly destination: bigint;
  readonly vlan?: number;
}

export interface IpHeader {
  readonly version: 4 | 6;
  readonly source: bigint;
  readonly destination: bigint;
  readonly ttl?: number;
  readonly dscp?: number;
}

const SHORTEST_FRAME = 60;
const NOTHING = new Uint8Array();

export function buildEthernet(header: EthernetHeader, ethertype: number, payload: Uint8Array): Uint8Array {
  const tag = header.vlan === undefined ? NOTHING : pack([ETHERTYPE.vlan, 2], [header.vlan, 2]);
  const frame = pack([header.destination, 6], [header.source, 6], tag, [ethertype, 2], payload);
  return frame.length < SHORTEST_FRAME ? pack(frame, new Uint8Array(SHORTEST_FRAME - frame.length)) : frame;
}

export function buildArp(ethernet: EthernetHeader, arp: Arp): Uint8Array {
  const kind = pack([1, 2], [ETHERTYPE.ipv4, 2], [6, 1], [4, 1], [arp.operation, 2]);
  const body = pack(kind, [arp.senderMac, 6], [arp.senderIp, 4], [arp.targetMac, 6], [arp.targetIp, 4]);
  return buildEthernet(ethernet, ETHERTYPE.arp, body);
}

/** `payload` has zero in place of its checksum. */
export function buildIp(ethernet: EthernetHeader, ip: IpHeader, protocol: number, payload: Uint8Array): Uint8Array {
  const { source, destination, ttl = 64, dscp = 0 } = ip;
  if (ip.version === 6) {
    const start = pack([0x6000_0000 + (dscp << 22), 4], [payload.length, 2], [protocol, 1], [ttl, 1]);
    return withChecksums(
      buildEthernet(ethernet, ETHERTYPE.ipv6, pack(start, [source, 16], [destination, 16], payload)),
    );
  }
  const dontFragment: Part = [0x4000, 4];
  const start = pack(
    [0x45, 1],
    [dscp << 2, 1],
    [20 + payload.length, 2],
    dontFragment,
    [ttl, 1],
    [protocol, 1],
    [0, 2],
  );
  return withChecksums(buildEthernet(ethernet, ETHERTYPE.ipv4, pack(start, [source, 4], [destination, 4], payload)));
}

export function buildIcmp(ethernet: EthernetHeader, ip: IpHeader, { type, code, body }: Icmp): Uint8Array {
  const protocol = ip.version === 4 ? IP_PROTOCOL.icmp : IP_PROTOCOL.icmpv6;
  return buildIp(ethernet, ip, protocol, pack([type, 1], [code, 1], [0, 2], body));
}

export function buildUdp(
  ethernet: EthernetHeader,
  ip: IpHeader,
  udp: Transport,
  data: Uint8Array = NOTHING,
): Uint8Array {
  const datagram = pack([udp.sourcePort, 2], [udp.destinationPort, 2], [8 + data.length, 2], [0, 2], data);
  return buildIp(ethernet, ip, IP_PROTOCOL.udp, datagram);
}

export function buildTcp(
  ethernet: EthernetHeader,
  ip: IpHeader,
  tcp: Transport,
  data: Uint8Array = NOTHING,
): Uint8Array {
  const start = pack([tcp.sourcePort, 2], [tcp.destinationPort, 2], [0, 8]);
  const segment = pack(start, [0x5000 | (tcp.flags ?? TCP_FLAG.ack), 2], [0xffff, 2], [0, 4], data);
  return buildIp(ethernet, ip, IP_PROTOCOL.tcp, segment);
}

/** An advertisement if it has `targetMac`, else a solicitation. Receivers insist on a hop limit of 255. */
export function buildNeighbour(ethernet: EthernetHeader, ip: IpHeader, neighbour: Neighbour): Uint8Array {
  const { target, sourceMac, targetMac } = neighbour;
  const option = (type: number, mac?: bigint): Part =>
    mac === undefined ? NOTHING : pack([type, 1], [1, 1], [mac, 6]);
  const solicitedOverride = 0x6000_0000;
  const [type, flags] =
    targetMac === undefined
      ? [ICMPV6_TYPE.neighbourSolicitation, 0]
      : [ICMPV6_TYPE.neighbourAdvertisement, solicitedOverride];
  const body = pack([flags, 4], [target, 16], option(1, sourceMac), option(2, targetMac));
  return buildIcmp(ethernet, { ...ip, ttl: 255 }, { type, code: 0, body });
}
