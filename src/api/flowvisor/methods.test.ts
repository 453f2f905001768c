import { expect, test } from 'vitest';
import { add } from '../../config/request.testkit.ts';
import { pass, runOnFakeTime } from '../../controller/rig.testkit.ts';
import { silentLog } from '../../runtime/log.ts';
import { dpid, newSlice, share, sliced, space } from './client.testkit.ts';
import { METHODS } from './methods.ts';

runOnFakeTime();

const RED = { 'slice-name': 'red-1' };
const GREEN = { 'slice-name': 'green' };
const ONE = { dpid: dpid(1) };
const HOOK = { method: 'told', 'event-type': 'GENERAL', cookie: 'c' };
const has = (part: object) => expect.objectContaining(part);
const includes = (...items: unknown[]) => expect.arrayContaining(items);
const counts = (what: string) => has({ [what]: has({ Total: has({ FLOW_MOD: 1 }) }) });

// biome-ignore format: one row a call
const TOUR: [names: string, params: unknown, result: unknown][] = [
  ['add-slice createSlice', { ...newSlice('green', 1), 'controller-url': 'tcp:127.0.0.1', 'rate-limit': -1 }, true],
  ['update-slice updateSlice', { ...GREEN, 'controller-host': '::1', 'admin-status': false }, true],
  ['setDropPolicy', { ...GREEN, 'drop-policy': 'rule' }, true],
  ['getDropPolicy', GREEN, 'rule'],
  ['setRecvLLDP', ['green', true], true],
  ['getRecvLLDP', GREEN, true],
  ['list-slice-info getSliceInfo', GREEN, has({ 'controller-url': 'tcp:[::1]:6633', 'admin-status': false, msg: expect.any(String) })],
  ['list-slices getSliceList', undefined, includes({ ...RED, 'admin-status': true }, { ...GREEN, 'admin-status': false })],
  ['update-slice-password updatePasswd', { ...GREEN, password: 'new' }, true],
  ['add-flowspace addFlowSpace', [space('green', { in_port: 5 }, { name: 'g' })], expect.any(Number)],
  ['update-flowspace updateFlowSpace', [{ name: 'g', priority: 7 }], expect.any(Number)],
  ['list-fs-status', { 'fs-id': 3 }, 'SUCCESS'],
  ['list-flowspace getFlowSpace', GREEN, []],
  ['list-flowspace getFlowSpace', { ...GREEN, 'show-disabled': true }, [{ ...space('green', { wildcards: 4194302, in_port: 5 }), ...ONE, id: 4, name: 'g', priority: 7, queues: [], 'force-enqueue': -1 }]],
  ['remove-flowspace removeFlowSpace', ['g'], true],
  ['remove-slice removeSlice', GREEN, true],
  ['list-datapath-flowdb getDatapathFlowDB', ONE, []],
  ['setFlowTracking', { 'track-flows': true }, true],
  ['getFlowTracking', {}, true],
  ['list-datapath-flowdb getDatapathFlowDB', ONE, [has({ slice: 'red-1', ruleMatch: 'OFMatch[ip]', cookie: '18446744073709551614' })]],
  ['list-datapath-flowrewritedb', { ...RED, ...ONE }, expect.toSatisfy((map) => /OFMatch\[ip\].*ip,in_port=1.*ip,in_port=2/.test(JSON.stringify(map)))],
  ['list-slice-stats getSliceStats', RED, counts('rx')],
  ['list-datapath-stats getDatapathStats', ONE, counts('tx')],
  ['list-slice-health', RED, { 'is-connected': true, 'connect-drop-count': 0, 'fs-entries': 2, 'connected-dpids': [dpid(1)] }],
  ['list-datapaths getDatapaths', {}, includes(dpid(1), dpid(2))],
  ['list-datapath-info getDatapathInfo', { dpid: 1 }, has({ ...ONE, 'port-list': includes(1, 8), 'current-flowmod-usage': { 'red-1': 1, blue: 0 } })],
  ['list-links getLinks', {}, includes(has({ srcDPID: dpid(1), srcPort: '8' }), has({ dstDPID: dpid(1), dstPort: '8' }))],
  ['list-fv-health', {}, { 'average-delay': expect.any(Number), 'instant-delay': expect.any(Number) }],
  ['register-event-callback registerCallback', { ...HOOK, url: 'http://127.0.0.1:1/' }, true],
  ['list-event-callbacks', {}, [has({ ...HOOK, owner: 'admin', delivered: 0 })]],
  ['unregister-event-callback unregisterCallback', HOOK, true],
  ['unregister-event-callback unregisterCallback', HOOK, false],
  ['setFloodPerm', { 'slice-name': 'blue', ...ONE }, true],
  ['setFloodPerm', RED, true],
  ['getFloodPerm', ONE, { 'slice-name': 'blue', ...ONE }],
  ['getFloodPerm', {}, { ...RED, dpid: 'all' }],
  ['setStatsDescription', [true], true],
  ['getStatsDescription', {}, true],
  ['setLoggingFacility', { facility: 'LOG_LOCAL3' }, true],
  ['getLoggingFacility', {}, 'LOG_LOCAL3'],
  ['setLoggingIdent', { log_ident: 'lab' }, true],
  ['getLoggingIdent', {}, 'lab'],
  ['set-config', { 'enable-topo-ctrl': true }, true],
  ['set-config', { 'flowmod-limit': { ...RED, ...ONE, limit: 9 }, 'flow-stats-cache': 5 }, true],
  ['get-config', { ...RED, ...ONE }, has({ 'flowmod-limit': { 'red-1': { [dpid(1)]: 9 } }, 'flow-stats-cache': 5 })],
  ['save-config', {}, has({ 'slice:red-1': has({ contact: 'red-1@example.net' }) })],
  ['list-version', {}, has({ 'flowvisor-version': expect.stringContaining('1.4') })],
  ['ping', { msg: 'hello' }, expect.stringMatching(/^PONG\(admin\).*::hello$/)],
  ['update-admin-password updateAdminPasswd', { password: 'changed' }, true],
];

