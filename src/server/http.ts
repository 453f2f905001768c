import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import * as https from 'node:https';
import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { getRequestListener } from '@hono/node-server';
import type { Hono } from 'hono';
import type { ApiEnv } from '../api/access/env.ts';
import { CROWDED_HEADER } from '../api/access/terms.ts';
import { readsUntilClose } from '../api/pf6800/routes.ts';
import { LIMITS } from '../runtime/limits.ts';
import type { Log } from '../runtime/log.ts';
import type { Address } from './addresses.ts';
import type { Identity } from './certificates.ts';
import { listen } from './listen.ts';
import type { Metrics } from './metrics.ts';

/** Longer than a proxy's usual minute, so that the proxy is the one that closes an idle connection. */
const KEEP_ALIVE_MS = 65_000;
const RETRY_MS = 50;
/** A connection that says nothing for this long after it opens, or sends its headers this slowly, is closed. */
const HEADERS_MS = 20_000;
/** How long a client that has been refused may go on sending its body. */
const LINGER_MS = 30_000;

/** Takes a request while there is no app here, or leaves it waiting. `waited` is in milliseconds. */
export type StandIn = (incoming: IncomingMessage, outgoing: ServerResponse, waited: number) => Promise<boolean>;

export function refuse(outgoing: ServerResponse, status: number, error: string): void {
  const body = JSON.stringify({ error });
  const headers = { 'Content-Type': 'application/json', 'Content-Length': Buffer.byteLength(body), 'Retry-After': '1' };
  outgoing.writeHead(status, headers).end(body);
}

/** It binds early, so that a port in use stops the start at once, and holds requests back until it has an app. */
export class HttpServer {
  standIn?: StandIn;
  /** Set if it speaks HTTPS. */
  identity?: Identity;
  private readonly server: Server;
  private readonly maxConnections: number;
  private readonly sockets = new Set<Socket>();
  /** Those that were within the limit at their first request. */
  private readonly served = new Set<Socket>();
  /** All others, by their ends and oldest first: those that have yet to ask, and those that came beyond the limit. */
  private readonly spare = new Map<string, Socket>();
  private listener?: ReturnType<typeof getRequestListener>;

  constructor(
    private readonly metrics: Metrics,
    private readonly log: Log,
    { identity, maxConnections = LIMITS.connections }: { identity?: Identity; maxConnections?: number } = {},
  ) {
    const options = { keepAliveTimeout: KEEP_ALIVE_MS, headersTimeout: HEADERS_MS, connectionsCheckingInterval: 5000 };
    this.identity = identity;
    this.maxConnections = maxConnections;
    this.server = identity
      ? https.createServer({ ...options, ...identity, handshakeTimeout: HEADERS_MS })
      : createServer(options);
    this.server.on('request', (incoming, outgoing) => void this.take(incoming, outgoing));
    this.server.on('connection', (socket: Socket) => this.accept(socket));
  }

  /** For connections from now on. */
  renew(identity: Identity): void {
    if (this.server instanceof https.Server) this.server.setSecureContext(identity);
    this.identity = identity;
  }

  async listen(address: Address): Promise<Address> {
    const bound = await listen(this.server, address, '--http');
    this.server.on('error', ({ message }) => this.log.warn({ reason: message }, 'Could not accept an HTTP connection'));
    return bound;
  }

  open(app: Hono<ApiEnv>): void {
    this.listener = getRequestListener(async (request, env) => {
      const response = await app.fetch(request, env);
      this.metrics.countResponse(response.status);
      return response;
    });
  }

  /** No more clients come; requests under way go on. */
  stopListening(): void {
    this.server.close();
  }

  /** Ends the app's service. Event streams never end by themselves. */
  disconnect(): void {
    this.listener = undefined;
    for (const socket of this.sockets) socket.destroy();
  }

  /** At twice the limit the oldest spare connection makes way, so that idle ones cannot keep a newcomer out. */
  private accept(socket: Socket): void {
    const ends = endsOf(socket);
    keep(this.sockets, socket);
    this.spare.set(ends, socket);
    socket.once('close', () => this.spare.get(ends) === socket && this.spare.delete(ends));
    for (const [key, oldest] of this.spare) {
      if (this.served.size + this.spare.size <= 2 * this.maxConnections) break;
      this.spare.delete(key);
      oldest.destroy();
    }
  }

  private async take(incoming: IncomingMessage, outgoing: ServerResponse): Promise<void> {
    const { socket } = incoming;
    outgoing.prependListener('finish', () => incoming.complete || discardRest(incoming));
    // An answer that is queued behind another never hears that its client has gone, so a stream there would not end.
    if (!outgoing.socket && incoming.method === 'GET') await new Promise((turn) => outgoing.once('socket', turn));
    if (!this.served.has(socket) && this.served.size < this.maxConnections) {
      this.spare.delete(endsOf(socket));
      keep(this.served, socket);
    }
    if (!this.served.has(socket)) {
      // The guard knows who may still come in. In a pair that is the leader's guard.
      incoming.headers[CROWDED_HEADER] = String(this.maxConnections);
      incoming.rawHeaders.push(CROWDED_HEADER, String(this.maxConnections));
      outgoing.setHeader('Connection', 'close');
    }
    // Here and not in the app, so that it holds for refusals, and for what a standby passes on.
    const [path = ''] = incoming.url?.split('?') ?? [];
    if (readsUntilClose({ path, header: (name) => incoming.headers[name] })) outgoing.setHeader('Connection', 'close');
    const since = performance.now();
    while (!this.listener) {
      if (socket.destroyed || (await this.standIn?.(incoming, outgoing, performance.now() - since))) return;
      await sleep(RETRY_MS);
    }
    await this.listener(incoming, outgoing);
  }
}

/**
 * Many clients read no answer before they have sent their whole body, and closing on unread bytes resets the connection.
 * So where Node or Hono would close it, only our half is closed at first (RFC 9112, section 9.6).
 */
function discardRest(incoming: IncomingMessage): void {
  const { socket } = incoming;
  incoming.unpipe().removeAllListeners('data').resume();
  socket.destroySoon = () => {
    const timer = setTimeout(() => socket.destroy(), LINGER_MS).unref();
    socket.end().once('close', () => clearTimeout(timer));
  };
}

/** The same for a TLS socket and the one beneath it. */
function endsOf({ localAddress, remoteAddress, remotePort }: Socket): string {
  return `${localAddress} ${remoteAddress} ${remotePort}`;
}

function keep(open: Set<Socket>, socket: Socket): void {
  if (!socket.destroyed) open.add(socket.once('close', () => open.delete(socket)));
}
