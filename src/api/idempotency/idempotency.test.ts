import { expect, test, vi } from 'vitest';
import { add } from '../../config/request.testkit.ts';
import { MemoryStore } from '../../controller/store/memory-store.ts';
import type { Store } from '../../controller/store/store.ts';
import { basic, DAY_MS, type Fields, testApp } from '../access/app.testkit.ts';

const keyed = (key: string, user = 'admin'): Fields => ({ ...basic(user), 'idempotency-key': key });
const RED = add('vtn:red', {});
const LINK = ['POST /api/v1/wall/links', keyed('k'), { label: 'hall' }] as const;

test('a repeated write gets its first answer, for a day, and does nothing', async () => {
  const { send, skip } = await testApp();
  const first = await send(...LINK);
  const again = await send(LINK[0], keyed('"k"'), LINK[2]);
  expect([again.status, await again.json()]).toEqual([first.status, await first.json()]);
  expect([first, again].map(({ headers }) => headers.get('idempotent-replayed'))).toEqual([null, 'true']);
  const links = async () => (await send('GET /api/v1/wall/links', basic('admin'))).json();
  expect(await links()).toHaveLength(1);
  skip(DAY_MS);
  await send(...LINK);
  const [{ id }] = await links();
  expect(await links()).toHaveLength(2);
  const revoke = async () => (await send(`DELETE /api/v1/wall/links/${id}`, keyed('gone'))).status;
  expect([await revoke(), await revoke()]).toEqual([204, 204]);
});

test("a key is its user's own, and fits one request", async () => {
  const { send, status } = await testApp();
  const { secret } = await (await send(...LINK)).json();
  expect((await (await send(LINK[0], keyed('k', 'operator'), LINK[2])).json()).secret).not.toBe(secret);
  expect(await status(LINK[0], { 'idempotency-key': 'k' }, LINK[2])).toBe(401);
  const other = await send(LINK[0], keyed('k'), { label: 'lobby' });
  expect([other.status, (await other.json()).error]).toEqual([422, expect.stringContaining('another request')]);
  expect(await status('POST /api/v1/tokens', keyed('k'), LINK[2])).toBe(422);
  for (const key of ['', 'é', 'x'.repeat(256)]) expect(await status(LINK[0], keyed(key), LINK[2])).toBe(400);
});

test('a repeat that comes while the first is running waits for its answer', async () => {
  const written = new MemoryStore();
  const store: Store = Object.create(written);
  let endSync: (() => void) | undefined;
  store.write = async (write) => {
    if (write.commits) await new Promise<void>((resolve) => (endSync = resolve));
    await written.write(write);
  };
  const { send, status } = await testApp({ store });
  const both = [1, 2].map(async () => (await send('POST /api/v1/jobs?wait=true', keyed('k'), RED)).json());
  await vi.waitUntil(() => endSync, 20_000);
  expect(await status('POST /api/v1/jobs?wait=true', keyed('k'), add('vtn:blue', {}))).toBe(422);
  endSync?.();
  const landed = { id: '1', status: 'FINISHED' };
  expect(await Promise.all(both)).toMatchObject([landed, landed]);
  expect(await store.jobs({ limit: 9 })).toHaveLength(1);
});

test("a job's key outlasts a restart, and the time that the job was meant for", async () => {
  const store = new MemoryStore();
  const before = await testApp({ store });
  const later = { ...add('vtn:blue', {}), at: new Date(Date.now() + 3_600_000).toISOString() };
  await before.send('POST /api/v1/jobs?wait=true', keyed('now'), RED);
  await before.send('POST /api/v1/jobs', keyed('later'), later);
  await before.controller.stop();

  const { send, status, skip } = await testApp({ store });
  skip(2 * 3_600_000);
  expect(await status('POST /api/v1/jobs?wait=true', keyed('now'), add('vtn:green', {}))).toBe(422);
  const again = await send('POST /api/v1/jobs?wait=true', keyed('now'), RED);
  expect([again.status, await again.json()]).toMatchObject([200, { id: '1', status: 'FINISHED' }]);
  expect(await (await send('POST /api/v1/jobs', keyed('later'), later)).json()).toMatchObject({ id: '2' });
  skip(DAY_MS);
  expect(await (await send('POST /api/v1/jobs', keyed('now'), RED)).json()).toMatchObject({ id: '3' });
});

test('the digest on record does not depend on a password', async () => {
  const { send } = await testApp();
  const digests = new Set<string>();
  for (const password of ['first password', 'second password']) {
    const job = await (await send('POST /api/v1/jobs', keyed(password[0] ?? ''), add('slice:a', { password }))).json();
    digests.add(job.idempotency.digest);
  }
  expect(digests.size).toBe(1);
});

test('a write that could not be stored can be tried again with its key', async () => {
  const written = new MemoryStore();
  const store: Store = Object.create(written);
  let isFull = true;
  store.write = (write) => (isFull && write.jobs ? Promise.reject(new Error('disk full')) : written.write(write));
  const { status } = await testApp({ store });
  expect(await status('POST /api/v1/jobs', keyed('k'), RED)).toBe(507);
  isFull = false;
  expect(await status('POST /api/v1/jobs', keyed('k'), RED)).toBe(202);
});

test('PF6800 heeds the key too', async () => {
  const { status, controller } = await testApp();
  const create = () => status('POST /vtns.json', keyed('k'), { vtn: { vtn_name: 'red' } });
  const [first, again] = [await create(), await create()];
  expect([first < 300, again]).toEqual([true, first]);
  expect(controller.jobs.recent()).toHaveLength(1);
});

test('Netspoc heeds the key too, with the credentials in the body', async () => {
  const { send } = await testApp();
  const body = { ...RED, user: 'operator', pass: "operator's password" };
  const submit = async (key: string) => (await send('POST /add-job', { 'idempotency-key': key }, body)).json();
  expect(await Promise.all([submit('k'), submit('k')])).toEqual([{ id: '1' }, { id: '1' }]);
  expect(await submit('other')).toEqual({ id: '2' });
});

test('OpenAPI has the header on writes alone', async () => {
  const { paths } = await (await (await testApp()).send('GET /api/v1/openapi.json', basic('viewer'))).json();
  const hasKey = (path: string, method: string) => JSON.stringify(paths[path][method]).includes('Idempotency-Key');
  expect([hasKey('/jobs', 'post'), hasKey('/tokens', 'post'), hasKey('/users/{name}', 'put')]).not.toContain(false);
  expect([hasKey('/jobs', 'get'), hasKey('/jobs/preview', 'post'), hasKey('/session', 'post')]).not.toContain(true);
});
