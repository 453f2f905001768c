/** Walks every route of every API as each kind of caller. A new route is held to the default, or must be named here. */
import { Hono } from 'hono';
import { expect, onTestFinished, test } from 'vitest';
import { startPageWeft } from '../../mocks/weft.ts';
import { add } from '../config/request.testkit.ts';
import { basic, type Fields, testApp } from './access/app.testkit.ts';
import { demoRoutes } from './demo/routes.ts';
import { METHODS } from './flowvisor/methods.ts';
import { RESOURCES } from './pf6800/routes.ts';
import { ROUTES } from './v1/contract/routes.ts';

const USERS = ['viewer', 'operator'];
const ANYONE = ['nobody', 'wrong password', 'wall link', 'slice', ...USERS];

/** The first that matches counts. */
const WHO_MAY: [RegExp, string[]][] = [
  [/^GET (\/|\/ui|\/ui\/.*|\/healthz)$/, ANYONE],
  [/^(GET|POST|DELETE) \/api\/v1\/session$/, ANYONE],
  [/ \/api\/v1\/(users|audit|session\/demo|demo\/reset|webhooks\/1\/test)/, []],
  [/^GET \/api\/v1\/wall\/events$/, ['wall link', ...USERS]],
  [/ \/flowvisor\/?$|^POST \/$/, ['slice', ...USERS]],
  [/ \/add-job$/, ['operator']],
  [/ \/(job-status|api\/v1\/tokens|api\/v1\/session\/password)/, USERS],
  [/^POST \/api\/v1\/(paths|trace|what-if|what-if\/each|switches\/1\/lint)$/, USERS],
  [/^POST \/stats\/(flow|flowdesc|aggregateflow)\/1\/?$/, USERS],
  [/^GET \/api\/v1\/jobs\/1\/request$/, ['operator']],
  [/ \/api\/v1\/captures/, ['operator']],
  [/^GET /, USERS],
  [/./, ['operator']],
];

async function start() {
  const page = await startPageWeft({ network: 'small' });
  onTestFinished(page.stop);
  const pages = new Hono().get('*', (c) => c.text('a page'));
  const weft = await testApp({ demoRoutes: demoRoutes(page.demo), pages });
  const slice = add('slice:lab', { controller: 'tcp:127.0.0.1:6633', password: "lab's password" });
  expect(await weft.controller.jobs.run({ request: slice, user: 'operator', admin: true, source: 'v1' })).toMatchObject(
    {
      status: 'FINISHED',
    },
  );
  const { secret } = await (await weft.send('POST /api/v1/wall/links', basic('admin'), { label: 'hall' })).json();
  const callers: Record<string, Fields> = {
    nobody: {},
    'wrong password': basic('admin', 'wrong'),
    'wall link': { authorization: `Bearer ${secret}` },
    slice: basic('lab'),
    viewer: basic('viewer'),
    operator: basic('operator'),
  };
  return { ...weft, callers };
}

/** Netspoc's clients expect every refusal as 400. */
async function wasLetIn(answer: Response) {
  if (answer.status === 400)
    return !/^(Missing 'user'|Local authentication|User is not auth)/.test(await answer.text());
  await answer.body?.cancel();
  expect(answer.status).not.toBe(429);
  return answer.status !== 401 && answer.status !== 403;
}

test('each route lets in those that it should, and nobody else', async () => {
  const { app, send, callers } = await start();
  const declared = [
    ...app.routes.filter(({ path }) => path !== '/*'),
    ...RESOURCES.map(({ uri }) => ({ method: 'ALL', path: uri })),
  ];
  const routes = new Set(
    declared.flatMap(({ method, path }) =>
      (method === 'ALL' ? ['GET', 'POST', 'PUT', 'DELETE'] : [method]).map(
        (one) => `${one} ${path.replace(/:\w+(\{.*?\})?|\{\w+\}|\*/g, '1')}`,
      ),
    ),
  );
  expect(routes.size).toBeGreaterThan(500);
  const surprises = [];
  for (const route of routes) {
    const [, expected = []] = WHO_MAY.find(([pattern]) => pattern.test(route)) ?? [];
    for (const [who, headers] of Object.entries(callers)) {
      const body = route.startsWith('GET') ? undefined : {};
      // A GET has no body, and Netspoc's routes read theirs first.
      if (!body && /add-job|job-status/.test(route)) continue;
      if ((await wasLetIn(await send(route, headers, body))) !== expected.includes(who))
        surprises.push(`${route} as ${who}`);
    }
  }
  expect(surprises).toEqual([]);
});

test('no FlowVisor method lets a viewer write, or a slice write beyond itself', async () => {
  const { send, callers, controller } = await start();
  await controller.jobs.run({
    request: add('slice:other', { controller: 'tcp:127.0.0.1:6634' }),
    user: 'admin',
    source: 'v1',
  });
  const { revision } = controller.config;
  const other = { 'slice-name': 'other' };
  const attempts = [
    {},
    other,
    { ...other, password: 'new' },
    { ...other, 'drop-policy': 'rule' },
    { ...other, 'recv-lldp': true },
    { 'slice-name': 'third', 'controller-url': 'tcp:127.0.0.1:6635', 'admin-contact': 'a', password: 'new' },
    [{ dpid: '1', priority: 1, match: {}, 'slice-action': [{ 'slice-name': 'lab', permission: 7 }] }],
    ...[{ enabled: true }, { facility: 'LOG_LOCAL1' }, { ident: 'x' }, { 'track-flows': true }],
  ];
  const writers = new Set<string>();
  for (const method of METHODS.keys()) {
    for (const params of attempts) {
      for (const who of ['viewer', 'slice']) {
        const { error } = await (
          await send('POST /flowvisor', callers[who], { jsonrpc: '2.0', id: 1, method, params })
        ).json();
        if (error?.message.includes('permission denied')) writers.add(method);
      }
    }
  }
  expect(writers.size).toBeGreaterThan(20);
  expect(controller.config.revision).toBe(revision);
});

test("the native API serves the routes of the contract's table, and no others", async () => {
  const served = (await start()).app.routes
    .filter(({ path }) => path.startsWith('/api/v1/'))
    .map(({ method, path }) => `${method} ${path.replace('/api/v1', '').replace(/:(\w+)/g, '{$1}')}`);
  expect(new Set(served)).toEqual(new Set(Object.keys(ROUTES)));
});
