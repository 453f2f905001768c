/** What dataflows need of a sampled frame. Unlike `parseFrame`, it takes a frame that is cut, and makes no bigint. */
import { readNumber } from '../../packet/bytes.ts';
import { ARP_OPERATION, ETHERTYPE, ICMP_TYPE, IP_PROTOCOL, TCP_FLAG } from '../../packet/index.ts';
import { type AddressKey, addressAt } from './address-keys.ts';

const TAG_TYPES = [0x8100, 0x88a8];
const LEAST_ETHERTYPE = 0x600;
/** Hop-by-hop, routing and destination options. */
const IPV6_OPTIONS = [0, 43, 60];
const IPV6_FRAGMENT = 44;
const ICMPV6_ECHO_REPLY = 129;
/** Multicast listeners, routers and neighbours. */
const ICMPV6_UPKEEP = [130, 131, 132, 133, 134, 135, 136, 143];
const IGMP = 2;
export const GRE = 47;
const BRIDGED_ETHERNET = 0x6558;
const VXLAN_HAS_KEY = 0x08;
/** IEEE 802.1's addresses for what stays on one link, less their last byte. */
const LINK_CONTROL = 0x01_80c2_0000;

export interface Header {
  sourceMac: number;
  destinationMac: number;
  /** The outer tag; 0 for none. */
  vlan: number;
  /** Of the frame without its tags, so that it is the same on each switch. */
  length: number;
  ethertype: number;
  /** Of IP, or the sender's of ARP. */
  source?: AddressKey;
  destination?: AddressKey;
  ttl: number;
  protocol: number;
  /** 0 where there is none, or it is cut off. */
  sourcePort: number;
  destinationPort: number;
  /** `opens`: a SYN or an ARP request. `accepts`: a SYN with ACK. `answers`: an echo reply, or other TCP with ACK. */
  role?: 'opens' | 'accepts' | 'answers';
  /** ARP, neighbour discovery, LLDP and their like, which make no dataflow. */
  upkeep: boolean;
  /** Where the header after IP's begins; 0 if it is not there. */
  payloadAt: number;
}

const macAt = (bytes: Uint8Array, at: number): number =>
  readNumber(bytes, at, 2) * 2 ** 32 + readNumber(bytes, at + 2, 4);

export function isGroup(mac: number): boolean {
  return Math.floor(mac / 2 ** 40) % 2 === 1;
}

function readTransport(bytes: Uint8Array, at: number, header: Header): void {
  const { protocol } = header;
  if (at + 4 > bytes.length) return;
  header.payloadAt = at;
  const type = readNumber(bytes, at, 1);
  if (protocol === IP_PROTOCOL.tcp || protocol === IP_PROTOCOL.udp || protocol === IP_PROTOCOL.sctp) {
    header.sourcePort = readNumber(bytes, at, 2);
    header.destinationPort = readNumber(bytes, at + 2, 2);
  }
  if (protocol === IP_PROTOCOL.tcp) {
    const flags = readNumber(bytes, at + 13, 1);
    if (flags & TCP_FLAG.syn) header.role = flags & TCP_FLAG.ack ? 'accepts' : 'opens';
    else if (flags & TCP_FLAG.ack) header.role = 'answers';
  } else if (protocol === IP_PROTOCOL.icmp && type === ICMP_TYPE.echoReply) header.role = 'answers';
  else if (protocol === IP_PROTOCOL.icmpv6 && type === ICMPV6_ECHO_REPLY) header.role = 'answers';
  else if (protocol === IGMP || (protocol === IP_PROTOCOL.icmpv6 && ICMPV6_UPKEEP.includes(type))) header.upkeep = true;
}

function readIpv4(bytes: Uint8Array, at: number, header: Header): void {
  header.ttl = readNumber(bytes, at + 8, 1);
  header.protocol = readNumber(bytes, at + 9, 1);
  header.source = addressAt(bytes, at + 12, 4);
  header.destination = addressAt(bytes, at + 16, 4);
  const isLaterFragment = (readNumber(bytes, at + 6, 2) & 0x1fff) !== 0;
  if (!isLaterFragment) readTransport(bytes, at + 4 * Math.max(5, readNumber(bytes, at, 1) & 15), header);
}

