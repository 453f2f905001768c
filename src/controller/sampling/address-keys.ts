/** IP addresses in a form that a `Map` takes, and that costs little to read from each sample. */
import { formatAddress, parsePrefix } from '../../config/prefix.ts';
import { pack, readNumber } from '../../packet/bytes.ts';

/** IPv4 as a number; IPv6 as one character for each of its bytes. */
export type AddressKey = number | string;

export function addressAt(bytes: Uint8Array, at: number, size: 4 | 16): AddressKey {
  return size === 4 ? readNumber(bytes, at, 4) : Reflect.apply(String.fromCharCode, null, bytes.subarray(at, at + 16));
}

export function addressKeyOf(text: string | undefined): AddressKey | undefined {
  const prefix = parsePrefix(text ?? '');
  if (!prefix) return undefined;
  return prefix.version === 4 ? Number(prefix.address) : addressAt(pack([prefix.address, 16]), 0, 16);
}

export function addressText(key: AddressKey): string {
  if (typeof key === 'number') return formatAddress(4, BigInt(key));
  return formatAddress(
    6,
    [...key].reduce((address, byte) => (address << 8n) | BigInt(byte.charCodeAt(0)), 0n),
  );
}

const UNSPECIFIED = '\0'.repeat(16);

/** Whether one station can have it. */
export function isUnicast(key: AddressKey): boolean {
  return typeof key === 'number' ? key >= 0x0100_0000 && key < 0xe000_0000 : key !== UNSPECIFIED && key[0] !== '\xff';
}

/** In one /24 or /64, so that there is hardly a router between them. */
export function areNeighbours(one: AddressKey, other: AddressKey): boolean {
  if (typeof one === 'number') return typeof other === 'number' && one >>> 8 === other >>> 8;
  return typeof other === 'string' && other.startsWith(one.slice(0, 8));
}
