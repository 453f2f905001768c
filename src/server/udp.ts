/** UDP sockets that only receive. */
import { createSocket, type Socket } from 'node:dgram';
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import type { Receiver, Sockets, UdpAddress } from '../ovsdb/sockets.ts';
import { attempt, type Log } from '../runtime/log.ts';
import { formatAddress } from './addresses.ts';
import { explaining } from './system-errors.ts';

/** Holds a burst while the event loop is busy. The kernel may grant less. */
const BUFFER_BYTES = 4 << 20;
const DISCARD_PORT = 9;

async function socketFor(host: string): Promise<[Socket, string]> {
  const { address, family } = await lookup(host);
  return [createSocket({ type: family === 6 ? 'udp6' : 'udp4', recvBufferSize: BUFFER_BYTES }), address];
}

export function receiveDatagrams(
  place: UdpAddress,
  take: Parameters<Sockets['receive']>[1],
  log: Log,
): Promise<Receiver> {
  return explaining(`cannot listen on UDP ${formatAddress(place)}`, async () => {
    const [socket, host] = await socketFor(place.host);
    socket.on('message', (bytes, { address, port }) =>
      attempt(log, 'read a datagram', () => take(bytes, address.replace(/^::ffff:/, ''), port)),
    );
    await once(socket.bind(place.port, host), 'listening').catch((error) => {
      socket.close();
      throw error;
    });
    socket.on('error', ({ message }) => log.warn({ reason: message }, 'Could not receive a datagram'));
    return { address: { host, port: socket.address().port }, close: () => void socket.close() };
  });
}

/** Connecting a UDP socket chooses a route, and sends nothing. */
export function ownAddressToward(host: string): Promise<string> {
  return explaining(`cannot reach ${host}`, async () => {
    const [socket, address] = await socketFor(host);
    try {
      socket.connect(DISCARD_PORT, address);
      await once(socket, 'connect');
      return socket.address().address;
    } finally {
      socket.close();
    }
  });
}
