import { Hono } from 'hono';
import { describe, expect, test, vi } from 'vitest';
import { silentLog } from '../../runtime/log.ts';
import { OPEN_OFCTL_USER } from './accounts.ts';
import { basic, testApp } from './app.testkit.ts';
import type { ApiEnv } from './env.ts';
import { guard } from './guard.ts';
import { LARGE_BODY, READING, SMALL_BODY, termsFrom } from './terms.ts';

const JOB = { method: 'add', params: { path: 'vtn:red', value: {} } };

describe('roles', () => {
  test('a viewer reads and an operator writes, under their own name', async () => {
    const { send, status } = await testApp();
    expect(await status('GET /healthz')).toBe(200);
    expect(await status('HEAD /api/v1/switches', basic('viewer'))).toBe(200);
    const response = await send('POST /api/v1/jobs?wait=true', basic('operator'), JOB);
    expect(await response.json()).toMatchObject({ status: 'FINISHED', user: 'operator' });
  });

  test.each(['/api/v1/%75sers', '/api/v1/users/', '/api/v1//users', '/ui/../api/v1/users', '/api/v1/users?x=/session'])(
    'the spelling %s does not get round a role',
    async (path) => {
      const { status } = await testApp();
      expect([403, 404]).toContain(await status(`GET ${path}`, basic('operator')));
    },
  );

  test('the later of two rules has the last word', () => {
    const termsOf = termsFrom([
      { path: '/a/*', needs: 'admin', cookie: true },
      { method: 'POST', path: '/a/:id', ...READING },
    ]);
    expect(termsOf('POST', '/a/1')).toEqual({ ...READING, cookie: true });
    expect(termsOf('HEAD', '/a')).toMatchObject({ needs: 'admin', writes: false });
    expect(termsOf('PATCH', '/ab')).toEqual({ needs: 'operator', writes: true });
  });

  test('an API can name a user for requests without credentials, but not for wrong ones or foreign pages', async () => {
    const { access } = await testApp();
    const rules = [{ path: '/stats/*', anonymous: OPEN_OFCTL_USER }];
    const app = new Hono<ApiEnv>()
      .use(guard({ access, rules, allowedHosts: [], readOnly: false }))
      .post('*', (c) => c.text(c.var.user.name));
    const post = async (path: string, headers = {}): Promise<Response> =>
      app.request(path, { method: 'POST', headers });
    expect(await (await post('/stats/x')).text()).toBe('ofctl');
    expect(await (await post('/stats/x', basic('admin'))).text()).toBe('admin');
    expect((await post('/stats/x', basic('admin', 'wrong'))).status).toBe(401);
    expect((await post('/stats/x', { origin: 'http://other.example' })).status).toBe(403);
    expect((await post('/other')).status).toBe(401);
  });

  test('read-only refuses writes, and still signs in', async () => {
    const { send, status } = await testApp({ readOnly: true });
    const response = await send('POST /api/v1/jobs', basic('admin'), JOB);
    expect([response.status, await response.json()]).toEqual([403, { error: expect.stringContaining('--read-only') }]);
    expect(await status('DELETE /api/v1/users/viewer', basic('admin'))).toBe(403);
    expect(await status('POST /api/v1/jobs/preview', basic('admin'), JOB)).toBe(200);
    expect(await status('POST /api/v1/session', {}, { name: 'admin', password: "admin's password" })).toBe(200);
  });

  test("an event stream ends with its user's access", async () => {
    const { send, access } = await testApp();
    const stream = (await send('GET /api/v1/events', basic('viewer'))).body?.getReader();
    expect(new TextDecoder().decode((await stream?.read())?.value)).not.toBe('');
    await access.accounts.remove('viewer');
    await vi.waitFor(async () => expect((await stream?.read())?.done).toBe(true), 20_000);
  });
});

