import { describe, expect, test } from 'vitest';
import { basic, DAY_MS, type Fields, type TestApp, testApp } from './app.testkit.ts';
import { digestOf } from './secrets.ts';

const READ = 'GET /api/v1/switches';

async function signIn({ send }: TestApp, name: string): Promise<Fields> {
  const response = await send('POST /api/v1/session', {}, { name, password: `${name}'s password` });
  const cookie = response.headers.get('set-cookie') ?? '';
  expect(cookie).toMatch(/HttpOnly.*SameSite=Strict/);
  return { cookie: cookie.split(';')[0] ?? '' };
}

async function newToken({ send }: TestApp, name: string, request = {}): Promise<{ id: string; bearer: Fields }> {
  const { id, secret } = await (await send('POST /api/v1/tokens', basic(name), request)).json();
  return { id, bearer: { authorization: `Bearer ${secret}` } };
}

describe('sessions', () => {
  test('open v1 only, are stored as digests, and end at sign-out', async () => {
    const weft = await testApp();
    const { send, status } = weft;
    expect(await (await send('GET /api/v1/session')).json()).toEqual({ demo: false, openDemo: false, readOnly: false });
    const session = await signIn(weft, 'operator');
    const secret = session.cookie?.split('=')[1] ?? '';
    expect(await (await send('GET /api/v1/session', session)).json()).toMatchObject({ user: { role: 'operator' } });
    expect(await weft.accountStore.credential(digestOf(secret))).toMatchObject({ user: 'operator' });
    expect(await status(READ, session)).toBe(200);
    expect(await status('GET /metrics', session)).toBe(401);
    expect(await status('POST /job-status', session, { id: '1' })).toBe(400);
    expect(await status(READ, { authorization: `Bearer ${secret}` })).toBe(401);
    expect(await status('DELETE /api/v1/session', session)).toBe(204);
    expect(await status(READ, session)).toBe(401);
  });

  test('expire after seven days', async () => {
    const weft = await testApp();
    const session = await signIn(weft, 'viewer');
    weft.skip(6.9 * DAY_MS);
    expect(await weft.status(READ, session)).toBe(200);
    weft.skip(0.2 * DAY_MS);
    expect(await weft.status(READ, session)).toBe(401);
  });

  test('need a password, except on an open demo', async () => {
    const { status } = await testApp({ demo: true });
    expect(await status('POST /api/v1/session/demo')).toBe(403);
    expect(await status('POST /api/v1/session', {}, { name: 'admin', password: '' })).toBe(401);
    for (const body of ['{', 'null', { name: 'admin' }])
      expect(await status('POST /api/v1/session', {}, body)).toBe(400);
    const open = await testApp({ demo: true, openDemo: true });
    expect(await (await open.send('POST /api/v1/session/demo')).json()).toMatchObject({ user: { name: 'admin' } });
  });
});

describe("one's own password", () => {
  const CHANGE = 'POST /api/v1/session/password';

  test.each([false, true])('a viewer changes it, and stays signed in only there (read-only: %s)', async (readOnly) => {
    const weft = await testApp({ readOnly });
    const [here, elsewhere] = [await signIn(weft, 'viewer'), await signIn(weft, 'viewer')];
    expect(await weft.status(CHANGE, here, { current: "viewer's password", password: 'new' })).toBe(204);
    const ways = [here, elsewhere, basic('viewer'), basic('viewer', 'new'), basic('operator')];
    expect(await Promise.all(ways.map((way) => weft.status(READ, way)))).toEqual([200, 401, 401, 200, 200]);
    const audit = await (await weft.send('GET /api/v1/audit', basic('admin'))).json();
    expect(audit).toContainEqual(expect.objectContaining({ action: CHANGE, detail: 'new password', outcome: 'ok' }));
  });

  test('a token is not enough, and nothing else about the user can be changed', async () => {
    const weft = await testApp();
    const { bearer } = await newToken(weft, 'viewer');
    const current = "viewer's password";
    for (const body of [
      { current: 'guess', password: 'new' },
      { password: 'new' },
      { current, password: '' },
      { current, password: 'new', role: 'admin' },
    ])
      expect(await weft.status(CHANGE, bearer, body)).toBe(400);
    expect(await weft.status(READ, basic('viewer'))).toBe(200);
  });
});

