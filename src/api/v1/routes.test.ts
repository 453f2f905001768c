import { expect, onTestFinished, test, vi } from 'vitest';
import { add, flowsOf, tenant } from '../../config/request.testkit.ts';
import { systemClock } from '../../runtime/clock.ts';
import { ring, SimulatedNetwork } from '../../simulator/index.ts';
import { basic, testApp } from '../access/app.testkit.ts';
import type { StreamEvent } from './contract/events.ts';

async function appWithSwitch() {
  const app = await testApp();
  const net = new SimulatedNetwork({ ...ring(1), links: [] }, systemClock);
  onTestFinished(() => net.stop());
  net.connect((channel) => app.controller.accept(channel));
  const call = async (route: string, body?: unknown, user = 'operator') => {
    const response = await app.send(route.replace(' ', ' /api/v1'), basic(user), body);
    return { status: response.status, body: await response.json().catch(() => undefined) };
  };
  await vi.waitFor(async () => expect((await call('GET /switches')).body).toMatchObject([{ state: 'up' }]), 10_000);
  return { ...app, net, call };
}

test('a job is queued, lands, and stays in history with its changes', async () => {
  const { call } = await appWithSwitch();
  const queued = await call('POST /jobs', {
    ...add(flowsOf(1), 'cookie=4611686018427387909,actions=drop'),
    crq: 'CRQ 7',
  });
  expect(queued).toMatchObject({ status: 202, body: { id: '1', status: 'WAITING', user: 'operator' } });
  await vi.waitFor(async () => expect((await call('GET /jobs/1/status')).body).toEqual({ status: 'FINISHED' }), 10_000);
  expect((await call('GET /jobs/1/status', undefined, 'viewer')).body).toEqual({ status: 'DENIED' });
  expect((await call('GET /jobs/2/status')).body).toEqual({ status: 'UNKNOWN' });
  expect((await call('GET /jobs')).body).toMatchObject([
    { crq: 'CRQ 7', switches: [{ state: 'confirmed', added: 1 }] },
  ]);
  expect((await call('GET /jobs/1/changes')).body).toContainEqual({
    path: flowsOf(1),
    after: 'cookie=0x4000000000000005, actions=drop',
  });
  for (const dpid of ['1', '0x1', '00:00:00:00:00:00:00:01', '0000-0000-0000-0001']) {
    expect((await call(`GET /switches/${dpid}/flows`)).body.flows).toMatchObject([
      { cookie: '0x4000000000000005', owner: 'operator' },
    ]);
  }
});

test.each<[string, unknown, number, RegExp]>([
  ['POST /jobs', '{', 400, /not JSON/],
  ['POST /jobs', { params: {} }, 400, /^method: /],
  ['POST /jobs', `{"method":"add","params":{"value":${'['.repeat(9000)}${']'.repeat(9000)}}}`, 400, /nested/],
  ['GET /switches/zz/flows', undefined, 400, /not a datapath ID/],
  ['GET /switches/9/flows', undefined, 404, /no switch/],
  ['GET /switches/1/flows?filter=tabel=3', undefined, 400, /column 1.*did you mean/],
  ['GET /switches/1/flows?limit=-1', undefined, 400, /^limit: /],
  ['GET /config?path=vtn:none', undefined, 404, /nothing is there/],
  ['DELETE /switches/1', undefined, 409, /is connected/],
  ['POST /switches/1/packet-out', { actions: 'output:1', packet: 'abc' }, 400, /hexadecimal/],
])('%s refuses bad input with its cause', async (route, body, status, reason) => {
  const { call } = await appWithSwitch();
  expect(await call(route, body)).toEqual({ status, body: { error: expect.stringMatching(reason) } });
});

test('a switch that is away answers 409, and can be forgotten', async () => {
  const { call, net } = await appWithSwitch();
  net.switch(1).stop();
  await vi.waitFor(async () => expect((await call('GET /switches/1/flows')).status).toBe(409), 10_000);
  expect((await call('DELETE /switches/1')).status).toBe(204);
  expect((await call('GET /switches')).body).toEqual([]);
});

test('the event stream gives a snapshot, then what changes', async () => {
  const { call, send } = await appWithSwitch();
  const reader = (await send('GET /api/v1/events', basic('viewer'))).body?.getReader();
  onTestFinished(() => reader?.cancel());
  const next = async (): Promise<StreamEvent> =>
    JSON.parse(new TextDecoder().decode((await reader?.read())?.value).slice(5));
  const first = await next();
  expect(first).toMatchObject({ type: 'snapshot', collections: { switches: [{ name: 's1' }], tenants: [] } });
  await call('POST /jobs?wait=true', tenant('red', [1, 1]));
  let event = await next();
  for (let sequence = first.sequence + 1; event.type === 'patch' && !event.patches.tenants; event = await next()) {
    expect(event.sequence).toBe(sequence++);
  }
  expect(event).toMatchObject({ revision: 1, patches: { tenants: { put: [{ name: 'red' }], removed: [] } } });
});

test('the OpenAPI document lists the routes', async () => {
  const { call } = await appWithSwitch();
  expect(Object.keys((await call('GET /openapi.json')).body.paths)).toEqual(
    expect.arrayContaining(['/jobs', '/switches/{dpid}/flows']),
  );
});
