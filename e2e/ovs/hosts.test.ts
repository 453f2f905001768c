import { expect, onTestFinished, test } from 'vitest';
import type { HostRows } from '../../src/api/v1/contract/hosts.ts';
import type { Preview } from '../../src/api/v1/contract/preview.ts';
import { add, remove, set } from '../../src/config/request.testkit.ts';
import { rowStep } from '../../src/ovsdb/steps.ts';
import { eventuallyPasses } from '../support/eventually.ts';
import { land } from '../support/stage.ts';
import { Weft } from '../support/weft.ts';
import {
  BRIDGE,
  bridge,
  dummy,
  hostOf,
  read,
  refused,
  settings,
  socketOf,
  startHost,
  valueAt,
} from './hosts.testkit.ts';

const at = (path: string) => `${BRIDGE},${path}`;
const typed = (name: string, type: string, options: object) =>
  add(at(`port:${name}`), { [`interface:${name}`]: { type, options } });
const collector = { targets: '127.0.0.1:9' };

/** Edits, then an `ovs-vsctl` command and what it prints. */
const TASKS: [object[], string, string][] = [
  [[set(at('port:p1,tag'), 10), set(at('port:p1,vlan_mode'), 'access')], 'get port p1 tag vlan_mode', '10 access'],
  [
    [add(at('port:p2,trunks'), [20, 10]), add(at('port:p2,trunks'), 30), remove(at('port:p2,trunks'), 20)],
    'get port p2 trunks',
    '[10, 30]',
  ],
  [
    [add(at('port:bond0'), { lacp: 'active', ...dummy('e1'), ...dummy('e2') })],
    'iface-to-br e2 -- get port bond0 lacp',
    'br1 active',
  ],
  [
    [
      typed('to2', 'patch', { peer: 'to1' }),
      add('ovs:h1,bridge:br2', {
        ...bridge(2),
        'port:to1': { 'interface:to1': { type: 'patch', options: { peer: 'to2' } } },
      }),
    ],
    'get interface to1 options:peer error -- get interface br2 type',
    'to2 [] internal',
  ],
  ...['vxlan', 'gre', 'geneve'].map((type): [object[], string, string] => [
    [typed(`${type}0`, type, { remote_ip: '127.0.0.2', key: 7 })],
    `get interface ${type}0 type options:key`,
    `${type} "7"`,
  ]),
  [[add(at('mirror:m1'), { select_src_port: 'p1', output_vlan: 99 })], 'get mirror m1 output_vlan', '99'],
  [
    [
      set(at('port:p1,qos'), { type: 'linux-noop', queues: { 0: { dscp: 1 } } }),
      set(at('port:p1,qos,queues,0,other_config,max-rate'), 5000),
    ],
    '--columns=dscp,other_config list queue',
    '1 max-rate=5000',
  ],
  [[set(at('port:p1,interface:p1,ingress_policing_rate'), 1000)], 'get interface p1 ingress_policing_rate', '1000'],
  [[set(at('sflow'), { ...collector, sampling: 64 })], 'get sflow br1 sampling', '64'],
  [[set(at('netflow'), collector), set(at('netflow,active_timeout'), 30)], 'get netflow br1 active_timeout', '30'],
  [[add(at('ipfix'), { ...collector, obs_domain_id: 5 })], 'get ipfix br1 obs_domain_id', '5'],
  [
    [add('ovs:h1,flow_sample_collector_set:new', { id: 4, bridge: 'br1', ipfix: collector })],
    '--columns=id list flow_sample_collector_set',
    '4',
  ],
  [
    [set(at('stp_enable'), true), set('ovs:h1,bridge:br2,rstp_enable', true)],
    'get bridge br1 stp_enable -- get bridge br2 rstp_enable',
    'true true',
  ],
  [
    [set('ovs:h1,interface:p2,bfd,enable', true), set('ovs:h1,interface:p3,cfm_mpid', '9223372036854775807')],
    'get interface p2 bfd:enable -- get interface p3 cfm_mpid',
    '"true" 9223372036854775807',
  ],
  [[set(at('flow_tables,3'), { name: 'acl', flow_limit: 100 })], 'get flow_table acl flow_limit', '100'],
  [
    [set(at('protocols'), ['OpenFlow13']), set(at('fail_mode'), 'secure'), add(at('controller:tcp:127.0.0.1:9'))],
    'get-controller br1 -- get bridge br1 protocols fail_mode',
    'tcp:127.0.0.1:9 [OpenFlow13] secure',
  ],
  [[set(at('auto_attach'), { mappings: { 100: 10 } })], '--columns=mappings list autoattach', '100=10'],
  [[add('ovs:h1,manager:tcp:127.0.0.1:9')], 'get-manager', 'tcp:127.0.0.1:9'],
  [
    [
      set('ovs:h1,open_vswitch:.,datapaths,dummy', {
        ct_zones: { 5: { timeout_policy: { timeouts: { icmp_first: 9 } } } },
      }),
    ],
    '--columns=timeouts list ct_timeout_policy',
    'icmp_first=9',
  ],
  [[add('ovs:h1,ssl:.', { private_key: '/none/key' })], '--columns=private_key list ssl', '/none/key'],
];

