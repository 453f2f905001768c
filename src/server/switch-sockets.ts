import { once } from 'node:events';
import * as net from 'node:net';
import * as tls from 'node:tls';
import type { Channel } from '../openflow/channel.ts';
import { LIMITS, limitText } from '../runtime/limits.ts';
import type { Log } from '../runtime/log.ts';
import { TokenBuckets } from '../runtime/token-bucket.ts';
import { type Address, formatTarget, type Target } from './addresses.ts';
import { ANY_NAME, type Identity, SIGNED_CLIENTS } from './certificates.ts';
import { listen } from './listen.ts';
import { SocketChannel } from './socket-channel.ts';

const FIRST_REDIAL_MS = 100;
const LONGEST_REDIAL_MS = 2000;
const DIAL_TIMEOUT_MS = 5000;
/** A switch speaks at once. Mininet first knocks with telnet, and crashes or hangs if that prints a hello. */
const FIRST_WORD_MS = 500;

interface Terms {
  /** With it, switches that call must speak TLS, and `ssl:` targets can be dialled. */
  readonly identity?: Identity;
  readonly maxCallers?: number;
}

/** The connections to real switches: those that call, and those that are dialled. */
export class SwitchSockets {
  private readonly sockets = new Set<net.Socket>();
  private readonly servers: net.Server[] = [];
  private readonly complaints = new TokenBuckets<string>({ rate: 0.1, burst: 10 });
  private stopped = false;

  constructor(
    private readonly accept: (channel: Channel) => void,
    private readonly log: Log,
    private readonly terms: Terms = {},
  ) {}

  async listen(address: Address): Promise<Target & Address> {
    const { identity, maxCallers = LIMITS.switches } = this.terms;
    const secure = identity && { tls: true };
    const take = (socket: net.Socket): void => {
      const channel = new SocketChannel(socket, formatTarget({ ...peerOf(socket), ...secure }), this.log);
      this.accept(channel.afterPeer(FIRST_WORD_MS));
    };
    const server = identity ? this.tlsServer(identity, take) : net.createServer(take);
    server.maxConnections = maxCallers;
    server.prependListener('connection', (socket) => this.track(socket));
    server.on('drop', (peer) => this.refused(peer, `there are ${limitText('switches', maxCallers, 'already')}`));
    const bound = await listen(server, address, '--openflow');
    server.on('error', ({ message }) => this.log.warn({ reason: message }, 'Could not accept an OpenFlow connection'));
    this.servers.push(server);
    return { ...bound, ...secure };
  }

  /** Keeps a connection to `target`. One outage is one line in the log. */
  dial(target: Target): void {
    const address = formatTarget(target);
    const secure = 'tls' in target && { ...this.terms.identity, ...ANY_NAME };
    const options = { ...target, timeout: DIAL_TIMEOUT_MS };
    const ready = secure ? 'secureConnect' : 'connect';
    const connect = (): net.Socket => {
      const socket = this.track(secure ? tls.connect({ ...options, ...secure }) : net.connect(options));
      return socket.once('timeout', () => socket.destroy(new Error('no answer')));
    };
    const channelOn = (socket: net.Socket): Channel =>
      new SocketChannel(socket.setTimeout(0), address, this.log, again);
    const again = async (): Promise<Channel> => {
      const socket = connect();
      await once(socket, ready);
      return channelOn(socket);
    };
    let delay = FIRST_REDIAL_MS;
    let reported = false;
    const attempt = (): void => {
      if (this.stopped) return;
      let connectedAt: number | undefined;
      const socket = connect();
      socket.once(ready, () => {
        connectedAt = performance.now();
        reported = false;
        this.accept(channelOn(socket));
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

  /** Node would drop a caller with a stranger's certificate without a word, so that check is made here. */
  private tlsServer(identity: Identity, take: (socket: net.Socket) => void): tls.Server {
    return tls
      .createServer({ ...identity, ...SIGNED_CLIENTS, rejectUnauthorized: false }, (socket) => {
        if (socket.authorized) return take(socket);
        this.refused(socket, `it has no valid certificate from --openflow-ca (${socket.authorizationError})`);
        socket.destroy();
      })
      .on('tlsClientError', (error, socket) => {
        this.refused(socket, `TLS failed: ${'reason' in error ? error.reason : error.message}`);
        socket.destroy();
      });
  }

  private refused(peer: Peer | undefined, reason: string): void {
    if (this.complaints.take(reason, Date.now()))
      this.log.warn({ address: peerOf(peer).host, reason }, 'Refused an OpenFlow connection');
  }

  private track(socket: net.Socket): net.Socket {
    this.sockets.add(socket);
    return socket.once('close', () => this.sockets.delete(socket));
  }
}

type Peer = Partial<Pick<net.Socket, 'remoteAddress' | 'remotePort'>>;

function peerOf({ remoteAddress, remotePort = 0 }: Peer = {}): Address {
  return { host: remoteAddress?.replace(/^::ffff:/, '') ?? 'unknown', port: remotePort };
}
