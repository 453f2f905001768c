import { expect, onTestFinished, test, vi } from 'vitest';
import { type PageWeftOptions, startPageWeft } from '../../../mocks/weft.ts';
import { dpidOf } from '../../simulator/index.ts';
import { basic, testApp } from '../access/app.testkit.ts';

const soon = (check: () => unknown) => vi.waitFor(check, { timeout: 15_000 });

async function start(options: PageWeftOptions) {
  const weft = await startPageWeft(options);
  onTestFinished(weft.stop);
  const send = (path: string, body?: object) =>
    weft.answer(
      `/api/v1${path}`,
      new Request('http://localhost', body && { method: 'POST', body: JSON.stringify(body) }),
    );
  const json = async (path: string, body?: object) => (await send(path, body)).json();
  const pings = (from: string, to: string, answered = true) =>
    soon(async () => expect(await json('/demo/ping', { from, to })).toEqual({ answered }));
  return { controller: weft.controller, send, json, pings };
}

test('a real network has no demo routes', async () => {
  const { status, send } = await testApp();
  const actions = ['link', 'switch', 'host', 'traffic', 'ping', 'reset'].map((name) => `POST /api/v1/demo/${name}`);
  for (const route of ['GET /api/v1/demo', ...actions]) expect(await status(route, basic('admin')), route).toBe(404);
  expect(await (await send('GET /api/v1/openapi.json', basic('admin'))).text()).not.toContain('"/demo');
});

test('a host on campus roams, and is lost with its switch', async () => {
  const { send, json, pings } = await start({ network: 'campus' });
  await pings('staff-1', 'staff-6');
  await pings('staff-1', 'students-1', false);
  await send('/demo/host', { name: 'staff-1', dpid: '1' });
  await pings('staff-1', 'staff-6');
  expect(await json('/stations')).toContainEqual(
    expect.objectContaining({ at: { dpid: dpidOf(1), port: 8, portName: 'eth8' } }),
  );
  await send('/demo/switch', { dpid: '0x1', running: false });
  await pings('staff-1', 'staff-6', false);
});

test('a reset mends the network, and puts back the first config', async () => {
  const { controller, send, json, pings } = await start({ network: 'leaf-spine' });
  const [state, { value }] = [await json('/demo'), await json('/config')];
  const request = { method: 'set', params: { path: 'vtn:green,description', value: 'Changed' } };
  expect(await json('/jobs?wait=true', request)).toMatchObject({ status: 'FINISHED' });
  await send('/demo/link', { ...state.links[0].b, cut: true });
  await send('/demo/switch', { dpid: '0x113', running: false });
  await send('/demo/host', { name: 'red-lb', dpid: '0x213' });
  await send('/demo/traffic', { running: false });
  await pings('red-lb', 'red-web1', false);

  expect((await send('/demo/reset', {})).status).toBe(204);
  expect(await json('/demo')).toEqual(state);
  expect((await json('/config')).value).toEqual(value);
  expect(await json(`/diff?from=${controller.config.revision - 1}`)).toMatchObject({ total: 1 });
  await pings('red-lb', 'red-web2');
});

test('bad requests are refused with the cause, and change nothing', async () => {
  const { send, json } = await start({ network: 'small', role: 'operator' });
  const before = await json('/demo');
  for (const [what, body, status, words] of [
    ['link', { dpid: '1', port: 1, cut: true }, 404, 'has no link'],
    ['link', { dpid: '1', port: 0, cut: true }, 400, 'port'],
    ['switch', { dpid: '9', running: false }, 404, "no switch '9'"],
    ['host', { name: 'nobody', dpid: '1' }, 404, "no host 'nobody'"],
    ['host', { name: 'red-1', ...before.links[0].a }, 409, 'leads to a switch'],
    ['ping', { from: 'red-1', to: '10.0.0.999' }, 404, '10.0.0.999'],
    ['reset', {}, 403, 'admin'],
  ] as const) {
    const response = await send(`/demo/${what}`, body);
    expect([response.status, (await response.json()).error]).toEqual([status, expect.stringContaining(words)]);
  }
  expect(await json('/demo')).toEqual(before);
});
