import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import type { Server } from 'node:net';
import ipaddr from 'ipaddr.js';
import { messageOf } from '../runtime/log.ts';
import { type Address, formatAddress } from './addresses.ts';
import { codeOf } from './system-errors.ts';

const REASONS: Readonly<Record<string, string>> = {
  EADDRINUSE: 'the port is in use',
  EADDRNOTAVAIL: 'this machine has no such address',
  EACCES: 'this user may not open that port',
  ENOTFOUND: 'the name is unknown',
};

/** Gives the address that was bound, with the port that the system chose. `flag` is the option that named it. */
export async function listen(server: Server, address: Address, flag: string): Promise<Address> {
  try {
    await once(server.listen(address), 'listening');
  } catch (error) {
    throw cannotListen(address, flag, error);
  }
  const bound = server.address();
  return bound && typeof bound === 'object' ? { host: bound.address, port: bound.port } : address;
}

/** A name is looked up once, so that the address that is judged is the one that is bound. */
export async function resolveAddress(address: Address, flag: string): Promise<Address> {
  try {
    return { ...address, host: (await lookup(address.host)).address };
  } catch (error) {
    throw cannotListen(address, flag, error);
  }
}

export function isLoopback({ host }: Address): boolean {
  return ipaddr.isValid(host) && ipaddr.process(host).range() === 'loopback';
}

function cannotListen(address: Address, flag: string, error: unknown): Error {
  const reason = REASONS[codeOf(error)];
  return new Error(
    `Cannot listen on ${formatAddress(address)}: ${reason ?? messageOf(error)}. Change it with ${flag}.`,
  );
}
