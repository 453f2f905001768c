import { once } from 'node:events';
import { type AddressInfo, connect } from 'node:net';
import { serve } from '@hono/node-server';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { add, tenant } from '../../../config/request.testkit.ts';
import { systemClock } from '../../../runtime/clock.ts';
import { dpidOf, ring, SimulatedNetwork } from '../../../simulator/index.ts';
import { basic, DAY_MS, type Fields, testApp } from '../../access/app.testkit.ts';
import type { Board } from '../contract/wall.ts';

const EVENTS = 'GET /api/v1/wall/events';
const PATIENCE_MS = 10_000;

/** Two switches, each in its own domain and with its own tenant. */
async function appWithWalls(options: Parameters<typeof testApp>[0] = {}) {
  const app = await testApp(options);
  const net = new SimulatedNetwork({ ...ring(2), links: [] }, systemClock);
  onTestFinished(() => net.stop());
  net.connect((channel) => app.controller.accept(channel));
  await vi.waitFor(() => expect(app.controller.network.switches.get(dpidOf(2))?.synced).toBe(true), PATIENCE_MS);
  const land = (request: object, crq?: string) => app.controller.jobs.run({ request, user: 'ann', source: 'v1', crq });
  await land(add('domain:east', { switches: [dpidOf(1)] }));
  await land(add('domain:west', { switches: [dpidOf(2)] }));
  await land(tenant('acme', [1, 1]), 'Before rival comes');
  await land(tenant('rival', [2, 1], [2, 77]));

  async function makeLink(grant: object = {}) {
    const response = await app.send('POST /api/v1/wall/links', basic('operator'), { label: 'Lobby', ...grant });
    const { id, secret }: { id: string; secret: string } = await response.json();
    return { id, secret, bearer: { authorization: `Bearer ${secret}` } };
  }

  async function watch(headers: Fields, route = EVENTS) {
    const reader = (await app.send(route, headers)).body?.getReader();
    onTestFinished(() => reader?.cancel());
    const wall = {
      text: '',
      ended: false,
      boards: (): Board[] => Array.from(wall.text.matchAll(/board\ndata: (.*)/g), ([, json = '']) => JSON.parse(json)),
    };
    void (async () => {
      for (let next = await reader?.read(); next?.value; next = await reader?.read())
        wall.text += new TextDecoder().decode(next.value);
      wall.ended = true;
    })();
    await vi.waitFor(() => expect(wall.text).toContain('"snapshot"'), PATIENCE_MS);
    return wall;
  }
  return { ...app, net, land, makeLink, watch };
}

describe('a wall link', () => {
  test('opens the wall and no other route of any API, however it is presented', async () => {
    const { app, makeLink, send, status, controller } = await appWithWalls({ openOfctl: true });
    const { secret, bearer } = await makeLink();
    const { revision } = controller.config;
    const closed = app.routes
      .filter(({ method, path }) => method !== 'ALL' && !/^\/(healthz|api\/v1\/(session.*|wall\/events))$/.test(path))
      .map(({ method, path }) => `${method} ${path.replaceAll(/:\w+/g, '1')}`);
    const job = { ...add('vtn:new', {}), user: 'operator', pass: secret };
    for (const route of [...closed, 'GET /vtns.json', 'POST /vtns.json', 'POST /stats/flowentry/add']) {
      const { status } = await send(route, bearer, route.startsWith('GET') ? undefined : job);
      expect(status, route).toBeOneOf(/add-job|job-status/.test(route) ? [400, 401] : [401]);
    }
    for (const headers of [basic('operator', secret), { cookie: `weft_session=${secret}` }])
      expect(await status('GET /api/v1/switches', headers)).toBe(401);
    expect(await (await send('GET /api/v1/session', bearer)).json()).not.toHaveProperty('user');
    expect(controller.config.revision).toBe(revision);
    expect(await status('HEAD /api/v1/wall/events', bearer)).toBe(200);
  });

  test('is stored as a digest, and is no token', async () => {
    const { makeLink, accountStore, send, status } = await appWithWalls();
    const { id, secret } = await makeLink({ views: ['tenant:acme'] });
    const listed = await (await send('GET /api/v1/wall/links', basic('viewer'))).json();
    expect(listed).toMatchObject([{ id, label: 'Lobby', user: 'operator', views: ['tenant:acme'] }]);
    expect(JSON.stringify([listed, accountStore.credentials()])).not.toContain(secret.slice(-20));
    expect(await (await send('GET /api/v1/tokens', basic('admin'))).json()).toEqual([]);
    expect(await status(`DELETE /api/v1/tokens/${id}`, basic('admin'))).toBe(404);
  });

  test.each([
    [{ label: ' ' }, /^label/],
    [{ views: [] }, /^views/],
    [{ views: ['switch:1'] }, /expected all, domain:NAME or tenant:NAME/],
    [{ views: ['tenant:nobody'] }, /there is no tenant nobody/],
    [{ days: 99_999 }, /^days/],
  ])('is not made from %o', async (grant, reason) => {
    const { send, access } = await testApp();
    const response = await send('POST /api/v1/wall/links', basic('operator'), { label: 'Lobby', ...grant });
    expect([response.status, await response.json()]).toEqual([400, { error: expect.stringMatching(reason) }]);
    expect(await access.wallLinks.list()).toEqual([]);
  });

  test('ends its own open walls when it is revoked, expires or loses its user', async () => {
    const { makeLink, watch, send, status, skip, access } = await appWithWalls();
    const links = [await makeLink(), await makeLink({ days: 1 }), await makeLink()];
    const walls = await Promise.all(links.map(({ bearer }) => watch(bearer)));
    const ended = (...expected: boolean[]) =>
      vi.waitFor(() => expect(walls.map((wall) => wall.ended)).toEqual(expected), PATIENCE_MS);
    expect(await status(`DELETE /api/v1/wall/links/${links[0]?.id}`, basic('operator'))).toBe(204);
    await ended(true, false, false);
    expect(await (await send(EVENTS, links[0]?.bearer)).json()).toEqual({ error: expect.stringContaining('revoked') });
    skip(DAY_MS);
    await ended(true, true, false);
    await access.accounts.remove('operator');
    await ended(true, true, true);
  });
});