function readIpv6(bytes: Uint8Array, start: number, header: Header): void {
  header.protocol = readNumber(bytes, start + 6, 1);
  header.ttl = readNumber(bytes, start + 7, 1);
  header.source = addressAt(bytes, start + 8, 16);
  header.destination = addressAt(bytes, start + 24, 16);
  let at = start + 40;
  while (at + 8 <= bytes.length && (header.protocol === IPV6_FRAGMENT || IPV6_OPTIONS.includes(header.protocol))) {
    const isFragment = header.protocol === IPV6_FRAGMENT;
    header.protocol = readNumber(bytes, at, 1);
    if (isFragment && readNumber(bytes, at + 2, 2) >> 3) return;
    at += isFragment ? 8 : 8 + 8 * readNumber(bytes, at + 1, 1);
  }
  readTransport(bytes, at, header);
}

/** `length` is that of the whole frame. Gives nothing if the addresses are cut off. */
export function readHeader(bytes: Uint8Array, length: number): Header | undefined {
  let at = 12;
  while (TAG_TYPES.includes(readNumber(bytes, at, 2))) at += 4;
  const type = readNumber(bytes, at, 2);
  const destinationMac = macAt(bytes, 0);
  const header: Header = {
    sourceMac: macAt(bytes, 6),
    destinationMac,
    vlan: at > 12 ? readNumber(bytes, 14, 2) & 0xfff : 0,
    length: length - (at - 12),
    ethertype: type < LEAST_ETHERTYPE ? ETHERTYPE.none : type,
    source: undefined,
    destination: undefined,
    ttl: 0,
    protocol: 0,
    sourcePort: 0,
    destinationPort: 0,
    role: undefined,
    upkeep: type === ETHERTYPE.arp || type === ETHERTYPE.lldp || Math.floor(destinationMac / 256) === LINK_CONTROL,
    payloadAt: 0,
  };
  at += 2;
  if (bytes.length < at + (type === ETHERTYPE.ipv4 ? 20 : type === ETHERTYPE.ipv6 ? 40 : 0)) return undefined;
  if (type === ETHERTYPE.ipv4) readIpv4(bytes, at, header);
  else if (type === ETHERTYPE.ipv6) readIpv6(bytes, at, header);
  else if (type === ETHERTYPE.arp && bytes.length >= at + 18) {
    header.source = addressAt(bytes, at + 14, 4);
    if (readNumber(bytes, at + 6, 2) === ARP_OPERATION.request) header.role = 'opens';
  }
  return header;
}

/** The key of a packet of that type of tunnel, and where the Ethernet frame in it begins. */
export function encapsulated(
  bytes: Uint8Array,
  { payloadAt }: Header,
  type: string,
): { readonly key: number; readonly at: number } | undefined {
  if (type.endsWith('gre')) {
    const [checksum = 0, , key = 0, sequence = 0] = [7, 6, 5, 4].map(
      (bit) => (readNumber(bytes, payloadAt, 1) >> bit) & 1,
    );
    if (readNumber(bytes, payloadAt + 2, 2) !== BRIDGED_ETHERNET) return undefined;
    const at = payloadAt + 4 + 4 * checksum;
    return { key: key && readNumber(bytes, at, 4), at: at + 4 * (key + sequence) };
  }
  const at = payloadAt + 8;
  const [first, key] = [readNumber(bytes, at, 1), readNumber(bytes, at + 4, 3)];
  if (type === 'vxlan' && first & VXLAN_HAS_KEY) return { key, at: at + 8 };
  if (type !== 'geneve' || readNumber(bytes, at + 2, 2) !== BRIDGED_ETHERNET) return undefined;
  return { key, at: at + 8 + 4 * (first & 0x3f) };
}
