/** Weft's values as the guide's answers spell them. */
import { netmaskOf, prefixOf } from '../../config/prefix.ts';
import { formatIpv4 } from '../../openflow/addresses.ts';

export function showDpid(dpid: string): string {
  return dpid.replace(/(.{4})(?=.)/g, '$1-');
}

export function showMac(mac: string): string {
  return mac.replaceAll(':', '').replace(/(.{4})(?=.)/g, '$1.');
}

/** In UTC. */
export function showTime(at: number): string {
  return new Date(at).toISOString().slice(0, 19).replace('T', ' ');
}

export function showLatest(times: readonly (number | undefined)[]): string | undefined {
  const known = times.filter((at) => at !== undefined);
  return known.length > 0 ? showTime(Math.max(...known)) : undefined;
}

export function showHex(value: bigint | number, digits: number): string {
  return value.toString(16).padStart(digits, '0');
}

export function showAddress(address: string | undefined): { ipaddr?: string; netmask?: string } {
  if (address === undefined) return {};
  const prefix = prefixOf(address);
  return { ipaddr: formatIpv4(prefix.address), netmask: formatIpv4(netmaskOf(prefix)) };
}

export function showFlags(names: readonly string[]): Record<string, true> {
  return Object.fromEntries(names.map((name) => [name, true]));
}

export const upOrDown = (isUp: unknown): string => (isUp ? 'up' : 'down');
export const onOrOff = (isOn: unknown): string => (isOn ? 'on' : 'off');
export const yesOrNo = (isSo: unknown): string => (isSo ? 'yes' : 'no');
