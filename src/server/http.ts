import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { getRequestListener } from '@hono/node-server';
import type { Hono } from 'hono';
import type { ApiEnv } from '../api/access/env.ts';
import type { Log } from '../controller/log.ts';
import type { Address } from './addresses.ts';
import { listen } from './listen.ts';
import type { Metrics } from './metrics.ts';

/** Longer than a proxy's usual minute, so that the proxy is the one that closes an idle connection. */
const KEEP_ALIVE_MS = 65_000;
const RETRY_MS = 50;

/** Takes a request while there is no app here, or leaves it waiting. `waited` is in milliseconds. */
export type StandIn = (incoming: IncomingMessage, outgoing: ServerResponse, waited: number) => Promise<boolean>;

/** It binds early, so that a port in use stops the start at once, and holds requests back until it has an app. */
export class HttpServer {
  standIn?: StandIn;
  private readonly server: Server;
  private listener?: ReturnType<typeof getRequestListener>;

  constructor(
    private readonly metrics: Metrics,
    private readonly log: Log,
  ) {
    this.server = createServer(
      { keepAliveTimeout: KEEP_ALIVE_MS },
      (incoming, outgoing) => void this.take(incoming, outgoing),
    );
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
    this.server.closeAllConnections();
  }

  private async take(incoming: IncomingMessage, outgoing: ServerResponse): Promise<void> {
    const since = performance.now();
    while (!this.listener) {
      if (incoming.socket.destroyed || (await this.standIn?.(incoming, outgoing, performance.now() - since))) return;
      await sleep(RETRY_MS);
    }
    await this.listener(incoming, outgoing);
  }
}
