/** Where a frame's headers begin. A header has an offset only if all of it is there. */
import { readNumber } from './bytes.ts';
import { ETHERTYPE, ICMPV6_TYPE, IP_PROTOCOL } from './numbers.ts';

export const ETHERNET_HEADER = 14;
export const FIRST_TAG = 12;
export const TAG_SIZE = 4;

export interface Layout {
  readonly tags: number;
  readonly ethertype: number;
  /** Where the Ethernet header and its tags end. */
  readonly network: number;
  readonly arp?: number;
  readonly ip?: IpLayout;
}

export interface IpLayout {
  readonly version: 4 | 6;
  /** The protocol after any IPv6 extension headers. */
  readonly protocol: number;
  readonly fragment?: 'first' | 'later';
  /** Where the IP headers end, and where the datagram does: Ethernet may pad it. */
  readonly payload: number;
  readonly end: number;
  /** Whether `payload` starts with a whole TCP, UDP, SCTP or ICMP header. */
  readonly hasTransport: boolean;
}

const TRANSPORT_HEADER: Readonly<Record<number, number>> = {
  [IP_PROTOCOL.icmp]: 8,
  [IP_PROTOCOL.tcp]: 20,
  [IP_PROTOCOL.udp]: 8,
  [IP_PROTOCOL.icmpv6]: 4,
  [IP_PROTOCOL.sctp]: 12,
};

/** RFC 8200 section 4. */
const EXTENSION = { hopByHop: 0, routing: 43, fragment: 44, authentication: 51, destination: 60 } as const;
const EXTENSIONS: ReadonlySet<number> = new Set(Object.values(EXTENSION));

export function layoutOf(bytes: Uint8Array): Layout {
  let tags = 0;
  let network = ETHERNET_HEADER;
  let type = readNumber(bytes, FIRST_TAG, 2);
  while ((type === ETHERTYPE.vlan || type === ETHERTYPE.serviceVlan) && network + TAG_SIZE <= bytes.length) {
    tags++;
    network += TAG_SIZE;
    type = readNumber(bytes, network - 2, 2);
  }
  const ethertype = Math.max(type, ETHERTYPE.none);
  if (ethertype === ETHERTYPE.ipv4) return { tags, ethertype, network, ip: ipv4Layout(bytes, network) };
  if (ethertype === ETHERTYPE.ipv6) return { tags, ethertype, network, ip: ipv6Layout(bytes, network) };
  const isArp = (ethertype === ETHERTYPE.arp || ethertype === ETHERTYPE.rarp) && isEthernetArp(bytes, network);
  return { tags, ethertype, network, arp: isArp ? network : undefined };
}

function isEthernetArp(bytes: Uint8Array, start: number): boolean {
  const fits = start + 28 <= bytes.length;
  return fits && readNumber(bytes, start, 4) === 0x0001_0800 && readNumber(bytes, start + 4, 2) === 0x0604;
}

function ipv4Layout(bytes: Uint8Array, start: number): IpLayout | undefined {
  const first = readNumber(bytes, start, 1);
  const payload = start + (first & 0xf) * 4;
  const end = start + readNumber(bytes, start + 2, 2);
  if (first >> 4 !== 4 || payload < start + 20 || payload > end || payload > bytes.length) return undefined;
  const flags = readNumber(bytes, start + 6, 2);
  const fragment = fragmentOf(flags & 0x1fff, flags & 0x2000);
  return ipLayout(4, readNumber(bytes, start + 9, 1), payload, Math.min(end, bytes.length), fragment);
}

function ipv6Layout(bytes: Uint8Array, start: number): IpLayout | undefined {
  let payload = start + 40;
  if (payload > bytes.length || readNumber(bytes, start, 1) >> 4 !== 6) return undefined;
  const end = Math.min(payload + readNumber(bytes, start + 4, 2), bytes.length);
  let protocol = readNumber(bytes, start + 6, 1);
  let fragment: IpLayout['fragment'];
  while (EXTENSIONS.has(protocol)) {
    const size = extensionSize(protocol, readNumber(bytes, payload + 1, 1));
    if (payload + size > end) break;
    if (protocol === EXTENSION.fragment) {
      const flags = readNumber(bytes, payload + 2, 2);
      fragment = fragmentOf(flags >> 3, flags & 1);
      if (fragment === 'later') break;
    }
    protocol = readNumber(bytes, payload, 1);
    payload += size;
  }
  return ipLayout(6, protocol, payload, end, fragment);
}

function extensionSize(protocol: number, length: number): number {
  if (protocol === EXTENSION.fragment) return 8;
  return protocol === EXTENSION.authentication ? (length + 2) * 4 : (length + 1) * 8;
}

function fragmentOf(offset: number, more: number): IpLayout['fragment'] {
  if (offset !== 0) return 'later';
  return more ? 'first' : undefined;
}

function ipLayout(
  version: 4 | 6,
  protocol: number,
  payload: number,
  end: number,
  fragment: IpLayout['fragment'],
): IpLayout {
  const foreignIcmp = protocol === (version === 4 ? IP_PROTOCOL.icmpv6 : IP_PROTOCOL.icmp);
  const header = foreignIcmp ? undefined : TRANSPORT_HEADER[protocol];
  const hasTransport = header !== undefined && fragment !== 'later' && payload + header <= end;
  return { version, protocol, fragment, payload, end, hasTransport };
}

/** Offsets in a neighbour solicitation or advertisement (RFC 4861 sections 4.3, 4.4 and 4.6.1). */
export interface NeighbourLayout {
  readonly target: number;
  readonly sourceMac?: number;
  readonly targetMac?: number;
}

export function neighbourLayout(bytes: Uint8Array, ip: IpLayout | undefined): NeighbourLayout | undefined {
  if (!ip?.hasTransport || ip.protocol !== IP_PROTOCOL.icmpv6 || ip.payload + 24 > ip.end) return undefined;
  const type = bytes[ip.payload];
  if (type !== ICMPV6_TYPE.neighbourSolicitation && type !== ICMPV6_TYPE.neighbourAdvertisement) return undefined;
  if (bytes[ip.payload + 1] !== 0) return undefined;
  const macs = new Map<number, number>();
  for (let option = ip.payload + 24; option + 8 <= ip.end; ) {
    const size = readNumber(bytes, option + 1, 1) * 8;
    if (size === 0) return undefined;
    if (size === 8) macs.set(readNumber(bytes, option, 1), option + 2);
    option += size;
  }
  return { target: ip.payload + 8, sourceMac: macs.get(1), targetMac: macs.get(2) };
}
