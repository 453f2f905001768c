/** An IP address with a prefix length. */
import { formatIpv4, formatIpv6, parseIpv4, parseIpv6 } from '../openflow/addresses.ts';

export interface Prefix {
  readonly version: 4 | 6;
  readonly address: bigint;
  readonly length: number;
}

const BITS = { 4: 32, 6: 128 } as const;

/** A bare address has the full length. */
export function parsePrefix(text: string): Prefix | undefined {
  const [, written = '', digits] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(text) ?? [];
  const version = written.includes(':') ? 6 : 4;
  const address = version === 4 ? parseIpv4(written) : parseIpv6(written);
  const length = digits === undefined ? BITS[version] : Number(digits);
  return address === undefined || length > BITS[version] ? undefined : { version, address, length };
}

/** For text that the schema has already checked. */
export function prefixOf(text: string): Prefix {
  const prefix = parsePrefix(text);
  if (!prefix) throw new RangeError(`'${text}' is not an IP address`);
  return prefix;
}

export function formatAddress(version: 4 | 6, address: bigint): string {
  return version === 4 ? formatIpv4(address) : formatIpv6(address);
}

export function formatPrefix({ version, address, length }: Prefix): string {
  return `${formatAddress(version, address)}/${length}`;
}

export function netmaskOf({ version, length }: Pick<Prefix, 'version' | 'length'>): bigint {
  return ((1n << BigInt(length)) - 1n) << BigInt(BITS[version] - length);
}

export function networkOf(prefix: Prefix): bigint {
  return prefix.address & netmaskOf(prefix);
}

export function contains(prefix: Prefix, address: bigint): boolean {
  return (address & netmaskOf(prefix)) === networkOf(prefix);
}

/** Within the subnet, and neither its first address nor its last. */
export function isUsableIn(prefix: Prefix, address: bigint): boolean {
  return contains(prefix, address) && address !== networkOf(prefix) && contains(prefix, address + 1n);
}
