/** Parts of a frame that has been read, for making another from it. */
import { pack, readNumber } from './bytes.ts';
import type { Frame } from './frame.ts';
import { ETHERTYPE } from './numbers.ts';

const UDP_HEADER = 8;

const ipv4HeaderLength = ({ payload }: Frame): number => (readNumber(payload, 0, 1) & 0xf) * 4;

/** The same contents and priority, to another MAC and on another VLAN, where 0 is none. */
export function reframed(frame: Frame, destination: bigint, vlan: number): Uint8Array {
  const tag = vlan ? pack([ETHERTYPE.vlan, 2], [((frame.vlans[0]?.priority ?? 0) << 13) | vlan, 2]) : pack();
  return pack([destination, 6], [frame.source, 6], tag, [frame.ethertype, 2], frame.payload);
}

/** Of UDP over IPv4. */
export function udpDataOf(frame: Frame): Uint8Array {
  const start = ipv4HeaderLength(frame);
  return frame.payload.subarray(start + UDP_HEADER, start + readNumber(frame.payload, start + 4, 2));
}

/** What follows the checksum in an ICMP error about this IPv4 packet (RFC 792). */
export function icmpErrorBody(frame: Frame): Uint8Array {
  return pack([0, 4], frame.payload.subarray(0, ipv4HeaderLength(frame) + 8));
}