test('ovs-vsctl reads back each daily task, and what Weft exports changes nothing when it is set', async () => {
  const { lab, weft } = await startHost();
  for (const [edits, command, expected] of TASKS) {
    await land(weft, ...edits);
    expect(await read(lab, command)).toBe(expected);
  }
  expect(await valueAt(weft, at('port:p3'))).toEqual({
    'interface:p3': { type: 'dummy', cfm_mpid: '9223372036854775807' },
  });
  const { tables } = await weft.get<HostRows>('/api/v1/hosts/h1/rows');
  expect(Object.entries(tables).filter(([, rows]) => rows.length === 0)).toEqual([]);
  const paths = Object.values(tables).flatMap((rows) => rows.map(({ path }) => path));
  const again = await land(
    weft,
    ...(await Promise.all(paths.map(async (path) => set(path, await valueAt(weft, path))))),
  );
  expect(again.changes).toBe(0);

  const before = await settings(lab);
  const { id } = await land(weft, remove(BRIDGE));
  expect(await read(lab, 'list-br -- list qos -- list queue -- list flow_sample_collector_set')).toBe('br2');
  await land(weft, { method: 'revert', params: { job: id } });
  expect(await settings(lab)).toEqual(before);
});

test('a mirror delivers copies', async () => {
  const { lab, weft } = await startHost();
  await land(
    weft,
    add(at('mirror:m'), { select_src_port: 'p1', output_port: 'tap' }),
    add(at('port:tap'), dummy('tap')),
  );
  await lab.ofctl('add-flow', 'br1', 'priority=9,actions=drop');
  for (const port of ['p1', 'p2', 'p1'])
    await lab.appctl('netdev-dummy/receive', port, 'eth(src=02:00:00:00:00:01,dst=02:00:00:00:00:02),eth_type(0x88b5)');
  await eventuallyPasses(async () => expect(await lab.ofctl('dump-ports', 'br1', 'tap')).toContain('tx pkts=2,'));
});

test('a job that is wrong names the place and leaves nothing', async () => {
  const { lab, weft } = await startHost();
  const before = await settings(lab);
  const cases: [object, RegExp][] = [
    [set(at('port:p1,tag'), 4096), /port:p1,tag: expected an integer from 0 to 4095/],
    [add(at('port:nosuchdev0')), /port:nosuchdev0,interface:nosuchdev0: could not open network device/],
    [add('ovs:h1,bridge:b9', { datapath_type: 'nosuch' }), /bridge:b9: ovs-vswitchd could not make/],
    [set(at('port:p1,tga'), 1), /did you mean 'tag'/],
    [set(at('fail_mode'), 'secur'), /did you mean 'secure'/],
    [set(at('prot:p1'), {}), /did you mean 'port'/],
    [set('ovs:h1,interface:p1,ofport', 7), /Open vSwitch writes this column/],
    [set('ovs:h1,interface:p1,cfm_mpid', 2 ** 60), /give it as a string/],
    [set(at('port:p1,name'), 'x'), /cannot be changed/],
    [add(at('mirror:m'), { output_port: 'p44' }), /output_port: there is no Port 'p44'; did you mean/],
    [add('ovs:h1,bridge:b9', bridge(9, 'p1')), /has the same name/],
    [remove(at('port:p1,interface:p1')), /interfaces: needs at least one value/],
    [set(at('sflow'), {}), /sflow,targets: needs at least one value/],
    [add('ovs:h1,port:loose'), /cannot stand alone/],
  ];
  for (const [edit, message] of cases)
    await refused(weft, message, add(at('port:p4'), dummy('p4')), remove(at('port:p2')), edit);
  expect(await settings(lab)).toEqual(before);

  await lab.vsctl('add-port', 'br1', 'broken0');
  await land(weft, set(at('port:broken0,tag'), 5), set('ovs:h1,interface:broken0,external_ids,note', 'old fault'));
});

