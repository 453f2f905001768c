/** RFC 7348, section 5. */
import { readNumber } from './bytes.ts';
import { ETHERNET_HEADER } from './layout.ts';

const HEADER = 8;
const HAS_KEY = 0x08;

/** What a UDP datagram's data holds, if it is VXLAN around a frame. */
export function parseVxlan(data: Uint8Array): { key: number; frame: Uint8Array } | undefined {
  if (data.length < HEADER + ETHERNET_HEADER || !(readNumber(data, 0, 1) & HAS_KEY)) return undefined;
  return { key: readNumber(data, 4, 3), frame: data.subarray(HEADER) };
}
