import { formatAddress, parsePrefix } from '../config/prefix.ts';

/** One address, as text; nothing for a subnet. */
export function plainHost(text: string): string | undefined {
  const prefix = text.includes('/') ? undefined : parsePrefix(text.trim());
  return prefix && formatAddress(prefix.version, prefix.address);
}
