import { expect, test, vi } from 'vitest';
import { add, set } from '../../config/request.testkit.ts';
import { MemoryStore } from '../../controller/store/memory-store.ts';
import { basic, type TestApp, testApp } from '../access/app.testkit.ts';

const HOUR = 3_600_000;
const inHours = (hours: number): string => new Date(Date.now() + hours * HOUR).toISOString();
const RED = add('vtn:red', {});

function clientOf({ send }: TestApp, user = 'admin') {
  return async (route: string, body?: object) => (await send(route.replace(' ', ' /api/v1'), basic(user), body)).json();
}

test('a job gives its request and options, however it ended, and after a restart', async () => {
  const store = new MemoryStore();
  const before = await testApp({ store });
  const call = clientOf(before);
  const asked = [
    { ...RED, crq: 'lands' },
    { ...RED, crq: 'is refused', confirm_within: 45, override: 'why not' },
    { ...add('vtn:blue', {}), crq: 'is cancelled', confirm_within: 60, at: inHours(1) },
    { ...add('vtn:green', {}), crq: 'waits', at: inHours(2) },
  ];
  for (const body of asked) await call(`POST /jobs?wait=${!('at' in body)}`, body);
  await call('POST /jobs/3/cancel', {});
  const requests = (app: TestApp) =>
    Promise.all([1, 2, 3, 4].map((id) => clientOf(app, 'operator')(`GET /jobs/${id}/request`)));
  expect(await requests(before)).toEqual(asked);
  await before.controller.stop();
  expect(await requests(await testApp({ store }))).toEqual(asked);
});

test('a request shows no secret, and its seals can be submitted again', async () => {
  const app = await testApp();
  const call = clientOf(app);
  const sound = [
    add('slice:lab', { controller: 'tcp:127.0.0.1:6633', password: 'hunter2 of a slice' }),
    add('webhook:chat', { url: 'http://127.0.0.1:9/hunter2' }),
  ];
  const unsound = [
    add('webhook:typo', { url: 'htp://127.0.0.1:9/hunter2' }),
    set('webhook:chat,url', 'http://ann:hunter2@127.0.0.1:9/'),
    add('ovs:a,bridge:b,port:c', { 'interface:c': { options: { psk: 'hunter2', remote_ip: '10.0.0.1' } } }),
    set('ovs:a,interface:c,options,psk', 'hunter2'),
    add('vtn:secret', { description: 'in plain sight' }),
  ];
  await call('POST /jobs?wait=true', { method: 'multi_job', params: { jobs: [...sound, ...unsound] } });
  const request = await call('GET /jobs/1/request');
  expect(JSON.stringify(request)).not.toContain('hunter2');
  expect(JSON.stringify(request)).toMatch(/10\.0\.0\.1.*in plain sight/);
  const again = { method: 'multi_job', params: { jobs: request.params.jobs.slice(0, sound.length) } };
  expect(await call('POST /jobs?wait=true', again)).toMatchObject({ status: 'FINISHED', warnings: [] });
  const ping = { jsonrpc: '2.0', id: 1, method: 'list-version' };
  expect(await app.status('POST /flowvisor', basic('lab', 'hunter2 of a slice'), ping)).toBe(200);
  expect(await app.status('GET /api/v1/jobs/1/request', basic('viewer'))).toBe(403);
});

test('of very large jobs, only a scheduled one keeps its request; and one from before has none', async () => {
  const store = new MemoryStore();
  const old = { source: 'v1', user: 'admin', summary: 'add vtn:old', submittedAt: 1, warnings: [], switches: [] };
  await store.write({ jobs: [{ ...old, id: '1', status: 'FINISHED' }] });
  const app = await testApp({ store });
  const call = clientOf(app);
  const large = add('switch:1,flows', Array(5).fill('x'.repeat(2 ** 20 - 1)));
  await call('POST /jobs?wait=true', large);
  await call('POST /jobs', { ...large, at: inHours(1) });
  await call('POST /jobs/3/cancel', {});
  const statuses = [1, 2, 3, 4].map((id) => app.status(`GET /api/v1/jobs/${id}/request`, basic('admin')));
  expect(await Promise.all(statuses)).toEqual([410, 410, 200, 404]);
});

test('a waiting job is moved by its submitter or an admin, and runs at the new time after a restart', async () => {
  const store = new MemoryStore();
  const before = await testApp({ store });
  const call = clientOf(before);
  await call('POST /jobs', { ...RED, at: inHours(1), confirm_within: 600 });
  const move = (body: object, user = 'admin') => before.status('POST /api/v1/jobs/1/reschedule', basic(user), body);
  const at = inHours(5);
  expect([await move({ at }, 'operator'), await move({ at: inHours(-1) }), await move({})]).toEqual([403, 400, 400]);
  expect(await call('POST /jobs/1/reschedule', { at })).toMatchObject({ scheduledFor: Date.parse(at) });
  await before.controller.stop();

  const after = await testApp({ store });
  expect(await clientOf(after)('GET /jobs/1')).toMatchObject({ status: 'WAITING', scheduledFor: Date.parse(at) });
  after.skip(5 * HOUR);
  const landed = { status: 'FINISHED', confirmation: { within: 600 } };
  await vi.waitFor(async () => expect(await clientOf(after)('GET /jobs/1')).toMatchObject(landed), 20_000);
  expect(await clientOf(after)('POST /jobs/1/reschedule', { at: inHours(9) })).toEqual({
    error: 'Job 1 is FINISHED: too late to move',
  });
});

test("a refused request with a secret in the wrong place is its author's and the admins'", async () => {
  const app = await testApp();
  const slip = add('webhook:chat', { URL: 'https://chat.invalid/secret' });
  expect(await clientOf(app)('POST /jobs?wait=true', slip)).toMatchObject({ id: '1', status: 'ERROR' });
  const statusFor = (user: string) => app.status('GET /api/v1/jobs/1/request', basic(user));
  expect([await statusFor('operator'), await statusFor('admin')]).toEqual([403, 200]);
});