describe('browsers', () => {
  test.each([
    { origin: 'http://other.example' },
    { origin: 'http://localhost:81' },
    { origin: 'http://localhost.other.example' },
    { origin: 'null' },
    { 'sec-fetch-site': 'cross-site' },
    { 'sec-fetch-site': 'same-site' },
    { host: 'rebound.example', origin: 'http://rebound.example', 'sec-fetch-site': 'same-origin' },
    { host: '127.0.0.1.rebound.example' },
  ])('%o is refused on every API, whatever its credentials', async (foreign) => {
    const { status, controller } = await testApp({ openDemo: true });
    const headers = { ...basic('admin'), ...foreign };
    for (const route of ['POST /api/v1/jobs', 'POST /add-job', 'POST /api/v1/session/demo']) {
      expect(await status(route, headers, JOB)).toBe(403);
    }
    for (const route of ['GET /api/v1/switches', 'GET /metrics']) expect(await status(route, headers)).toBe(403);
    expect(await controller.jobs.find('1')).toBeUndefined();
  });

  test.each([
    { host: '192.0.2.7:8080', origin: 'http://192.0.2.7:8080' },
    { host: '[::1]:8080', origin: 'http://[::1]:8080', 'sec-fetch-site': 'same-origin' },
    { host: 'Weft.Example.net:8443', origin: 'https://weft.example.net:8443' },
    { host: '127.0.0.1:8080', origin: 'https://weft.example.net' },
  ])('%o is our own page', async (own) => {
    const { status } = await testApp({ allowedHosts: ['weft.example.net'] });
    expect(await status('POST /api/v1/jobs', { ...basic('admin'), ...own }, JOB)).toBe(202);
  });

  test('a script is asked for Basic credentials, and the console is not', async () => {
    const { send } = await testApp();
    const challenge = async (headers: Record<string, string>): Promise<unknown> =>
      (await send('GET /api/v1/switches', headers)).headers.get('www-authenticate');
    expect(await challenge({})).toMatch(/^Basic /);
    expect(await challenge({ 'sec-fetch-site': 'same-origin' })).toMatch(/^Bearer /);
    expect(await challenge({ 'user-agent': 'Mozilla/5.0 (X11) Gecko/20100101 Firefox/140.0' })).toMatch(/^Bearer /);
  });

  test('answers and refusals carry the security headers', async () => {
    const { send } = await testApp();
    for (const { headers } of [await send('GET /healthz'), await send('GET /metrics')]) {
      expect(headers.get('content-security-policy')).toContain("frame-ancestors 'none'");
      expect(headers.get('cache-control')).toBe('no-store');
    }
  });
});

describe('bad requests', () => {
  test('a body is limited, whether or not it states its length', async () => {
    const { status } = await testApp();
    const huge = { 'content-length': String(LARGE_BODY + 1) };
    expect(await status('POST /api/v1/session', {}, ' '.repeat(SMALL_BODY + 1))).toBe(413);
    expect(await status('POST /api/v1/jobs', huge, JOB)).toBe(401);
    expect(await status('POST /api/v1/jobs', { ...basic('admin'), ...huge }, JOB)).toBe(413);
    expect(await status('POST /add-job', huge, JOB)).toBe(413);
  });

  test.each(['Basic', 'Basic ???', 'Basic YWRtaW4=', 'Bearer x', 'Digest a b'])(
    '%s is nobody',
    async (authorization) => {
      expect(await (await testApp()).status('GET /metrics', { authorization })).toBe(401);
    },
  );

  test('an unexpected error is logged, and not shown', async () => {
    const log = { ...silentLog, error: vi.fn() };
    const { send } = await testApp({ log, metrics: () => Promise.reject(new Error('inner detail')) });
    const response = await send('GET /metrics', basic('viewer'));
    expect([response.status, await response.json()]).toEqual([500, { error: expect.not.stringContaining('inner') }]);
    expect(log.error.mock.calls).toMatchObject([[{ err: { message: 'inner detail' } }, 'A request failed']]);
  });
});
