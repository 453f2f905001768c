import { createServer, type Server } from 'node:http';
import { getRequestListener } from '@hono/node-server';
import type { Hono } from 'hono';
import type { ApiEnv } from '../api/access/env.ts';
import type { Log } from '../controller/log.ts';
import type { Address } from './addresses.ts';
import { listen } from './listen.ts';
import type { Metrics } from './metrics.ts';

/** Longer than a proxy's usual minute, so that the proxy is the one that closes an idle connection. */
const KEEP_ALIVE_MS = 65_000;

/** It binds early, so that a port in use stops the start at once, and holds requests back until `open`. */
export class HttpServer {
  private readonly server: Server;
  private opened?: () => void;
  private readonly ready = new Promise<void>((resolve) => {
    this.opened = resolve;
  });

  constructor(
    app: Hono<ApiEnv>,
    metrics: Metrics,
    private readonly log: Log,
  ) {
    const listener = getRequestListener(async (request, env) => {
      await this.ready;
      const response = await app.fetch(request, env);
      metrics.countResponse(response.status);
      return response;
    });
    this.server = createServer({ keepAliveTimeout: KEEP_ALIVE_MS }, listener);
  }

  async listen(address: Address): Promise<Address> {
    const bound = await listen(this.server, address, '--http');
    this.server.on('error', ({ message }) => this.log.warn({ reason: message }, 'Could not accept an HTTP connection'));
    return bound;
  }

  open(): void {
    this.opened?.();
  }

  /** No more clients come; requests under way go on. */
  stopListening(): void {
    this.server.close();
  }

  /** Event streams never end by themselves. */
  disconnect(): void {
    this.server.closeAllConnections();
  }
}
