/** Reads a frame. What is cut short or malformed is left out; nothing throws. */
import { readBigint, readNumber } from './bytes.ts';
import { ETHERNET_HEADER, FIRST_TAG, type IpLayout, layoutOf, neighbourLayout, TAG_SIZE } from './layout.ts';
import { IP_PROTOCOL } from './numbers.ts';

export interface VlanTag {
  readonly id: number;
  readonly priority: number;
}

export interface Arp {
  readonly operation: number;
  readonly senderMac: bigint;
  readonly senderIp: bigint;
  readonly targetMac: bigint;
  readonly targetIp: bigint;
}

export interface Ip {
  readonly version: 4 | 6;
  readonly source: bigint;
  readonly destination: bigint;
  readonly protocol: number;
  readonly ttl: number;
  readonly dscp: number;
  readonly fragment?: 'first' | 'later';
}

/** TCP, UDP or SCTP. */
export interface Transport {
  readonly sourcePort: number;
  readonly destinationPort: number;
  /** Bits of `TCP_FLAG`. */
  readonly flags?: number;
}

/** ICMP or ICMPv6. `body` follows the checksum: for an echo, identifier, sequence number and data. */
export interface Icmp {
  readonly type: number;
  readonly code: number;
  readonly body: Uint8Array;
}

/** An IPv6 neighbour solicitation or advertisement, with its link-layer address options. */
export interface Neighbour {
  readonly target: bigint;
  readonly sourceMac?: bigint;
  readonly targetMac?: bigint;
}

export interface Frame {
  readonly source: bigint;
  readonly destination: bigint;
  /** Outermost first. */
  readonly vlans: readonly VlanTag[];
  /** The type after the tags, and the bytes after that. */
  readonly ethertype: number;
  readonly payload: Uint8Array;
  readonly arp?: Arp;
  readonly ip?: Ip;
  readonly transport?: Transport;
  readonly icmp?: Icmp;
  readonly neighbour?: Neighbour;
}

export function parseFrame(bytes: Uint8Array): Frame | undefined {
  if (bytes.length < ETHERNET_HEADER) return undefined;
  const { tags, ethertype, network, arp, ip } = layoutOf(bytes);
  return {
    destination: readBigint(bytes, 0, 6),
    source: readBigint(bytes, 6, 6),
    vlans: Array.from({ length: tags }, (_, index) => readTag(bytes, FIRST_TAG + index * TAG_SIZE)),
    ethertype,
    payload: bytes.subarray(network),
    ...(arp !== undefined && { arp: readArp(bytes, arp) }),
    ...(ip && { ip: readIp(bytes, network, ip) }),
    ...(ip?.hasTransport && readTransport(bytes, ip)),
  };
}

function readTag(bytes: Uint8Array, start: number): VlanTag {
  const control = readNumber(bytes, start + 2, 2);
  return { id: control & 0xfff, priority: control >> 13 };
}

function readArp(bytes: Uint8Array, start: number): Arp {
  return {
    operation: readNumber(bytes, start + 6, 2),
    senderMac: readBigint(bytes, start + 8, 6),
    senderIp: readBigint(bytes, start + 14, 4),
    targetMac: readBigint(bytes, start + 18, 6),
    targetIp: readBigint(bytes, start + 24, 4),
  };
}

function readIp(bytes: Uint8Array, start: number, { version, protocol, fragment }: IpLayout): Ip {
  const [addresses, size, ttl, dscpShift] = version === 4 ? [12, 4, 8, 2] : [8, 16, 7, 6];
  return {
    version,
    source: readBigint(bytes, start + addresses, size),
    destination: readBigint(bytes, start + addresses + size, size),
    protocol,
    ttl: readNumber(bytes, start + ttl, 1),
    dscp: (readNumber(bytes, start, 2) >> dscpShift) & 0x3f,
    ...(fragment && { fragment }),
  };
}

function readTransport(bytes: Uint8Array, ip: IpLayout): Pick<Frame, 'transport' | 'icmp' | 'neighbour'> {
  const start = ip.payload;
  if (ip.protocol !== IP_PROTOCOL.icmp && ip.protocol !== IP_PROTOCOL.icmpv6) {
    const ports = { sourcePort: readNumber(bytes, start, 2), destinationPort: readNumber(bytes, start + 2, 2) };
    const isTcp = ip.protocol === IP_PROTOCOL.tcp;
    return { transport: isTcp ? { ...ports, flags: readNumber(bytes, start + 12, 2) & 0xfff } : ports };
  }
  const body = bytes.subarray(start + 4, ip.end);
  const icmp = { type: readNumber(bytes, start, 1), code: readNumber(bytes, start + 1, 1), body };
  const offsets = neighbourLayout(bytes, ip);
  if (!offsets) return { icmp };
  const macAt = (offset?: number): bigint | undefined => (offset ? readBigint(bytes, offset, 6) : undefined);
  const target = readBigint(bytes, offsets.target, 16);
  return { icmp, neighbour: { target, sourceMac: macAt(offsets.sourceMac), targetMac: macAt(offsets.targetMac) } };
}