describe('a wall', () => {
  test("of a tenant's link hears nothing of other tenants", async () => {
    const { makeLink, watch, status, net } = await appWithWalls();
    const { bearer } = await makeLink({ views: ['tenant:acme'] });
    const [wall, whole] = [await watch(bearer), await watch(basic('viewer'))];
    net.station('h1').announce();
    await vi.waitFor(() => expect(wall.boards().at(-1)?.stations).toBe(1), PATIENCE_MS);
    net.switch(1).stop();
    await vi.waitFor(() => expect(wall.boards().at(-1)?.alarms).toEqual({ all: 1, failing: 1 }), PATIENCE_MS);
    expect(wall.boards().at(-1)).toMatchObject({
      jobs: [{ status: 'FINISHED' }],
      footprint: { switches: [dpidOf(1)] },
    });
    expect(whole.text).toContain('rival');
    expect(wall.text).not.toContain('rival');
    expect(whole.text).not.toContain('"mac"');
    for (const views of ['all', 'tenant:rival', 'tenant:acme,domain:east'])
      expect(await status(`${EVENTS}?views=${views}`, bearer)).toBe(403);
  });

  test('of a link stays with its tenant through renames, and never shows the next of that name', async () => {
    const { makeLink, watch, land } = await appWithWalls();
    const rename = (name: string, to: string) => ({ method: 'rename', params: { path: `vtn:${name}`, to } }) as const;
    const shown = async (headers: Fields) => (await watch(headers)).boards().at(-1);
    const first = await makeLink({ views: ['tenant:acme'] });
    await land(rename('acme', 'old'));
    await land(rename('rival', 'acme'));
    const second = await makeLink({ views: ['tenant:acme'] });
    await land(rename('old', 'older'));
    expect(await shown(first.bearer)).toMatchObject({ renamedTo: 'tenant:older', missing: false });
    expect(await shown(second.bearer)).toEqual(expect.not.objectContaining({ renamedTo: expect.anything() }));
    await land({ method: 'delete', params: { path: 'vtn:older' } });
    await vi.waitFor(async () => expect(await shown(first.bearer)).toMatchObject({ missing: true }), PATIENCE_MS);
    expect(await shown(second.bearer)).toMatchObject({ missing: false });
  });

  test('of a domain gets only its switches, and loses one that leaves', async () => {
    const { watch, land } = await appWithWalls();
    const wall = await watch(basic('viewer'), `${EVENTS}?views=domain:east,domain:gone`);
    expect(wall.boards()).toMatchObject([
      { switches: { all: 1 }, alarms: { all: 0 }, missing: false },
      { missing: true },
    ]);
    expect(wall.text).not.toContain(dpidOf(2));
    await land({ method: 'delete', params: { path: 'domain:east' } });
    await vi.waitFor(() => expect(wall.text).toContain(`"removed":["${dpidOf(1)}"]`), PATIENCE_MS);
  });
});

test('a client that stops reading is dropped, others go on, and it gets a new snapshot', async () => {
  const { app, land, watch } = await appWithWalls();
  const complaints = vi.spyOn(console, 'error').mockImplementation(() => {});
  onTestFinished(() => complaints.mockRestore());
  const server = serve({ fetch: app.fetch, hostname: '127.0.0.1', port: 0, overrideGlobalObjects: false });
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const client = connect((server.address() as AddressInfo).port, '127.0.0.1').on('error', () => {});
  onTestFinished(() => void client.destroy());
  const [served] = await once(server, 'connection');
  client.write(
    `GET /api/v1/events HTTP/1.1\r\nHost: localhost\r\nAuthorization: ${basic('viewer').authorization}\r\n\r\n`,
  );
  await once(client, 'data');
  client.pause();
  const wall = await watch(basic('viewer'));

  let jobs = 0;
  for (; !served.destroyed && jobs < 200; jobs++) {
    await land(add(`vtn:t${jobs}`, {}), 'x'.repeat(2 << 20));
    await new Promise((resolve) => setTimeout(resolve, 40));
  }
  expect(served.destroyed).toBe(true);
  expect(wall.ended).toBe(false);
  expect((await watch(basic('viewer'), 'GET /api/v1/events')).text.includes(`"name":"t${jobs - 1}"`)).toBe(true);
}, 60_000);
