/** The headers of VXLAN (RFC 7348) and Geneve (RFC 8926), as a UDP datagram's payload. */
import { pack, readNumber } from '../../packet/bytes.ts';

const HEADER_BYTES = 8;

/** A header's first word: VXLAN's flag that it has a key; Geneve's type for Ethernet, with no options. */
const FIRST_WORDS = { vxlan: 0x0800_0000, geneve: 0x0000_6558 } as const;

export type TunnelType = keyof typeof FIRST_WORDS;
export const TUNNEL_TYPES = Object.keys(FIRST_WORDS) as TunnelType[];

export interface Wrapped {
  readonly type: TunnelType;
  readonly key: bigint;
  readonly frame: Uint8Array;
}

export function wrap({ type, key, frame }: Wrapped): Uint8Array {
  return pack([FIRST_WORDS[type], 4], [BigInt.asUintN(24, key), 3], [0, 1], frame);
}

export function unwrap(payload: Uint8Array): Wrapped | undefined {
  const type = TUNNEL_TYPES.find((each) => FIRST_WORDS[each] === readNumber(payload, 0, 4));
  return type && { type, key: BigInt(readNumber(payload, 4, 3)), frame: payload.subarray(HEADER_BYTES) };
}
