import { readNumber } from '../../packet/bytes.ts';
import { type Frame, IP_PROTOCOL } from '../../packet/index.ts';

const UDP_HEADER = 8;

/** What a frame with UDP over IPv4 carries. */
export function udpPayloadOf({ ip, payload }: Frame): Uint8Array | undefined {
  if (ip?.version !== 4 || ip.protocol !== IP_PROTOCOL.udp) return undefined;
  return payload.subarray(4 * (readNumber(payload, 0, 1) & 0xf) + UDP_HEADER, readNumber(payload, 2, 2));
}
