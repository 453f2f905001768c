/** Passes requests on to the leader, event streams too. A request is sent once, so no job can come twice. */
import { timingSafeEqual, X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { type IncomingMessage, request, type ServerResponse } from 'node:http';
import * as net from 'node:net';
import * as tls from 'node:tls';
import { refuse } from '../http.ts';
import type { Leader } from './election.ts';

/** The leader's secret, then the client's address. */
const CLIENT_HEADER = 'weft-relayed-for';
const DIAL_TIMEOUT_MS = 1000;

export function wasRelayed({ headers }: IncomingMessage): boolean {
  return CLIENT_HEADER in headers;
}

/** The client's address, if the request has come through another Weft that knows the secret. */
export function relayedFor(header: (name: string) => string | undefined, secret: string): string | undefined {
  const [given = '', address] = header(CLIENT_HEADER)?.split(' ') ?? [];
  const [one, other] = [Buffer.from(given), Buffer.from(secret)];
  return one.length === other.length && timingSafeEqual(one, other) ? address : undefined;
}

export class Relay {
  private leader?: Leader;
  private readonly sockets = new Set<net.Socket>();

  /** `certificate` gives this Weft's own. A leader with the same one, or one that the system trusts, is believed. */
  constructor(private readonly certificate: () => Buffer | undefined) {}

  /** What was on its way to an earlier leader will get no answer. */
  follow(leader: Leader | undefined): void {
    if (leader?.generation !== this.leader?.generation) for (const socket of this.sockets) socket.destroy();
    this.leader = leader;
  }

  get leaderUrl(): string | undefined {
    return this.leader?.url;
  }

  /** False if the leader could not be reached, and so has had nothing of the request. */
  async pass(incoming: IncomingMessage, outgoing: ServerResponse): Promise<boolean> {
    const { leader } = this;
    const socket = leader && (await this.dial(new URL(leader.url)));
    if (!leader || !socket) return false;
    const { method, url: path } = incoming;
    const headers = {
      ...incoming.headers,
      connection: 'close',
      [CLIENT_HEADER]: `${leader.secret} ${incoming.socket.remoteAddress}`,
    };
    const onward = request({ method, path, headers, createConnection: () => socket }, (answer) => {
      const { connection: _, ...passed } = answer.headers;
      // As at the leader, a stream or a refusal for want of room leaves no connection behind.
      const isLast = [429, 503].includes(answer.statusCode ?? 0) || passed['content-type'] === 'text/event-stream';
      if (isLast) outgoing.setHeader('Connection', 'close');
      outgoing.writeHead(answer.statusCode ?? 502, passed).flushHeaders();
      answer.on('error', () => outgoing.destroy()).pipe(outgoing);
    });
    onward.on('error', () => {
      // A leader that has refused a body takes no more of it, which is no reason to cut off its answer.
      if (!outgoing.headersSent)
        refuse(
          outgoing,
          502,
          'The leader went away before it answered. It may have taken the request; look at the jobs.',
        );
    });
    outgoing.once('close', () => socket.destroy());
    incoming.pipe(onward);
    return true;
  }

  private async dial({ protocol, hostname, port }: URL): Promise<net.Socket | undefined> {
    const isSecure = protocol === 'https:';
    const address = { host: hostname.replace(/^\[|\]$/g, ''), port: Number(port) || (isSecure ? 443 : 80) };
    const socket = isSecure ? tls.connect({ ...address, rejectUnauthorized: false }) : net.connect(address);
    const timer = setTimeout(() => socket.destroy(), DIAL_TIMEOUT_MS);
    const closed = new Promise<undefined>((resolve) => socket.once('close', () => resolve(undefined)));
    this.sockets.add(socket.setNoDelay(true).on('error', () => {}));
    void closed.then(() => this.sockets.delete(socket));
    const connected = once(socket, isSecure ? 'secureConnect' : 'connect').then(
      () => (this.believes(socket) ? socket : void socket.destroy()),
      () => undefined,
    );
    return Promise.race([connected, closed]).finally(() => clearTimeout(timer));
  }

  private believes(socket: net.Socket): boolean {
    if (!(socket instanceof tls.TLSSocket) || socket.authorized) return true;
    const own = this.certificate();
    return own !== undefined && new X509Certificate(own).fingerprint256 === socket.getPeerCertificate().fingerprint256;
  }
}