test.each([0, -1])('every method, by name %i', async (which) => {
  const { admin, guest, as } = await sliced({ fetch: async () => new Response() });
  await as('admin').send('/api/v1/jobs?wait=true', add('settings:network,callback_hosts', '127.0.0.1'));
  await guest(7001).add('cookie=0xfffffffffffffffe,priority=5,ip,actions=drop');
  for (const [names, params, result] of TOUR)
    expect(await admin.call(names.split(' ').at(which) ?? '', params), names).toEqual(result);
  expect([await admin.status(), await as('admin', 'changed').status()]).toEqual([401, 200]);
  expect(new Set(TOUR.flatMap(([names]) => names.split(' ')))).toEqual(new Set(METHODS.keys()));
});

test('speaks JSON-RPC 2.0', async () => {
  const { admin } = await sliced();
  const say = async (body: unknown) => (await admin.send('/flowvisor', body)).text();
  const request = (more: object) => ({ jsonrpc: '2.0', method: 'getFlowTracking', ...more });
  expect(JSON.parse(await say('{"password": hunter2'))).toEqual({
    jsonrpc: '2.0',
    id: null,
    error: { code: -32700, message: expect.not.stringContaining('hunter2') },
  });
  expect(
    await say(
      '{"jsonrpc":"2.0","id":18446744073709551615,"method":"list-datapath-info","params":[18446744073709551613]}',
    ),
  ).toMatch(/"id":18446744073709551615,.*-32602.*ff:fd/);
  expect((await admin.send('/flowvisor', [request({ method: 'setFlowTracking', params: [true] })])).status).toBe(204);
  const batch = [
    request({ id: null }),
    request({}),
    5,
    request({ id: { a: [1] }, method: 'constructor' }),
    request({ id: 'x', params: { a: 1 } }),
  ];
  expect(JSON.parse(await say(batch))).toMatchObject([
    { id: null, result: true },
    { id: null, error: { code: -32600 } },
    { id: { a: [1] }, error: { code: -32601 } },
    { id: 'x', error: { code: -32602 } },
  ]);
  expect(await say([])).toContain('-32600');
});

