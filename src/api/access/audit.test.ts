import { expect, test, vi } from 'vitest';
import { add } from '../../config/request.testkit.ts';
import { systemClock } from '../../runtime/clock.ts';
import { silentLog } from '../../runtime/log.ts';
import { SqliteAccounts } from '../../server/store/sqlite-accounts.ts';
import type { AuditEntryView } from '../v1/contract/access.ts';
import { basic, type TestApp, testApp } from './app.testkit.ts';
import { AuditLog } from './audit.ts';

async function linesOf({ send }: TestApp, query = '') {
  const entries: AuditEntryView[] = await (await send(`GET /api/v1/audit?${query}`, basic('admin'))).json();
  return entries
    .reverse()
    .map(({ user, action, outcome, detail }) => [user, action, outcome, detail ?? ''].join(' | '));
}

test('sign-ins are listed, with no password, even one typed as the name', async () => {
  const weft = await testApp();
  const signIn = (name: string, password: string) => weft.send('POST /api/v1/session', {}, { name, password });
  await signIn("viewer's password", '');
  await signIn('viewer', 'a guess');
  const cookie = (await signIn('viewer', "viewer's password")).headers.get('set-cookie')?.split(';')[0] ?? '';
  await weft.send('GET /api/v1/switches', { cookie });
  await weft.send('DELETE /api/v1/session', { cookie });
  await weft.send('GET /metrics', basic('operator', 'a guess'));
  await weft.send('GET /metrics', { authorization: 'Bearer weft_guess' });
  await weft.send('POST /job-status', {}, { user: 'admin', pass: 'a guess' });
  expect(await linesOf(weft)).toEqual([
    '(unknown) | sign-in | wrong credentials | ',
    'viewer | sign-in | wrong credentials | ',
    'viewer | sign-in | ok | ',
    'viewer | sign-out | ok | ',
    'operator | GET /metrics | wrong credentials | ',
    '(unknown) | GET /metrics | wrong credentials | ',
    'admin | POST /job-status | wrong credentials | ',
  ]);
});

test('writes through every API are listed, and reads are not', async () => {
  const weft = await testApp({ openOfctl: true });
  const { send } = weft;
  const call = (method: string, params?: object) =>
    send('POST /flowvisor', basic('admin'), { jsonrpc: '2.0', id: 1, method, params });
  await send('POST /api/v1/jobs?wait=true', basic('operator'), add('vtn:red', {}));
  await send('POST /api/v1/jobs?wait=true', basic('operator'), add('vtn:red', {}));
  await send('POST /api/v1/jobs', basic('viewer'), add('vtn:red', {}));
  await send('POST /api/v1/jobs/preview', basic('operator'), add('vtn:blue', {}));
  await send('POST /add-job', {}, { user: 'operator', pass: "operator's password", ...add('vtn:blue', {}) });
  await send('POST /vtns.json', basic('admin'), { vtn: { vtn_name: 'green' } });
  await send('DELETE /stats/flowentry/clear/1');
  await call('list-slices');
  await send('POST /flowvisor', basic('viewer'), {
    jsonrpc: '2.0',
    id: 1,
    method: 'set-config',
    params: { 'track-flows': true },
  });
  await call('add-slice', {
    'slice-name': 'lab',
    'controller-url': 'tcp:127.0.0.1:6633',
    'admin-contact': 'a',
    password: 'secret',
  });
  await send('PUT /api/v1/users/ann', basic('admin'), { role: 'admin', password: 'secret' });
  const { id } = await (await send('POST /api/v1/tokens', basic('viewer'), {})).json();
  expect(await linesOf(weft)).toEqual([
    'operator | POST /api/v1/jobs | ok | job 1',
    'operator | POST /api/v1/jobs | failed | job 2',
    'viewer | POST /api/v1/jobs | refused (403) | ',
    'operator | POST /add-job | ok | job 3',
    'admin | POST /vtns.json | ok | job 4',
    'ofctl | DELETE /stats/flowentry/clear/1 | refused (404) | ',
    'viewer | POST /flowvisor set-config | failed | ',
    'admin | POST /flowvisor add-slice | ok | job 5',
    'admin | PUT /api/v1/users/ann | ok | role admin, new password',
    `viewer | POST /api/v1/tokens | ok | token ${id}`,
  ]);
  expect(await linesOf(weft, 'user=operator&before=4&limit=1')).toEqual([
    'operator | POST /api/v1/jobs | failed | job 2',
  ]);
});

test("a token's secret that is given in place of its ID is not listed", async () => {
  const weft = await testApp();
  const { secret } = await (await weft.send('POST /api/v1/tokens', basic('viewer'), {})).json();
  await weft.send(`DELETE /api/v1/tokens/${secret}`, basic('viewer'));
  expect((await linesOf(weft)).at(-1)).toBe('viewer | DELETE /api/v1/tokens/weft_… | refused (404) | ');
});

test('a sign-in that the store cannot keep is refused with the reason', async () => {
  const weft = await testApp();
  const full = vi.spyOn(SqliteAccounts.prototype, 'addCredential').mockRejectedValueOnce(new Error('the disk is full'));
  const answer = await weft.send('POST /api/v1/session', {}, { name: 'viewer', password: "viewer's password" });
  full.mockRestore();
  expect([answer.status, await answer.text()]).toEqual([507, expect.stringContaining('the disk is full')]);
});

test('a flood of refusals is counted, not listed', async () => {
  const weft = await testApp();
  const guess = () => weft.send('GET /metrics', { authorization: 'Bearer weft_guess' });
  for (let count = 0; count < 500; count++) await guess();
  weft.skip(2000);
  await guess();
  const lines = await linesOf(weft, 'limit=1000');
  const unlisted = lines.reduce((sum, line) => sum + Number(/after (\d+) more/.exec(line)?.[1] ?? 0), 0);
  expect(lines.length).toBeLessThan(100);
  expect(lines.length + unlisted).toBe(501);
});

test('entries that the store refuses are saved later', async () => {
  const append = vi.fn().mockRejectedValueOnce(new Error('the disk is full')).mockResolvedValue(undefined);
  const audit = new AuditLog({ append, entries: async () => [] }, systemClock, silentLog);
  const { status } = await testApp({ audit });
  expect(await status('POST /api/v1/tokens', basic('viewer'), {})).toBe(201);
  await audit.save();
  expect(append.mock.calls).toMatchObject(Array(2).fill([[{ user: 'viewer' }]]));
});
