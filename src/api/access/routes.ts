/** Sessions, users and tokens, below /api/v1. */
import { createRoute, OpenAPIHono, type RouteConfig } from '@hono/zod-openapi';
import type { Context } from 'hono';
import { deleteCookie, getCookie, setCookie } from 'hono/cookie';
import { HTTPException } from 'hono/http-exception';
import { z } from 'zod';
import type { Session, User } from '../v1/contract/access.ts';
import { problemSchema } from '../v1/contract/common.ts';
import { ROUTES, type Route } from '../v1/contract/routes.ts';
import { type Access, SESSION_COOKIE } from './access.ts';
import { describeChange, FIRST_USER } from './accounts.ts';
import { note } from './audit.ts';
import { SESSION_DAYS } from './credentials.ts';
import type { ApiEnv } from './env.ts';
import { type AccessRule, OPEN, SMALL_BODY } from './terms.ts';

export type ServerFacts = Omit<Session, 'user'>;
type Routes = OpenAPIHono<ApiEnv>;

export const ACCESS_RULES: readonly AccessRule[] = [
  { path: '/api/v1/session', ...OPEN, whenCrowded: true },
  { path: '/api/v1/session/demo', ...OPEN, whenCrowded: true },
  { path: '/api/v1/session/password', needs: 'viewer', despiteReadOnly: true, maxBody: SMALL_BODY },
  { path: '/api/v1/users/*', needs: 'admin', maxBody: SMALL_BODY },
  { path: '/api/v1/audit', needs: 'admin' },
  { path: '/api/v1/tokens/*', needs: 'viewer', maxBody: SMALL_BODY },
  { method: 'DELETE', path: '/api/v1/tokens/*', despiteReadOnly: true },
];

const COOKIE = { path: '/api/v1', httpOnly: true, sameSite: 'Strict' } as const;

interface Json<T> {
  description: string;
  required: true;
  content: { 'application/json': { schema: T } };
}

function json<T extends z.ZodType>(description: string, schema: T): Json<T> {
  return { description, required: true, content: { 'application/json': { schema } } };
}

function answer<T extends z.ZodType>(description: string, schema: T): Omit<Json<T>, 'required'> {
  return { description, content: json(description, schema).content };
}

const refusals = { '4XX': answer('Refused', problemSchema) };
const done = { 204: { description: 'Done' }, ...refusals };
const signedIn = { 200: answer('The session', ROUTES['GET /session'].reply), ...refusals };
const open = { security: [] } satisfies Partial<RouteConfig>;

function named(route: Route): Pick<RouteConfig, 'method' | 'path' | 'summary' | 'tags'> {
  const [method = '', path = ''] = route.split(' ');
  return {
    tags: ['Access'],
    method: method.toLowerCase() as RouteConfig['method'],
    path,
    summary: ROUTES[route].summary,
  };
}

export function accessRoutes(access: Access, facts: ServerFacts): Routes {
  const routes = new OpenAPIHono<ApiEnv>({
    defaultHook(result) {
      if (result.success) return;
      const causes = result.error.issues.map(({ path, message }) => `${path.join('.') || 'body'}: ${message}`);
      throw new HTTPException(400, { message: causes.join('; ') });
    },
  });
  addSessionRoutes(routes, access, facts);
  addPasswordRoute(routes, access);
  addUserRoutes(routes, access);
  addTokenRoutes(routes, access);
  return routes;
}

