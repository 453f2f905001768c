/** Bridges in a namespace cannot reach this machine's loopback. They dial a Unix socket, which leads there. */
import { connect, createServer } from 'node:net';
import type { Address } from '../addresses.ts';

export const RELAY_SOCKET = 'controller.sock';

export function runRelay(socket: string, controller: Address): void {
  createServer((bridge) => {
    const upstream = connect({ ...controller, noDelay: true });
    for (const [from, to] of [
      [bridge, upstream],
      [upstream, bridge],
    ] as const) {
      from.on('error', () => to.destroy()).pipe(to);
    }
  }).listen(socket);
}

export function isListening(address: Address): Promise<boolean> {
  return new Promise((answer) => {
    const socket = connect({ ...address, timeout: 2000 });
    const finish = (listening: boolean) => (): void => {
      socket.destroy();
      answer(listening);
    };
    socket.on('connect', finish(true)).on('error', finish(false)).on('timeout', finish(false));
  });
}
