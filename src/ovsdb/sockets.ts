import type { Channel } from '../openflow/channel.ts';

/** A place to dial or to listen on, as Open vSwitch spells it; with the paths of PEM files for `ssl:` and `pssl:`. */
export interface Endpoint {
  readonly target: string;
  readonly key?: string;
  readonly certificate?: string;
  readonly ca?: string;
}

export interface Listener {
  close(): void;
}

export interface UdpAddress {
  readonly host: string;
  readonly port: number;
}

export interface Receiver extends Listener {
  /** With the port that it got, if it asked for 0. */
  readonly address: UdpAddress;
}

/** The machine's sockets, handed to code that cannot import Node. */
export interface Sockets {
  /** One attempt at a `unix:`, `tcp:` or `ssl:` target. It rejects with the reason in plain words. */
  dial(endpoint: Endpoint): Promise<Channel>;
  /** On a `punix:`, `ptcp:` or `pssl:` target. */
  listen(endpoint: Endpoint, accept: (channel: Channel) => void): Promise<Listener>;
  /** Takes UDP datagrams. `from` is the sender's IP address, and `port` its port. */
  receive(address: UdpAddress, take: (bytes: Uint8Array, from: string, port?: number) => void): Promise<Receiver>;
  /** The address that this machine's packets to that one have as their source. */
  ownAddressToward(host: string): Promise<string>;
  /** The control socket of a local ovs-vswitchd, given as itself or as the run directory. */
  dialControl?(control: string): Promise<Channel>;
}

const unavailable = (): Promise<never> => Promise.reject(new Error('this Weft has no sockets'));

export const NO_SOCKETS: Sockets = {
  dial: unavailable,
  listen: unavailable,
  receive: unavailable,
  ownAddressToward: unavailable,
};

export type Target = { readonly listens: boolean } & (
  | { readonly path: string }
  | { readonly host: string; readonly port: number; readonly tls: boolean }
);

const OVSDB_PORT = 6640;
const HOST = String.raw`(?:\[(?<v6>[\da-fA-F:.]+)\]|(?<name>[\w.-]+))`;
const DIALLED = new RegExp(String.raw`^(?<kind>tcp|ssl):${HOST}(?::(?<port>\d{1,5}))?$`);
const LISTENING = new RegExp(String.raw`^p(?<kind>tcp|ssl):(?<port>\d{1,5})?(?::${HOST})?$`);

/** Unlike Open vSwitch, Weft listens on loopback alone unless the target has an address. */
export function parseTarget(text: string): Target | undefined {
  const listens = text.startsWith('p');
  const path = /^p?unix:(\/[^\0]+)$/.exec(text)?.[1];
  if (path) return { listens, path };
  const found = (listens ? LISTENING : DIALLED).exec(text)?.groups;
  const port = Number(found?.port ?? OVSDB_PORT);
  if (!found || port < 1 || port > 0xffff) return undefined;
  return { listens, host: found.v6 ?? found.name ?? '127.0.0.1', port, tls: found.kind === 'ssl' };
}
