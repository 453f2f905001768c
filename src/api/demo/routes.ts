/** A hand on the simulated network, below /api/v1. See docs/demo.md. */
import type { OpenAPIHono } from '@hono/zod-openapi';
import { z } from 'zod';
import type { ApiEnv } from '../access/env.ts';
import { demoSchema, pingSchema } from '../v1/contract/demo.ts';
import { Router, refuse } from '../v1/router.ts';
import type { RunningDemo } from './running-demo.ts';

const name = z.string().max(200);
const port = z.int().min(1).max(0xfeff);
const running = z.boolean();

export function demoRoutes(demo: RunningDemo): OpenAPIHono<ApiEnv> {
  const router = new Router();
  router.add('GET /demo', { summary: 'The simulated network', reply: demoSchema }, () => demo.state());
  router.add(
    'POST /demo/link',
    { summary: 'Cut or restore the link at a port', body: z.strictObject({ dpid: name, port, cut: z.boolean() }) },
    ({ body }) => demo.setCut(body, body.cut),
  );
  router.add(
    'POST /demo/switch',
    { summary: 'Stop or start a switch', body: z.strictObject({ dpid: name, running }) },
    ({ body }) => demo.setRunning(body.dpid, body.running),
  );
  router.add(
    'POST /demo/host',
    { summary: 'Move a host', body: z.strictObject({ name, dpid: name, port: port.optional() }) },
    ({ body }) => demo.moveStation(body.name, body.dpid, body.port),
  );
  router.add(
    'POST /demo/traffic',
    { summary: 'Start or stop traffic', body: z.strictObject({ running }) },
    ({ body }) => demo.setTraffic(body.running),
  );
  router.add(
    'POST /demo/ping',
    { summary: 'Ping a host or an address', body: z.strictObject({ from: name, to: name }), reply: pingSchema },
    async ({ body }) => ({ answered: await demo.ping(body.from, body.to) }),
  );
  router.add('POST /demo/reset', { summary: 'Mend the network, and put back its first config' }, ({ c }) => {
    const { user } = c.var;
    if (user.role !== 'admin') refuse(403, 'A reset overrides guards, so it needs the admin role');
    return demo.reset(user.name);
  });
  return router.app;
}
