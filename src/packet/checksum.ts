/** The Internet checksum (RFC 1071) and SCTP's CRC32c (RFC 4960 appendix B). */
import { readNumber, writeUnsigned } from './bytes.ts';
import { type IpLayout, layoutOf } from './layout.ts';
import { IP_PROTOCOL } from './numbers.ts';

const CHECKSUM_OFFSET: Readonly<Record<number, number>> = {
  [IP_PROTOCOL.icmp]: 2,
  [IP_PROTOCOL.icmpv6]: 2,
  [IP_PROTOCOL.tcp]: 16,
  [IP_PROTOCOL.udp]: 6,
};

function sum(bytes: Uint8Array, start: number, end: number): number {
  let total = 0;
  for (let at = start; at < end; at += 2) total += (bytes[at] ?? 0) * 256 + (at + 1 < end ? (bytes[at + 1] ?? 0) : 0);
  return total;
}

function complement(total: number): number {
  let folded = total;
  while (folded > 0xffff) folded = (folded % 0x10000) + Math.floor(folded / 0x10000);
  return 0xffff - folded;
}

/** The sum of all that the transport's checksum covers. */
function transportSum(bytes: Uint8Array, network: number, ip: IpLayout): number {
  const body = sum(bytes, ip.payload, ip.end);
  if (ip.protocol === IP_PROTOCOL.icmp) return body;
  return body + pseudoHeaderSum(bytes, network, ip);
}

function pseudoHeaderSum(bytes: Uint8Array, network: number, ip: IpLayout): number {
  const addresses = ip.version === 4 ? sum(bytes, network + 12, network + 20) : sum(bytes, network + 8, network + 40);
  return addresses + ip.protocol + (ip.end - ip.payload);
}

/** A sender that leaves the checksum to its network card puts only the sum of the pseudo-header in the field. */
export function isChecksumUnfinished(bytes: Uint8Array): boolean {
  const { network, ip } = layoutOf(bytes);
  const offset = ip?.hasTransport ? CHECKSUM_OFFSET[ip.protocol] : undefined;
  if (!ip || offset === undefined) return false;
  const begun = 0xffff - complement(pseudoHeaderSum(bytes, network, ip));
  return readNumber(bytes, ip.payload + offset, 2) === begun && complement(transportSum(bytes, network, ip)) !== 0;
}

/** UDP sends a zero checksum as all ones, since zero means that it has none. */
function writeTransportChecksum(bytes: Uint8Array, at: number, protocol: number, checksum: number): void {
  writeUnsigned(bytes, at, 2, checksum === 0 && protocol === IP_PROTOCOL.udp ? 0xffff : checksum);
}

function sctpChecksum(bytes: Uint8Array, ip: IpLayout): number {
  let crc = -1;
  for (let at = ip.payload; at < ip.end; at++) {
    crc ^= at >= ip.payload + 8 && at < ip.payload + 12 ? 0 : (bytes[at] ?? 0);
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0x82f63b78 : 0);
  }
  return ~crc;
}

function flipSctpChecksum(bytes: Uint8Array, ip: IpLayout, bits: number): void {
  const view = new DataView(bytes.buffer, bytes.byteOffset + ip.payload + 8, 4);
  view.setInt32(0, view.getInt32(0, true) ^ bits, true);
}

/** Fills in the checksums of a new frame, whose checksum fields are zero. */
export function withChecksums(bytes: Uint8Array): Uint8Array {
  const { network, ip } = layoutOf(bytes);
  if (ip?.version === 4) writeUnsigned(bytes, network + 10, 2, complement(sum(bytes, network, ip.payload)));
  if (!ip?.hasTransport) return bytes;
  const offset = CHECKSUM_OFFSET[ip.protocol];
  if (offset === undefined) flipSctpChecksum(bytes, ip, sctpChecksum(bytes, ip));
  else writeTransportChecksum(bytes, ip.payload + offset, ip.protocol, complement(transportSum(bytes, network, ip)));
  return bytes;
}

/**
 * Brings the checksums of `after`, a rewritten copy of `before`, up to date by the difference alone (RFC 1624).
 * So a first fragment stays right, and a damaged packet stays damaged.
 */
export function adjustChecksums(before: Uint8Array, after: Uint8Array, network: number, ip: IpLayout): void {
  const adjusted = (at: number, was: number, is: number): number =>
    complement(0xffff - readNumber(before, at, 2) + complement(was) + is);
  if (ip.version === 4) {
    const checksum = adjusted(network + 10, sum(before, network, ip.payload), sum(after, network, ip.payload));
    writeUnsigned(after, network + 10, 2, checksum);
  }
  if (!ip.hasTransport) return;
  const offset = CHECKSUM_OFFSET[ip.protocol];
  if (offset === undefined) {
    flipSctpChecksum(after, ip, sctpChecksum(before, ip) ^ sctpChecksum(after, ip));
    return;
  }
  const at = ip.payload + offset;
  if (ip.protocol === IP_PROTOCOL.udp && readNumber(before, at, 2) === 0) return;
  const [was, is] = [transportSum(before, network, ip), transportSum(after, network, ip)];
  if (was !== is) writeTransportChecksum(after, at, ip.protocol, adjusted(at, was, is));
}
