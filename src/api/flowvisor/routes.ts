/** FlowVisor's JSON-RPC interface. */
import { type Context, Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import type { Controller } from '../../controller/controller.ts';
import type { Log } from '../../runtime/log.ts';
import type { Access } from '../access/access.ts';
import { note } from '../access/audit.ts';
import { challenge } from '../access/guard.ts';
import { type AccessRule, OPEN } from '../access/terms.ts';
import { Call } from './call.ts';
import { DIALECTS, type Dialect } from './dialects.ts';
import { METHODS } from './methods.ts';
import { CODE, RpcError, respond } from './rpc.ts';
import { signIn } from './sign-in.ts';

const MAX_BODY = 1024 * 1024;

/** Slices sign in here and nowhere else, and only the method tells a read from a write; so the route checks both. */
export const FLOWVISOR_RULES: readonly AccessRule[] = DIALECTS.flatMap(({ method, paths }) =>
  paths.map((path) => ({ method, path, ...OPEN, maxBody: MAX_BODY })),
);

export function flowvisorRoutes(controller: Controller, access: Access, log: Log): Hono {
  const { accounts } = access;
  controller.callbacks.isUser = async (name) => (await accounts.find(name)) !== undefined;
  async function serve(c: Context, dialect: Dialect): Promise<Response> {
    const caller = await signIn(c, access, controller);
    if (!caller) throw challenge(c, OPEN);
    if (c.req.method !== 'POST') {
      c.header('Allow', 'POST');
      throw new HTTPException(405, { message: 'Send JSON-RPC 2.0 requests by POST' });
    }
    const url = new URL(c.req.url);
    let calls = 0;
    const answer = await respond(await c.req.text(), {
      async call(name, params) {
        const method = METHODS.get(name);
        if (!method) throw new RpcError(CODE.method, 'there is no such method');
        // A long batch must not hold up switches and guests.
        if (calls++ > 0) await controller.clock.breathe();
        try {
          return await method(new Call(controller, accounts, caller, dialect, url, name, c), params);
        } catch (error) {
          note(c, { refused: true });
          throw error;
        }
      },
      failed: (error, method) => log.error({ err: error, method }, 'A FlowVisor call failed'),
    });
    return answer === undefined ? c.body(null, 204) : c.body(answer, 200, { 'content-type': dialect.mediaType });
  }
  const routes = new Hono();
  for (const dialect of DIALECTS) routes.on(dialect.method, [...dialect.paths], (c) => serve(c, dialect));
  return routes;
}
