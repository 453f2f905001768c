import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import * as https from 'node:https';
import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { getRequestListener } from '@hono/node-server';
import type { Hono } from 'hono';
import type { ApiEnv } from '../api/access/env.ts';
import { LIMITS, limitText } from '../runtime/limits.ts';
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
  outgoing.writeHead(status, { 'Content-Type': 'application/json', 'Retry-After': '1' }).end(JSON.stringify({ error }));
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
    // The first too many are told why; beyond those, they are dropped.
    this.server.maxConnections = 2 * maxConnections;
    this.server.on('request', (incoming, outgoing) => void this.take(incoming, outgoing));
    this.server.on('connection', (socket) => keep(this.sockets, socket));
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

  private async take(incoming: IncomingMessage, outgoing: ServerResponse): Promise<void> {
    outgoing.prependListener('finish', () => incoming.complete || discardRest(incoming));
    if (!this.served.has(incoming.socket)) {
      if (this.served.size >= this.maxConnections) {
        outgoing.setHeader('Connection', 'close');
        return refuse(outgoing, 503, `There are ${limitText('connections', this.maxConnections, 'connections open')}`);
      }
      keep(this.served, incoming.socket);
    }
    const since = performance.now();
    while (!this.listener) {
      if (incoming.socket.destroyed || (await this.standIn?.(incoming, outgoing, performance.now() - since))) return;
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

function keep(open: Set<Socket>, socket: Socket): void {
  if (!socket.destroyed) open.add(socket.once('close', () => open.delete(socket)));
}
