import { expect, test, vi } from 'vitest';
import { isOver } from '../../config/job.ts';
import { MemoryStore } from '../../controller/store/memory-store.ts';
import { basic, DAY_MS, type TestApp, testApp } from '../access/app.testkit.ts';

const ADD = { method: 'add', params: { path: 'vtn:red', value: {} } };

function as(user: string): { user: string; pass: string } {
  return { user, pass: `${user}'s password` };
}

async function statusOf({ send }: TestApp, id: string, user = 'operator'): Promise<unknown> {
  return (await send('POST /job-status', {}, { ...as(user), id })).json();
}

/** Adds a job as the operator, and gives its last status. */
async function run(weft: TestApp, job: object): Promise<unknown> {
  const { id } = await (await weft.send('POST /add-job', {}, { ...as('operator'), ...job })).json();
  await vi.waitUntil(async () => isOver((await weft.controller.jobs.find(id)) ?? { status: 'WAITING' }), 20_000);
  return statusOf(weft, id);
}

test('answers with a decimal string, as a line of plain text', async () => {
  const { send, controller } = await testApp();
  const form = { 'content-type': 'application/x-www-form-urlencoded' };
  const response = await send('PUT /add-job', form, { ...as('operator'), ...ADD, crq: 'CRQ0001' });
  expect(response.headers.get('content-type')).toMatch(/^text\/plain/);
  expect([response.status, await response.text()]).toEqual([200, '{"id":"1"}\n']);
  expect(await controller.jobs.find('1')).toMatchObject({ user: 'operator', source: 'netspoc', crq: 'CRQ0001' });
});

test('a finished job answers its owner for seven days', async () => {
  const weft = await testApp();
  expect(await run(weft, ADD)).toEqual({ status: 'FINISHED' });
  expect(await statusOf(weft, '1', 'admin')).toEqual({ status: 'DENIED' });
  for (const id of ['2', '', '../1']) expect(await statusOf(weft, id)).toEqual({ status: 'UNKNOWN' });
  weft.skip(6.9 * DAY_MS);
  expect(await statusOf(weft, '1')).toEqual({ status: 'FINISHED' });
  weft.skip(0.2 * DAY_MS);
  expect(await statusOf(weft, '1')).toEqual({ status: 'UNKNOWN' });
});

test('anyone sees that a job is WAITING or INPROGRESS', async () => {
  const store = new MemoryStore();
  const { promise: stalled, release } = gate();
  const write = store.write.bind(store);
  store.write = (batch) => (batch.commits?.length ? stalled.then(() => write(batch)) : write(batch));
  const weft = await testApp({ store });
  await weft.send('POST /add-job', basic('operator'), ADD);
  await expect.poll(() => statusOf(weft, '1', 'viewer')).toEqual({ status: 'INPROGRESS' });
  await weft.send('POST /add-job', basic('operator'), ADD);
  const second = await statusOf(weft, '2', 'viewer');
  release();
  expect(second).toEqual({ status: 'WAITING' });
});

function gate(): { promise: Promise<void>; release: () => void } {
  let release = (): void => {};
  const promise = new Promise<void>((resolve) => {
    release = resolve;
  });
  return { promise, release };
}

test('a mistake in the job is queued, and is its ERROR', async () => {
  const weft = await testApp();
  await run(weft, ADD);
  for (const job of [ADD, {}, { method: 'frob', params: {} }, { method: 'multi_job', params: { jobs: [null, 1] } }]) {
    const message = expect.stringMatching(/^Can't modify Netspoc files:\nError: .+[^\n]\n$/s);
    expect(await run(weft, job)).toEqual({ status: 'ERROR', message });
  }
  expect(await run(weft, { ...ADD, params: { ...ADD.params, ok_if_exists: true } })).toEqual({ status: 'FINISHED' });
});

test.each([
  ['', /^Invalid JSON: .+\n$/],
  ['[]', /^Invalid JSON: .+\n$/],
  ['{"pass": hunter2}', /^Invalid JSON: (?!.*hunter2).+\n$/],
  [{ ...as('operator'), id: 1 }, /^Invalid JSON: id: .+\n$/],
  [{ ...as('operator'), dry_run: true }, /^Invalid JSON: 'dry_run' can be given only .+\n$/],
  [{}, /^Missing 'user'\n$/],
  [{ user: 'operator', pass: '' }, /^Missing 'pass'\n$/],
  [{ user: 'operator', pass: 'wrong' }, /^Local authentication failed\n$/],
  [{ user: 'nobody', pass: 'wrong' }, /^Local authentication failed\n$/],
])('%j is refused with 400', async (body, text) => {
  const { send } = await testApp();
  for (const path of ['/add-job', '/job-status']) {
    const response = await send(`POST ${path}`, {}, body);
    expect([response.status, await response.text()]).toEqual([400, expect.stringMatching(text)]);
  }
});

test('a job too deep to store is refused, and the next one runs', async () => {
  const weft = await testApp();
  const body = `{"method": "add", "params": ${'['.repeat(100_000)}${']'.repeat(100_000)}}`;
  expect(await (await weft.send('POST /add-job', basic('operator'), body)).text()).toMatch(/^Invalid JSON: nested/);
  expect(await run(weft, ADD)).toEqual({ status: 'FINISHED' });
});

test('a viewer cannot add, nor can anyone under another name or on a read-only server', async () => {
  const { send } = await testApp({ readOnly: true });
  const refusal = async (headers: Record<string, string>, body: object): Promise<string> =>
    (await send('POST /add-job', headers, { ...body, ...ADD })).text();
  expect(await refusal({}, as('viewer'))).toBe('User is not authorized\n');
  expect(await refusal(basic('operator'), { user: 'admin' })).toBe('User is not authorized\n');
  expect(await refusal({}, as('admin'))).toContain('--read-only');
});

test.each(['utf8', 'utf16le'] as const)('takes a body in %s with a byte-order mark, and a token', async (encoding) => {
  const { app, access } = await testApp();
  const { secret } = await access.credentials.issueToken('operator', '');
  const body = Buffer.from(`\ufeff${JSON.stringify(ADD)}\r\n`, encoding);
  const response = await app.request('/add-job', {
    method: 'POST',
    headers: { authorization: `Bearer ${secret}` },
    body,
  });
  expect(await response.json()).toEqual({ id: '1' });
});

test('no password is stored or logged, even from inside a multi_job', async () => {
  const store = new MemoryStore();
  const [written, logged] = [vi.spyOn(store, 'write'), vi.fn()];
  const weft = await testApp({ store, log: { info: logged, warn: logged, error: logged } });
  const job = { method: 'multi_job', params: { jobs: [{ ...as('operator'), ...ADD }] } };
  expect(await run(weft, job)).toEqual({ status: 'FINISHED' });
  const kept = JSON.stringify([written.mock.calls, logged.mock.calls]);
  expect(kept).toContain('vtn:red');
  expect(kept).not.toContain('password');
});