function addSessionRoutes(routes: Routes, access: Access, facts: ServerFacts): void {
  async function signOut(c: Context): Promise<void> {
    const secret = getCookie(c, SESSION_COOKIE);
    if (secret) await access.credentials.closeSession(secret);
  }
  async function signIn(c: Context, user: User): Promise<Session> {
    await signOut(c);
    note(c, { user: user.name, action: 'sign-in' });
    // Behind a proxy that ends TLS, only the page's origin shows that the browser speaks HTTPS.
    const secure = (c.req.header('origin') ?? c.req.url).startsWith('https:');
    const secret = await access.credentials.openSession(user.name);
    setCookie(c, SESSION_COOKIE, secret, { ...COOKIE, secure, maxAge: SESSION_DAYS * 86_400 });
    return { user, ...facts };
  }

  routes.openapi(createRoute({ ...named('GET /session'), ...open, responses: signedIn }), async (c) =>
    c.json({ user: await access.byCookieOrHeader(c), ...facts }, 200),
  );
  const request = { body: json('A name and its password', ROUTES['POST /session'].body) };
  routes.openapi(createRoute({ ...named('POST /session'), ...open, request, responses: signedIn }), async (c) => {
    const { name, password } = c.req.valid('json');
    note(c, { action: 'sign-in' });
    const user = await access.byPassword(c, name, password);
    if (!user) throw new HTTPException(401, { message: 'Wrong name or password' });
    return c.json(await signIn(c, user), 200);
  });
  routes.openapi(createRoute({ ...named('POST /session/demo'), ...open, responses: signedIn }), async (c) => {
    if (!facts.openDemo) throw new HTTPException(403, { message: 'This is not an open demo; sign in by password' });
    return c.json(await signIn(c, await access.accounts.require(FIRST_USER)), 200);
  });
  routes.openapi(createRoute({ ...named('DELETE /session'), ...open, responses: done }), async (c) => {
    note(c, { user: (await access.byCookieOrHeader(c))?.name, action: 'sign-out' });
    await signOut(c);
    deleteCookie(c, SESSION_COOKIE, COOKIE);
    return c.body(null, 204);
  });
}

/** It asks for the current password, so that a token or an open browser is not enough to take an account over. */
function addPasswordRoute(routes: Routes, access: Access): void {
  const request = { body: json('The current password and the new one', ROUTES['POST /session/password'].body) };
  routes.openapi(createRoute({ ...named('POST /session/password'), request, responses: done }), async (c) => {
    const { current, password } = c.req.valid('json');
    const { name } = c.var.user;
    note(c, { detail: describeChange({ password }) });
    if (!(await access.byPassword(c, name, current)))
      throw new HTTPException(400, { message: 'The current password is wrong' });
    await access.accounts.put(name, { password, keepsSession: (await access.sessionOf(c))?.id }, 'existing');
    return c.body(null, 204);
  });
}

function addUserRoutes(routes: Routes, { accounts }: Access): void {
  const params = z.object({ name: z.string() });
  const { query, body, reply } = ROUTES['PUT /users/{name}'];
  routes.openapi(
    createRoute({
      ...named('GET /users'),
      responses: { 200: answer('Every user', ROUTES['GET /users'].reply), ...refusals },
    }),
    async (c) => c.json(await accounts.list(), 200),
  );
  routes.openapi(
    createRoute({
      ...named('PUT /users/{name}'),
      request: { params, query, body: json('What is left out stays as it is', body) },
      responses: { 200: answer('The user', reply), ...refusals },
    }),
    async (c) => {
      const change = c.req.valid('json');
      note(c, { detail: describeChange(change) });
      return c.json(await accounts.put(c.req.valid('param').name, change, c.req.valid('query').expect), 200);
    },
  );
  routes.openapi(createRoute({ ...named('DELETE /users/{name}'), request: { params }, responses: done }), async (c) => {
    await accounts.remove(c.req.valid('param').name);
    return c.body(null, 204);
  });
}

function addTokenRoutes(routes: Routes, { credentials }: Access): void {
  const { body, reply } = ROUTES['POST /tokens'];
  routes.openapi(
    createRoute({
      ...named('GET /tokens'),
      responses: { 200: answer("One's own; for an admin, everyone's", ROUTES['GET /tokens'].reply), ...refusals },
    }),
    async (c) => c.json(await credentials.tokens(c.var.user), 200),
  );
  routes.openapi(
    createRoute({
      ...named('POST /tokens'),
      request: { body: json('Without days, it lasts until it is revoked', body) },
      responses: { 201: answer('The secret is shown once', reply), ...refusals },
    }),
    async (c) => {
      const { label, days } = c.req.valid('json');
      const token = await credentials.issueToken(c.var.user.name, label, days);
      note(c, { detail: `token ${token.id}` });
      return c.json(token, 201);
    },
  );
  routes.openapi(
    createRoute({
      ...named('DELETE /tokens/{id}'),
      request: { params: z.object({ id: z.string() }) },
      responses: done,
    }),
    async (c) => {
      await credentials.revokeToken(c.var.user, c.req.valid('param').id);
      return c.body(null, 204);
    },
  );
}
