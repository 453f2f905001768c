/** DHCP, as far as a relay needs it (RFC 1542, section 4; RFC 2131, section 2). */
import { readBigint, readNumber, writeUnsigned } from './bytes.ts';

const FIXED_PART = 236;
const OFFSET = { hops: 3, flags: 10, clientIp: 12, yourIp: 16, relay: 24, clientMac: 28 } as const;

export interface Dhcp {
  readonly isRequest: boolean;
  readonly hops: number;
  /** The client cannot take a unicast yet. */
  readonly broadcast: boolean;
  readonly clientIp: bigint;
  readonly yourIp: bigint;
  readonly relay: bigint;
  readonly clientMac: bigint;
}

export function parseDhcp(message: Uint8Array): Dhcp | undefined {
  if (message.length < FIXED_PART || (message[0] !== 1 && message[0] !== 2)) return undefined;
  return {
    isRequest: message[0] === 1,
    hops: readNumber(message, OFFSET.hops, 1),
    broadcast: readNumber(message, OFFSET.flags, 2) >= 0x8000,
    clientIp: readBigint(message, OFFSET.clientIp, 4),
    yourIp: readBigint(message, OFFSET.yourIp, 4),
    relay: readBigint(message, OFFSET.relay, 4),
    clientMac: readBigint(message, OFFSET.clientMac, 6),
  };
}

/** A request as a relay passes it on. */
export function relayedDhcp(message: Uint8Array, relay: bigint): Uint8Array {
  const copy = Uint8Array.from(message);
  writeUnsigned(copy, OFFSET.hops, 1, readNumber(message, OFFSET.hops, 1) + 1);
  writeUnsigned(copy, OFFSET.relay, 4, relay);
  return copy;
}
