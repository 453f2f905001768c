/** Every API behind one guard. */
import { OpenAPIHono } from '@hono/zod-openapi';
import { type Context, Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import { version } from '../../package.json';
import type { Controller } from '../controller/controller.ts';
import { StoreFailure } from '../controller/store/store.ts';
import type { Clock } from '../runtime/clock.ts';
import { OverLimit } from '../runtime/limits.ts';
import type { Log } from '../runtime/log.ts';
import { type Access, SESSION_COOKIE } from './access/access.ts';
import { OPEN_OFCTL_USER } from './access/accounts.ts';
import type { AuditLog } from './access/audit.ts';
import { auditRoutes } from './access/audit-routes.ts';
import type { ApiEnv } from './access/env.ts';
import { guard, securityHeaders } from './access/guard.ts';
import { rateLimit } from './access/rate-limit.ts';
import { ACCESS_RULES, accessRoutes } from './access/routes.ts';
import { type AccessRule, OPEN, READING, termsFrom } from './access/terms.ts';
import { FLOWVISOR_RULES, flowvisorRoutes } from './flowvisor/routes.ts';
import { describeKeys, idempotency } from './idempotency/answers.ts';
import { NETSPOC_RULES, netspocRoutes } from './netspoc/routes.ts';
import { OFCTL_RULES, ofctlRoutes } from './ofctl/routes.ts';
import { pf6800ErrorText } from './pf6800/errors.ts';
import { isPf6800Path, pf6800Api } from './pf6800/routes.ts';
import { STREAM_RULES } from './v1/router.ts';
import { v1Routes } from './v1/routes.ts';
import { WALL_RULES, wallRoutes } from './v1/wall/routes.ts';

export interface AppOptions {
  readonly controller: Controller;
  readonly access: Access;
  readonly audit?: AuditLog;
  readonly clock: Clock;
  readonly log: Log;
  /** Prometheus text. */
  readonly metrics: () => Promise<string>;
  /** The console's files, served at /ui. */
  readonly pages?: Hono;
  /** Lower-case names of this server, beside IP addresses and `localhost`. */
  readonly allowedHosts?: readonly string[];
  readonly demo?: boolean;
  /** What drives a demo's simulated network. They join the native API. */
  readonly demoRoutes?: OpenAPIHono<ApiEnv>;
  readonly openDemo?: boolean;
  /** The ofctl_rest API needs no credentials. */
  readonly openOfctl?: boolean;
}

const RULES: readonly AccessRule[] = [
  { method: 'GET', path: '/', ...OPEN, page: true, whenCrowded: true },
  { method: 'GET', path: '/ui/*', ...OPEN, page: true, whenCrowded: true },
  { method: 'GET', path: '/healthz', ...OPEN, whenCrowded: true },
  { path: '/api/v1/*', cookie: true },
  ...STREAM_RULES,
  // Only jobs, lint and the repair of drift carry many rules.
  ...[
    'alarms/*',
    'hosts/*',
    'captures/*',
    'demo/*',
    'drift/*',
    'paths',
    'trace',
    'what-if',
    'what-if/each',
    'switches/:dpid/packet-out',
  ].map((path) => ({
    path: `/api/v1/${path}`,
    maxBody: 2 ** 20,
  })),
  // A refused request may hold a secret in a place where none is looked for.
  { method: 'GET', path: '/api/v1/jobs/:id/request', needs: 'operator' },
  // Frames hold what stations say to each other.
  { path: '/api/v1/captures/*', needs: 'operator' },
  { method: 'POST', path: '/api/v1/jobs/preview', writes: false },
  ...['paths', 'trace', 'what-if', 'what-if/each'].map((name) => ({
    method: 'POST',
    path: `/api/v1/${name}`,
    ...READING,
  })),
  { method: 'POST', path: '/api/v1/switches/:dpid/lint', ...READING },
  ...ACCESS_RULES,
  ...WALL_RULES,
  ...NETSPOC_RULES,
  ...OFCTL_RULES,
  ...FLOWVISOR_RULES,
];

export function createApp(options: AppOptions): Hono<ApiEnv> {
  const { controller, access, clock, log, metrics, pages, allowedHosts = [] } = options;
  const app = new Hono<ApiEnv>();
  const rules = options.openOfctl ? [...RULES, { path: '/stats/*', anonymous: OPEN_OFCTL_USER }] : RULES;
  app.use(securityHeaders, rateLimit(access, clock, controller.limits.rate));
  if (options.audit) app.use(options.audit.recorder(termsFrom(rules), access.addressOf));
  app.use(guard({ access, rules, allowedHosts, readOnly: controller.readOnly, limits: controller.limits }));
  app.use(idempotency(termsFrom(rules), clock));
  app.route('/api/v1', nativeApi(options));
  app.route('/', netspocRoutes(controller, access, clock));
  app.route('/', ofctlRoutes(controller));
  app.route('/', flowvisorRoutes(controller, access, log));
  app.use(pf6800Api(controller));
  app.get('/healthz', (c) => c.json({ status: 'ok' }));
  app.get('/metrics', async (c) => c.text(await metrics(), 200, { 'Content-Type': 'text/plain; version=0.0.4' }));
  if (pages) {
    for (const path of ['/', '/ui']) app.get(path, (c) => c.redirect('/ui/'));
    app.route('/ui', pages);
  }
  app.notFound((c) => problem(c, 404, `There is no route ${c.req.method} ${c.req.path}`));
  app.onError((error, c) => {
    if (error instanceof HTTPException) return problem(c, error.status, error.message);
    if (error instanceof OverLimit) {
      if (error.passing) c.header('Retry-After', '1');
      return problem(c, error.passing ? 503 : 413, error.message);
    }
    if (error instanceof StoreFailure) return problem(c, 507, error.message);
    // A client that hangs up in the middle of its body is no fault of the server's.
    if (!c.req.raw.signal.aborted)
      log.error({ err: error, method: c.req.method, path: c.req.path }, 'A request failed');
    return problem(c, 500, "Internal error; the server's log has the cause");
  });
  return app;
}

function nativeApi({
  controller,
  access,
  audit,
  demo = false,
  demoRoutes,
  openDemo = false,
}: AppOptions): OpenAPIHono<ApiEnv> {
  const api = new OpenAPIHono<ApiEnv>();
  api.route('/', accessRoutes(access, { demo, openDemo, readOnly: controller.readOnly }));
  api.route('/', v1Routes(controller));
  if (audit) api.route('/', auditRoutes(audit));
  api.route('/', wallRoutes(controller, access));
  if (demoRoutes) api.route('/', demoRoutes);
  describeKeys(api.openAPIRegistry, termsFrom(RULES));
  const schemes = {
    basic: { type: 'http', scheme: 'basic' },
    bearer: { type: 'http', scheme: 'bearer' },
    cookie: { type: 'apiKey', in: 'cookie', name: SESSION_COOKIE },
  } as const;
  for (const [name, scheme] of Object.entries(schemes)) {
    api.openAPIRegistry.registerComponent('securitySchemes', name, scheme);
  }
  return api.doc31('/openapi.json', {
    openapi: '3.1.0',
    info: { title: 'Weft', version },
    servers: [{ url: '/api/v1' }],
    security: Object.keys(schemes).map((name) => ({ [name]: [] })),
  });
}

function problem(c: Context, status: ContentfulStatusCode, error: string): Response {
  if (isPf6800Path(c.req.path)) return c.text(pf6800ErrorText(error), status);
  const plain = NETSPOC_RULES.some(({ path }) => path === c.req.path);
  return plain ? c.text(`${error}\n`, status) : c.json({ error }, status);
}
