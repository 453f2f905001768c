import { formatAddress, formatPrefix, parsePrefix } from '../../config/prefix.ts';
import { formatMac, parseMac } from '../../openflow/addresses.ts';
import type { LogicalPort } from './model.ts';

/** Reads entries such as `02:00:00:00:00:01 10.0.0.5 fd00::5`, and passes over words such as `dynamic`. */
export function addressesIn(entries: readonly string[], withLengths: boolean): Pick<LogicalPort, 'mac' | 'addresses'> {
  const words = entries.flatMap((entry) => entry.split(/[\s,]+/));
  const [mac] = words.flatMap((word) => parseMac(word) ?? []);
  const addresses = words
    .flatMap((word) => parsePrefix(word) ?? [])
    .map((prefix) => (withLengths ? formatPrefix(prefix) : formatAddress(prefix.version, prefix.address)));
  return { mac: mac === undefined ? undefined : formatMac(mac), addresses: [...new Set(addresses)] };
}
