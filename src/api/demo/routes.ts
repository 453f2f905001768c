/** A hand on the simulated network, below /api/v1. See docs/reference/demo.md. */
import type { OpenAPIHono } from '@hono/zod-openapi';
import type { ApiEnv } from '../access/env.ts';
import { Router, refuse } from '../v1/router.ts';
import type { RunningDemo } from './running-demo.ts';

export function demoRoutes(demo: RunningDemo): OpenAPIHono<ApiEnv> {
  const router = new Router();
  router.add('GET /demo', () => demo.state());
  router.add('POST /demo/link', ({ body }) => demo.setCut(body, body.cut));
  router.add('POST /demo/switch', ({ body }) => demo.setRunning(body.dpid, body.running));
  router.add('POST /demo/host', ({ body }) => demo.moveStation(body.name, body.dpid, body.port));
  router.add('POST /demo/traffic', ({ body }) => demo.setTraffic(body.running));
  router.add('POST /demo/ping', async ({ body }) => ({ answered: await demo.ping(body.from, body.to) }));
  router.add('POST /demo/reset', ({ c }) => {
    const { user } = c.var;
    if (user.role !== 'admin') refuse(403, 'A reset overrides guards, so it needs the admin role');
    return demo.reset(user.name);
  });
  return router.app;
}
