/** `POST /`, with the requests that FlowVisor 1.4's `fvctl` makes. */
import { Hono } from 'hono';
import { expect, test } from 'vitest';
import { add } from '../../config/request.testkit.ts';
import { runOnFakeTime } from '../../controller/rig.testkit.ts';
import { basic, testApp } from '../access/app.testkit.ts';
import type { AuditEntryView } from '../v1/contract/access.ts';
import { dpid, newSlice, share, sliced, space } from './client.testkit.ts';

runOnFakeTime();

const request = (method: string, params?: unknown) => ({ id: 'fvctl', method, jsonrpc: '2.0', params });

async function start() {
  const weft = await sliced();
  const fvctl = weft.as('fvadmin', "admin's password", '/');
  return { ...weft, fvctl };
}

test('a bare datapath ID is hexadecimal at /, wherever it stands, and decimal at /flowvisor', async () => {
  const { fvctl, admin } = await start();
  const sixteen = '00:00:00:00:00:00:00:10';
  const dpidOf = async (name: string) =>
    (await fvctl.call('list-flowspace', {})).find((entry: { name: string }) => entry.name === name).dpid;
  await fvctl.call('add-flowspace', [space('blue', {}, { name: 'hex', dpid: '10' })]);
  await admin.call('add-flowspace', [space('blue', {}, { name: 'ten', dpid: '10' })]);
  expect([await dpidOf('hex'), await dpidOf('ten')]).toEqual([sixteen, '00:00:00:00:00:00:00:0a']);
  for (const [given, listed] of [
    ['1A', '00:00:00:00:00:00:00:1a'],
    ['00:00:00:00:00:00:01:10', '00:00:00:00:00:00:01:10'],
    ['0x11', '00:00:00:00:00:00:00:11'],
    [16, sixteen],
  ]) {
    await fvctl.call('update-flowspace', [{ name: 'hex', dpid: given }]);
    expect(await dpidOf('hex')).toBe(listed);
  }
  await fvctl.call('set-config', {
    'flood-perm': { 'slice-name': 'blue', dpid: '10' },
    'flowmod-limit': { 'slice-name': 'blue', dpid: '10', limit: 5 },
  });
  expect(await fvctl.call('get-config', ['blue', '10'])).toMatchObject({
    'flood-perm': { 'slice-name': 'blue', dpid: sixteen },
    'flowmod-limit': { blue: { [sixteen]: 5 } },
  });
  expect(await fvctl.refusal('list-datapath-info', { dpid: '10' })).toContain(`no connected switch ${sixteen}`);
  expect(await fvctl.refusal('list-datapath-info', { dpid: '1'.repeat(17) })).toContain('is not a datapath ID');
  expect(await admin.refusal('list-datapath-info', { dpid: '1a' })).toContain('is not a datapath ID');
});

test('save-config is the text of a backup, in ASCII, which an import takes', async () => {
  const { fvctl, admin, rig } = await start();
  await rig.land(add('vtn:red', { description: 'Zürich 🚀' }));
  const [saved, config] = [await fvctl.call('save-config'), await admin.call('save-config')];
  expect(saved).toMatch(/^[\n -~]+$/);
  expect(JSON.parse(saved)).toEqual(config);
  await fvctl.call('remove-slice', { 'slice-name': 'blue' });
  await rig.land({ method: 'import', params: { value: JSON.parse(saved) } });
  expect(await admin.call('save-config')).toEqual(config);
});

test("a disabled slice's flowspace is listed to one who names the slice", async () => {
  const { fvctl, admin } = await start();
  const options = { 'drop-policy': 'exact', 'recv-lldp': false, 'flowmod-limit': -1, 'rate-limit': -1 };
  await fvctl.call('add-slice', { ...newSlice('off', 7003), ...options, 'admin-status': false });
  await fvctl.call('add-flowspace', [space('off', { in_port: 4 }, { 'slice-action': [share('off', '7')] })]);
  expect(await fvctl.call('list-flowspace', { 'slice-name': 'off' })).toMatchObject([{ dpid: dpid(1) }]);
  expect(await fvctl.call('list-flowspace', {})).toHaveLength(3);
  expect(await admin.call('list-flowspace', { 'slice-name': 'off' })).toEqual([]);
});

test('a slice has the same rights at / as at /flowvisor', async () => {
  const red = (await sliced()).as('red-1', undefined, '/');
  expect(await red.call('list-slices')).toEqual([{ 'slice-name': 'red-1', 'admin-status': true }]);
  expect(await red.refusal('save-config')).toContain('permission denied');
  expect(await red.refusal('remove-slice', { 'slice-name': 'blue' })).toContain('permission denied');
});

test('it asks for Basic credentials, keeps other sites out, is audited, and leaves GET to the console', async () => {
  const { send, status } = await testApp({ readOnly: true, pages: new Hono() });
  const fvadmin = basic('fvadmin', "admin's password");
  const list = request('list-slices');
  const unsigned = await send('POST /', { 'user-agent': 'Python-urllib/2.7' }, list);
  expect([unsigned.status, unsigned.headers.get('www-authenticate')]).toEqual([
    401,
    expect.stringMatching(/^Basic realm="/),
  ]);
  const answer = await send('POST /', fvadmin, list);
  expect(answer.headers.get('content-type')).toBe('text/json; charset=utf-8');
  expect(await answer.json()).toEqual({ jsonrpc: '2.0', id: 'fvctl', result: [] });
  expect(await status('POST /', { ...fvadmin, origin: 'https://example.net' }, list)).toBe(403);
  expect(await status('POST /', { ...fvadmin, 'sec-fetch-site': 'cross-site' }, list)).toBe(403);
  expect(await status('POST /', fvadmin, ' '.repeat(2 ** 20 + 1))).toBe(413);
  expect(await status('POST /', basic('fvadmin', 'a guess'), list)).toBe(401);
  const refused = await (await send('POST /', fvadmin, request('add-slice', newSlice('red', 7001)))).json();
  expect(refused.error.message).toContain('--read-only');
  const audit: AuditEntryView[] = await (await send('GET /api/v1/audit', basic('admin'))).json();
  expect(audit.map(({ user, action, outcome }) => `${user}: ${action}: ${outcome}`)).toEqual([
    'admin: POST / add-slice: failed',
    'admin: POST /: wrong credentials',
  ]);
  expect((await send('GET /')).headers.get('location')).toBe('/ui/');
});
