/** Addresses as the command line spells them. */
import { isIPv6 } from 'node:net';
import { MAX_SOCKET_PATH } from '../config/hosts.ts';
import { OPENFLOW_PORT } from '../config/listeners.ts';

export { OPENFLOW_PORT };

export interface Address {
  readonly host: string;
  readonly port: number;
}

export type Target = (Address & { readonly tls?: boolean }) | { readonly path: string };

export function parseAddress(text: string, defaultPort?: number): Address {
  const [, bracketed, name, digits] = /^(?:\[(.+)\]|([\w.-]+))(?::(\d+))?$/.exec(text) ?? [];
  const host = bracketed !== undefined && isIPv6(bracketed) ? bracketed : name;
  const port = digits === undefined ? defaultPort : Number(digits);
  if (host === undefined || port === undefined || /^\d+$/.test(host)) {
    throw new Error('Write HOST:PORT, such as 127.0.0.1:8080 or [::1]:8080.');
  }
  if (port > 65_535) throw new Error('A port is at most 65535.');
  return { host, port };
}

export function parseTarget(text: string): Target {
  const [, scheme, rest = ''] = /^(tcp|ssl|unix):(.+)$/.exec(text) ?? [];
  if (scheme === undefined) throw new Error('Write tcp:HOST[:PORT], ssl:HOST[:PORT] or unix:PATH.');
  if (scheme === 'unix') {
    if (Buffer.byteLength(rest) > MAX_SOCKET_PATH) {
      throw new Error(`A socket's path has at most ${MAX_SOCKET_PATH} bytes; use a relative path or a link.`);
    }
    return { path: rest };
  }
  const address = parseAddress(rest, OPENFLOW_PORT);
  if (address.port === 0) throw new Error('Port 0 cannot be dialled.');
  return scheme === 'ssl' ? { ...address, tls: true } : address;
}

export function formatAddress({ host, port }: Address): string {
  return `${isIPv6(host) ? `[${host}]` : host}:${port}`;
}

export function formatTarget(target: Target): string {
  return 'path' in target ? `unix:${target.path}` : `${target.tls ? 'ssl' : 'tcp'}:${formatAddress(target)}`;
}

/** For messages and logs. */
export function withoutPassword(url: string): string {
  return url.replace(/([?&]\w*password=)[^&]*/gi, '$1…').replace(/^(\w+:\/\/[^:/]*):.*@/, '$1@');
}
