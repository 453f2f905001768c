import { expect, test } from 'vitest';
import { add, set } from '../../config/request.testkit.ts';
import { pass, runOnFakeTime } from '../../controller/rig.testkit.ts';
import { dpid, newSlice, share, sliced, space } from './client.testkit.ts';

runOnFakeTime();

const RED = { 'slice-name': 'red-1' };
const BLUE = { 'slice-name': 'blue' };
const JOBS = '/api/v1/jobs?wait=true';

test('a slice sees only its own', async () => {
  const { admin, red, guest } = await sliced();
  await admin.call('set-config', { 'track-flows': true, 'flood-perm': BLUE });
  await guest(7002).add('ip,actions=drop');
  for (const method of ['list-slices', 'list-flowspace', 'get-config'])
    expect(JSON.stringify(await red.call(method))).toMatch(/^(?!.*blue).*red-1/);
  for (const method of ['list-datapath-info', 'list-datapath-stats', 'list-datapath-flowdb']) {
    expect(JSON.stringify(await admin.call(method, [1]))).toContain('blue');
    expect(JSON.stringify(await red.call(method, [1]))).not.toContain('blue');
    expect(await red.refusal(method, [2])).toContain('no connected switch');
  }
  for (const method of [
    'list-slice-info',
    'list-slice-stats',
    'list-slice-health',
    'list-flowspace',
    'get-config',
    'update-slice',
  ])
    expect(await red.refusal(method, BLUE)).toContain("there is no slice 'blue'");
  expect(await red.call('list-datapaths')).toEqual([dpid(1)]);
  expect(await red.call('list-datapath-info', [1])).toMatchObject({ 'port-list': [1, 2] });
  expect(await red.call('list-links')).toEqual([]);
  expect(await red.call('list-fs-status', [3])).toBe('UNKNOWN');
  for (const path of ['/api/v1/config', '/stats/switches', '/metrics', '/vtns.json'])
    expect((await red.send(path)).status).toBe(401);
  expect((await red.send('/add-job', add('vtn:x'))).status).toBe(400);
});

test('a slice changes only its own, and a viewer nothing', async () => {
  const { red, as, rig } = await sliced();
  const { revision } = rig.controller.config;
  for (const [method, params] of [
    ['update-slice', { ...RED, 'rate-limit': -1 }],
    ['update-slice', { ...RED, 'flowmod-limit': 5 }],
    ['update-slice', { ...RED, 'admin-status': true }],
    ['update-slice', { ...RED, 'controller-port': 7002 }],
    ['setFloodPerm', RED],
    ['add-slice', newSlice('more', 1)],
    ['remove-slice', RED],
    ['remove-flowspace', [2]],
    ['update-admin-password', { password: 'mine' }],
  ] as const) {
    for (const caller of [red, as('viewer')])
      expect(await caller.refusal(method, params)).toContain('permission denied');
  }
  expect(await red.refusal('save-config')).toContain('permission denied');
  expect(await red.refusal('remove-flowspace', ['blue port'])).toContain('no flowspace');
  expect(await red.refusal('update-slice-password', { ...BLUE, password: 'x' })).toContain('no slice');
  expect(await as('operator').refusal('update-admin-password', ['x'])).toContain('admin role');
  expect(rig.controller.config.revision).toBe(revision);
  await red.call('update-slice', { ...RED, 'controller-port': 7009 });
  expect(rig.controller.jobs.recent()[0]).toMatchObject({ user: 'slice:red-1', source: 'flowvisor', changes: 1 });
});