test('flowspace comes back as it was given, and keeps its IDs', async () => {
  const { admin, rig } = await sliced();
  const list = async (name: string) =>
    (await admin.call('list-flowspace')).filter((entry: { name: string }) => entry.name === name);
  const shares = [share('red-1', 'rwd'), share('blue', '10')];
  await admin.call('add-flowspace', [
    space('', { tp_dst: 80 }, { name: 'web', dpid: '*', priority: 20, 'slice-action': shares }),
  ]);
  const [web] = await list('web');
  expect(web).toMatchObject({
    id: 4,
    dpid: 'all_dpids',
    match: { tp_dst: 80 },
    'slice-action': [share('red-1', 7), share('blue', 3)],
  });
  expect(rig.controller.config.get('slice:blue', 'flowspace:fv4_2')).toMatchObject({ match: 'udp,tp_dst=80' });
  await admin.call('update-flowspace', [web]);
  expect(await list('web')).toEqual([web]);

  await admin.call('update-flowspace', [{ name: 'red ports', priority: 11 }]);
  expect(await list('red ports')).toMatchObject([
    { id: 1, priority: 11 },
    { id: 2, priority: 11 },
  ]);
  await admin.call('removeFlowSpace', [4, 'red ports']);
  await admin.call('add-flowspace', space('blue', 'in_port=6'));
  expect(await admin.call('list-flowspace')).toMatchObject([{ id: 3 }, { id: 5, name: 'fv5' }]);

  await rig.land(
    add('slice:blue,flowspace:native', { priority: 1, match: 'ipv6,ipv6_src=2001:db8::/32', permission: ['read'] }),
  );
  const [native] = await list('native');
  expect(await admin.refusal('update-flowspace', [native])).toContain("unknown key 'ipv6_src'");
  await admin.call('update-flowspace', [{ name: 'native', 'slice-action': [share('blue', 2), share('red-1', 2)] }]);
  expect(await list('native')).toMatchObject([{ id: native.id, match: native.match, 'slice-action': { length: 2 } }]);
});

test('flowspace that cannot land changes nothing, and its status says why', async () => {
  const { admin } = await sliced();
  const id = await admin.call('add-flowspace', [space('blue', { in_port: 6 }), space('blue', { in_port: 1 })]);
  expect(await admin.call('list-fs-status', { 'fs-id': id })).toContain('same priority');
  expect(await admin.call('list-fs-status', { 'fs-id': 999 })).toBe('UNKNOWN');
  expect(await admin.refusal('add-flowspace', [space('nobody', {})])).toContain("no slice 'nobody'");
  expect(await admin.refusal('add-flowspace', [space('blue', undefined)])).toContain('match');
  expect(await admin.refusal('remove-flowspace', ['blue port', 'none'])).toContain('entry 2');
  expect(await admin.call('list-flowspace')).toHaveLength(3);
});

test('settings take effect', async () => {
  const lines: object[] = [];
  const { admin, guest, rig } = await sliced({
    discovery: false,
    log: { ...silentLog, info: (line) => lines.push(line) },
  });
  expect(await admin.call('list-links')).toEqual([]);
  expect(await admin.refusal('set-config', { 'enable-topo-ctrl': true })).toContain('discovery is off');
  await admin.call('set-config', {
    'flowmod-limit': { ...RED, dpid: 'any', limit: 1 },
    'flood-perm': RED,
    'stats-desc': true,
    log_ident: 'lab',
  });
  expect(await guest(7001).add('ip,actions=drop', 'arp,actions=drop')).toEqual(['OFPFMFC_TABLE_FULL']);
  expect(await admin.call('list-slice-info', RED)).toMatchObject({ 'current-rate': 2, 'current-flowmod-usage': 1 });
  expect(JSON.stringify(await guest(7001).list('description'))).toContain('red-1');
  expect(rig.controller.slices.guestsOf('red-1')[0]?.lease.estate.plot.flooded).toContain(7);
  guest(7001).hangUp();
  await pass(3000);
  expect(lines).toContainEqual(has({ slice: 'red-1', ident: 'lab', facility: 'LOG_LOCAL7' }));
  expect(await admin.call('list-slice-info', RED)).toMatchObject({ 'current-rate': 0 });
});
