import { connect, createServer, type Server, type Socket } from 'node:net';
import type { Log } from '../controller/log.ts';
import type { Channel } from '../openflow/channel.ts';
import { type Address, formatTarget, type Target } from './addresses.ts';
import { listen } from './listen.ts';
import { SocketChannel } from './socket-channel.ts';

const FIRST_REDIAL_MS = 100;
const LONGEST_REDIAL_MS = 2000;
const DIAL_TIMEOUT_MS = 5000;

/** The connections to real switches: those that call, and those that are dialled. */
export class SwitchSockets {
  private readonly sockets = new Set<Socket>();
  private readonly servers: Server[] = [];
  private stopped = false;

  constructor(
    private readonly accept: (channel: Channel) => void,
    private readonly log: Log,
  ) {}

  async listen(address: Address): Promise<Address> {
    const server = createServer((socket) => {
      const peer = { host: socket.remoteAddress?.replace(/^::ffff:/, '') ?? 'unknown', port: socket.remotePort ?? 0 };
      this.accept(new SocketChannel(this.track(socket), formatTarget(peer), this.log));
    });
    const bound = await listen(server, address, '--openflow');
    server.on('error', ({ message }) => this.log.warn({ reason: message }, 'Could not accept an OpenFlow connection'));
    this.servers.push(server);
    return bound;
  }

  /** Keeps a connection to `target`. One outage is one line in the log. */
  dial(target: Target): void {
    const address = formatTarget(target);
    let delay = FIRST_REDIAL_MS;
    let reported = false;
    const attempt = (): void => {
      if (this.stopped) return;
      let connectedAt: number | undefined;
      const socket = this.track(connect({ ...target, timeout: DIAL_TIMEOUT_MS }));
      socket.once('timeout', () => socket.destroy(new Error('no answer')));
      socket.once('connect', () => {
        connectedAt = performance.now();
        reported = false;
        this.accept(new SocketChannel(socket.setTimeout(0), address, this.log));
      });
      socket.on('error', ({ message }) => {
        if (connectedAt !== undefined || reported) return;
        reported = true;
        this.log.warn({ address, reason: message }, 'Cannot reach a switch; dialling until it answers');
      });
      socket.once('close', () => {
        // A peer that answers only to hang up is backed off from as well.
        if (connectedAt !== undefined && performance.now() - connectedAt > LONGEST_REDIAL_MS) delay = FIRST_REDIAL_MS;
        setTimeout(attempt, delay).unref();
        delay = Math.min(delay * 2, LONGEST_REDIAL_MS);
      });
    };
    attempt();
  }

  /** No more switches come; those that are connected stay. */
  stopConnecting(): void {
    this.stopped = true;
    for (const server of this.servers) server.close();
    for (const socket of this.sockets) if (socket.connecting) socket.destroy();
  }

  disconnect(): void {
    for (const socket of this.sockets) socket.destroy();
  }

  private track(socket: Socket): Socket {
    this.sockets.add(socket);
    return socket.once('close', () => this.sockets.delete(socket));
  }
}