describe('users', () => {
  test('a new role, a new password and a removal each count at once', async () => {
    const weft = await testApp();
    const ways = [basic('operator'), await signIn(weft, 'operator'), (await newToken(weft, 'operator')).bearer];
    const statuses = (route: string): Promise<number[]> => Promise.all(ways.map((way) => weft.status(route, way)));
    const change = (body: object): Promise<number> => weft.status('PUT /api/v1/users/operator', basic('admin'), body);
    expect(await statuses('GET /api/v1/users')).toEqual([403, 403, 403]);
    await change({ role: 'admin' });
    expect(await statuses('GET /api/v1/users')).toEqual([200, 200, 200]);
    await change({ password: 'another' });
    expect(await statuses(READ)).toEqual([401, 401, 200]);
    expect(await weft.status('DELETE /api/v1/users/operator', basic('admin'))).toBe(204);
    await change({ password: "operator's password" });
    expect(await statuses(READ)).toEqual([200, 401, 401]);
  });

  test('the last admin stays, also when two remove each other at once', async () => {
    const { status, access } = await testApp();
    expect(await status('DELETE /api/v1/users/admin', basic('admin'))).toBe(409);
    expect(await status('PUT /api/v1/users/admin', basic('admin'), { role: 'viewer' })).toBe(409);
    await access.accounts.put('operator', { role: 'admin' });
    await Promise.allSettled([access.accounts.remove('admin'), access.accounts.remove('operator')]);
    expect((await access.accounts.list()).filter(({ role }) => role === 'admin')).toHaveLength(1);
  });

  test.each([
    ['a:b', { password: 'x' }, 'name'],
    ['ofctl', { password: 'x' }, 'reserved'],
    ['ann', {}, 'password'],
    ['ann', { password: '' }, 'password'],
    ['ann', { password: 'x', role: 'root' }, 'role'],
    ['ann', { password: 'x', rol: 'admin' }, 'rol'],
  ])('%s with %o is refused', async (name, body, cause) => {
    const { send } = await testApp();
    const response = await send(`PUT /api/v1/users/${name}`, basic('admin'), body);
    expect([response.status, await response.json()]).toEqual([400, { error: expect.stringContaining(cause) }]);
    expect(await (await send('GET /api/v1/users', basic('admin'))).json()).toHaveLength(3);
  });

  test('a Basic password may have colons, and be in UTF-8 or Latin-1', async () => {
    const { status, access } = await testApp();
    await access.accounts.put('ann', { password: 'a:größe' });
    expect(await status(READ, basic('ann', 'a:größe'))).toBe(200);
    expect(await status(READ, { authorization: `basic ${btoa('ann:a:größe')}` })).toBe(200);
  });
});

describe('tokens', () => {
  test('are seen and revoked by their owner and by admins only', async () => {
    const weft = await testApp();
    const { id, bearer } = await newToken(weft, 'viewer', { label: 'graphs' });
    const listOf = async (name: string): Promise<unknown> =>
      (await weft.send('GET /api/v1/tokens', basic(name))).json();
    expect(await listOf('admin')).toEqual([{ id, user: 'viewer', label: 'graphs', createdAt: expect.any(Number) }]);
    expect(await listOf('operator')).toEqual([]);
    expect(await weft.status(`DELETE /api/v1/tokens/${id}`, basic('operator'))).toBe(404);
    expect(await weft.status('GET /metrics', bearer)).toBe(200);
    expect(await weft.status(`DELETE /api/v1/tokens/${id}`, basic('viewer'))).toBe(204);
    expect(await weft.status('GET /metrics', bearer)).toBe(401);
  });

  test('expire when asked to', async () => {
    const weft = await testApp();
    const { bearer } = await newToken(weft, 'viewer', { days: 1 });
    expect(await weft.status(READ, bearer)).toBe(200);
    weft.skip(DAY_MS);
    expect(await weft.status(READ, bearer)).toBe(401);
  });
});

test('the OpenAPI document has the access routes beside the others', async () => {
  const { paths } = await (await (await testApp()).send('GET /api/v1/openapi.json', basic('viewer'))).json();
  expect(Object.keys(paths)).toEqual(expect.arrayContaining(['/session', '/users/{name}', '/tokens', '/switches']));
});