test('a slice delegates what is its own, and no more', async () => {
  const { admin, red, as } = await sliced();
  await admin.call('add-slice', newSlice('green', 7003));
  await admin.call('add-flowspace', [space('blue', { in_port: 1, dl_vlan: 9 }, { priority: 50 })]);
  const gift = (match: object, more = {}) => [space('green', match, { name: 'gift', priority: 60, ...more })];
  const own = { in_port: 1, dl_vlan: 5 };
  for (const [entries, reason] of [
    [gift({ in_port: 2 }), 'does not lie within'],
    [gift({ dl_vlan: 5 }), 'does not lie within'],
    [gift(own, { dpid: 'any' }), 'does not lie within'],
    [gift({ in_port: 1 }), "another slice's"],
    [gift(own, { queues: [3] }), 'queue 3'],
    [gift(own, { 'slice-action': [share('red-1')] }), 'only to another'],
  ] as const)
    expect(await red.refusal('add-flowspace', entries)).toContain(reason);

  const clash = await red.call('add-flowspace', gift(own, { priority: 10 }));
  expect(await red.call('list-fs-status', [clash])).toMatch(/^job \d+ was refused/);
  const id = await red.call('add-flowspace', gift(own, { 'slice-action': [share('green', 'rd')] }));
  expect(await red.call('list-fs-status', [id])).toBe('SUCCESS');
  expect(await as('green').refusal('add-flowspace', [space('blue', own)])).toContain('write permission');
  expect(await red.refusal('update-flowspace', [{ name: 'gift', match: {} }])).toContain('does not lie within');
  expect(await red.refusal('update-flowspace', [{ id: 1, priority: 99 }])).toContain('raise');
  await red.call('remove-flowspace', ['gift']);
  expect(await as('green').call('list-flowspace')).toEqual([]);
});

test('a slice and a user of one name are told apart', async () => {
  const { admin, as, access } = await sliced();
  await admin.call('add-slice', { ...newSlice('operator', 7003), password: 'lent' });
  expect(await as('operator', 'lent').call('list-slices')).toHaveLength(1);
  expect(await as('operator').call('list-slices')).toHaveLength(3);
  expect((await as('operator', 'lent').send('/api/v1/config')).status).toBe(401);
  await access.accounts.put('fvadmin', { password: 'own' });
  expect([await admin.status(), await as('fvadmin', 'own').status()]).toEqual([401, 200]);
});

test('guessing is slowed', async () => {
  const { as } = await sliced();
  const start = Date.now();
  for (let guess = 0; guess < 14; guess++) expect(await as('blue', `guess ${guess}`).status()).toBe(401);
  expect(Date.now() - start).toBeGreaterThan(3000);
});

test('a password is sealed on every way into a job, and follows history', async () => {
  const { as, rig, restart } = await sliced();
  const operator = as('operator');
  let seen = '';
  rig.beforeWrite = (write) => {
    seen += JSON.stringify(write);
  };
  const send = async (path: string, body?: unknown) => {
    const text = await (await operator.send(path, body)).text();
    seen += text;
    return JSON.parse(text);
  };
  const change = set('slice:blue,password', 'hunter2');
  await send('/api/v1/jobs/preview', change);
  await send('/api/v1/jobs/conflicts', { ...change, params: { ...change.params, base: 0 } });
  await send('/add-job', add('slices:typo', { password: 'hunter2' }));
  await send('/add-job', set('slice:blue,password', ['hunter2']));
  const later = await send('/api/v1/jobs', {
    ...set('slice:red-1,password', 'hunter22'),
    at: new Date(Date.now() + 9000).toISOString(),
  });
  await send(`/api/v1/jobs/${later.id}/preview`);
  const job = await send(JOBS, change);
  const exported = await send('/api/v1/config/export');
  await restart();
  await pass(11_000);
  expect([
    await as('blue').status(),
    await as('blue', 'hunter2').status(),
    await as('red-1', 'hunter22').status(),
  ]).toEqual([401, 200, 200]);
  await send(JOBS, { method: 'revert', params: { job: job.id } });
  expect(await as('blue').status()).toBe(200);
  expect(await send(JOBS, { method: 'import', params: { value: exported } })).toMatchObject({ warnings: [] });
  expect(await as('blue', 'hunter2').status()).toBe(200);
  expect(await as('blue', exported['slice:blue'].password).status()).toBe(401);
  expect(seen).not.toContain('hunter2');

  const elsewhere = await (await sliced()).rig.land({ method: 'import', params: { value: exported } });
  expect(elsewhere.warnings).toContainEqual(expect.stringContaining('must be set again'));
});
