/** A packet that fits a match. */
import { FIELDS, type FieldName } from '../openflow/fields.ts';
import { maskOf, termOf } from '../openflow/match.ts';
import type { Match, Term } from '../openflow/model.ts';
import { isArp } from '../openflow/prerequisites.ts';
import { pack, writeUnsigned } from '../packet/bytes.ts';
import { withChecksums } from '../packet/checksum.ts';
import { buildEthernet, buildIp, ETHERTYPE, ICMPV6_TYPE, IP_PROTOCOL } from '../packet/index.ts';
import { ETHERNET_HEADER } from '../packet/layout.ts';
import { Packet } from './packet.ts';

const ETHERNET = { source: 0n, destination: 0n };
const IPV6_FRAGMENT = 44;
const LATER_FRAGMENT = 2;
/** A frame says these by its shape. */
const SHAPING = new Set([FIELDS.eth_type, FIELDS.nw_proto, FIELDS.ip_frag]);

type Reader = (name: FieldName) => number | undefined;

/** What the match does not ask for is zero, as in `ovs-appctl ofproto/trace`. `misfitOf` tells whether it fits. */
export function specimenOf(match: Match, leastLength = 0): Packet {
  const given: Reader = (name) => {
    const term = termOf(match, name);
    return term && Number(term.value);
  };
  return match.reduce(
    (packet, term) => (SHAPING.has(term.field) ? packet : packet.with(term.field, term.value, maskOf(term))),
    Packet.arriving(padded(blankFrame(given, leastLength), leastLength), 0),
  );
}

/** A term that the packet does not meet. For a specimen, one that no frame that Weft builds can meet. */
export function misfitOf(packet: Packet, match: Match): Term | undefined {
  const isOutOfReach = ({ field, value }: Term): boolean =>
    value !== 0n && (field === FIELDS.packet_type || field === FIELDS.actset_output);
  return match.find((term) => isOutOfReach(term) || (packet.read(term.field) & maskOf(term)) !== term.value);
}

function padded(bytes: Uint8Array, length: number): Uint8Array {
  return bytes.length < length ? pack(bytes, new Uint8Array(length - bytes.length)) : bytes;
}

function blankFrame(given: Reader, length: number): Uint8Array {
  const ethertype = given('eth_type') ?? 0;
  if (ethertype === ETHERTYPE.ipv4) return blankDatagram(4, given, length);
  if (ethertype === ETHERTYPE.ipv6) return blankDatagram(6, given, length);
  const arp = pack([1, 2], [ETHERTYPE.ipv4, 2], [6, 1], [4, 1]);
  return buildEthernet(ETHERNET, ethertype, isArp(ethertype) ? arp : new Uint8Array());
}

function blankDatagram(version: 4 | 6, given: Reader, length: number): Uint8Array {
  const ip = { version, source: 0n, destination: 0n, ttl: 0 };
  const protocol = given('nw_proto') ?? 0;
  const fragment = given('ip_frag') ?? 0;
  const headers = ETHERNET_HEADER + (version === 4 ? 20 : fragment ? 48 : 40);
  const payload = blankPayload(version, protocol, given, length - headers);
  const isLater = (fragment & LATER_FRAGMENT) !== 0;
  if (fragment === 0) return buildIp(ETHERNET, ip, protocol, payload);
  if (version === 6)
    return buildIp(ETHERNET, ip, IPV6_FRAGMENT, pack([protocol, 1], [0, 1], [isLater ? 8 : 1, 2], [0, 4], payload));
  const frame = buildIp(ETHERNET, ip, protocol, payload);
  writeUnsigned(frame, ETHERNET_HEADER + 6, 2, isLater ? 1 : 0x2000);
  writeUnsigned(frame, ETHERNET_HEADER + 10, 2, 0);
  frame.set(payload, ETHERNET_HEADER + 20);
  return withChecksums(frame);
}

/** It is filled up to `length` where its protocol allows. */
function blankPayload(version: 4 | 6, protocol: number, given: Reader, length: number): Uint8Array {
  if (protocol === IP_PROTOCOL.tcp) return padded(pack([0, 12], [0x50, 1], [0, 7]), length);
  if (protocol === IP_PROTOCOL.udp) return padded(pack([0, 4], [Math.max(8, length), 2], [0, 2]), length);
  if (protocol === IP_PROTOCOL.sctp) return new Uint8Array(Math.max(12, length));
  if (protocol === IP_PROTOCOL.icmp) return new Uint8Array(Math.max(8, length));
  // With nothing after it, the number of an IPv6 extension header stays the packet's protocol.
  if (protocol !== IP_PROTOCOL.icmpv6) return new Uint8Array(version === 4 ? Math.max(0, length) : 0);
  const type = given('icmpv6_type') ?? 0;
  if (type !== ICMPV6_TYPE.neighbourSolicitation && type !== ICMPV6_TYPE.neighbourAdvertisement)
    return new Uint8Array(Math.max(8, length));
  const options = (['nd_sll', 'nd_tll'] as const).flatMap((name, index) =>
    given(name) === undefined ? [] : [pack([index + 1, 1], [1, 1], [0, 6])],
  );
  return pack([type, 1], [0, 23], ...options);
}