test('any name can be addressed', async () => {
  const { lab, weft } = await startHost();
  for (const name of ['eth0.100', '<b>x</b>', 'a,b:c', '100%', '__proto__']) {
    const [port, inner] = [rowStep('Port', name), rowStep('Interface', name)];
    await land(weft, add(at(port), { [inner]: { type: 'dummy' } }), set(at(`${port},external_ids,__proto__`), name));
    expect((await lab.vsctl('port-to-br', name)).trim()).toBe('br1');
    expect(await valueAt(weft, at(`${port},external_ids,__proto__`))).toBe(name);
  }
});

test('only an admin names sockets and files, by any route and also after a restart', async () => {
  const { lab, weft } = await startHost();
  const password = 'a password of an operator';
  const made = await weft.fetch('/api/v1/users/olga', {
    method: 'PUT',
    body: JSON.stringify({ role: 'operator', password }),
  });
  expect(made.ok).toBe(true);
  const headers = { authorization: `Basic ${btoa(`olga:${password}`)}` };
  const post = async (path: string, body: object, own = headers) =>
    (await weft.fetch(path, { method: 'POST', headers: own, body: JSON.stringify(body) })).json();
  const target = `unix:${lab.folder}/other.sock`;
  for (const job of [
    add('ovs:h2', { target, 'bridge:b': {} }),
    set('ovs:h1,control', lab.folder),
    add('ovs:h1,dial', 'br1'),
    { method: 'import', params: { value: { 'ovs:h1': { target } } } },
    { method: 'restore', params: { revision: 0 } },
    add(at(`controller:p${target}`)),
    add(`ovs:h1,manager:p${target}`),
    set('ovs:h1,interface:p1,options,tx_pcap', `${lab.folder}/out.pcap`),
  ]) {
    expect((await post('/api/v1/jobs?wait=true', job)).message).toMatch(/only an admin/);
    expect((await post('/api/v1/jobs/preview', job)).error).toMatch(/only an admin/);
  }
  expect((await post('/api/v1/jobs?wait=true', set(at('port:p1,tag'), 3))).status).toBe('FINISHED');

  const { id } = await post('/add-job', set('ovs:h1,control', lab.folder));
  await eventuallyPasses(async () => expect((await post('/job-status', { id })).message).toMatch(/only an admin/));

  const later = { ...set('ovs:h1,control', lab.folder), at: new Date(Date.now() + 5000).toISOString() };
  const hers = await post('/api/v1/jobs', later);
  const his = await post('/api/v1/jobs', later, { authorization: `Basic ${btoa(`admin:${weft.password}`)}` });
  await weft.restart();
  await eventuallyPasses(async () =>
    expect(await weft.get(`/api/v1/jobs/${his.id}`)).toMatchObject({ status: 'FINISHED' }),
  );
  expect(await weft.get(`/api/v1/jobs/${hers.id}`)).toMatchObject({ status: 'ERROR' });
});

test('a preview shows rows and writes nothing; export and restore leave the database alone', async () => {
  const { lab, weft } = await startHost();
  const body = JSON.stringify(set(at('port:p1,tag'), 7));
  const preview: Preview = await (await weft.fetch('/api/v1/jobs/preview', { method: 'POST', body })).json();
  expect(preview.changes).toEqual([
    { path: at('port:p1'), before: { name: 'p1' }, after: { name: 'p1', tag: 7 }, foreign: true },
  ]);
  expect(preview.effect?.unjudged).toEqual(['The effect of the VLANs of port p1 on h1.']);
  expect(await read(lab, 'get port p1 tag')).toBe('[]');
  expect(await weft.get('/api/v1/config/export')).toEqual({ 'ovs:h1': { target: socketOf(lab) } });
  expect((await hostOf(weft)).bridges).toMatchObject([
    { name: 'br1', dpid: '0000000000000001', held: false, ports: 4 },
  ]);
  await land(weft, { method: 'restore', params: { revision: 0 } });
  expect(await weft.get('/api/v1/hosts')).toEqual([]);
  expect(await read(lab, 'list-ports br1')).toBe('p1 p2 p3');
});

test('with --read-only a host is shown, and nothing is written', async () => {
  const { lab, weft } = await startHost();
  await weft.kill();
  const reader = await Weft.start({ data: weft.data, args: ['--read-only'] });
  onTestFinished(() => reader.stop());
  const counter = await read(lab, 'get open_vswitch . next_cfg');
  const body = JSON.stringify(set(at('port:p1,tag'), 7));
  expect(await (await reader.fetch('/api/v1/jobs/preview', { method: 'POST', body })).json()).toMatchObject({
    total: 1,
  });
  expect((await reader.fetch('/api/v1/jobs', { method: 'POST', body })).ok).toBe(false);
  expect((await hostOf(reader)).connected).toBe(true);
  expect(await read(lab, 'get open_vswitch . next_cfg')).toBe(counter);
});
