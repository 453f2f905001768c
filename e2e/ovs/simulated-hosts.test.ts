/** The demo `cluster` as a server, held to real Open vSwitch and to tshark. */
import { spawnSync } from 'node:child_process';
import { expect, onTestFinished, test } from 'vitest';
import type { HostRows } from '../../src/api/v1/contract/hosts.ts';
import type { Link, Switch } from '../../src/api/v1/contract/network.ts';
import { add, set } from '../../src/config/request.testkit.ts';
import { NO_SOCKETS } from '../../src/ovsdb/sockets.ts';
import { systemClock } from '../../src/runtime/clock.ts';
import { SFLOW_ADDRESS } from '../../src/simulator/host/plan.ts';
import { demoNetwork, simulate } from '../../src/simulator/index.ts';
import { eventuallyPasses } from '../support/eventually.ts';
import { land, startLab } from '../support/stage.ts';
import { Weft } from '../support/weft.ts';
import { socketOf } from './hosts.testkit.ts';

async function serve(...args: string[]): Promise<Weft> {
  const weft = await Weft.start({ args: ['--demo', 'cluster:2', ...args] });
  onTestFinished(() => weft.stop());
  return weft;
}

async function ping(weft: Weft, from: string, to: string): Promise<boolean> {
  const body = JSON.stringify({ from, to });
  return (await (await weft.fetch('/api/v1/demo/ping', { method: 'POST', body })).json()).answered;
}

const port = (name: string, device: object, settings = {}) => ({ ...settings, [`interface:${name}`]: device });
const tunnel = (name: string, options: object) => port(name, { type: 'vxlan', options });

/** Each is one job, with paths below a host. */
const JOBS: [method: string, path: string, value?: unknown][][] = [
  [['add', 'bridge:a', { datapath_type: 'netdev', other_config: { 'datapath-id': '00000000000000aa' } }]],
  [['add', 'bridge:a,port:p1', port('p1', { type: 'internal' }, { tag: 10 })]],
  [['add', 'bridge:a,port:p2', port('p2', { type: 'internal', ofport_request: 7, mtu_request: 1400 })]],
  [['add', 'bridge:a,port:t1', tunnel('t1', { remote_ip: '203.0.113.1', key: 7 })]],
  [['add', 'bridge:a,port:t2', tunnel('t2', { remote_ip: '203.0.113.1', key: 7 })]],
  [['add', 'bridge:a,port:t3', tunnel('t3', { key: 8 })]],
  [['add', 'bridge:a,port:absent0', {}]],
  [['add', 'bridge:a,mirror:m', { select_src_port: ['p1', 'p2'], output_port: 't1' }]],
  [['add', 'bridge:a,port:p1,qos', { type: 'linux-noop', queues: { 0: { dscp: 8 } } }]],
  [['add', 'bridge:a,port:x', port('x', { type: 'patch', options: { peer: 'y' }, ofport_request: 20 })]],
  [
    ['add', 'bridge:b', { datapath_type: 'netdev', other_config: { 'datapath-id': '0xbb' } }],
    ['add', 'bridge:b,port:y', port('y', { type: 'patch', options: { peer: 'x' } })],
  ],
  [['add', 'bridge:c', { datapath_type: 'odd' }]],
  [['set', 'bridge:a,port:p1,interface:p1,ofport_request', 9]],
  [
    ['delete', 'bridge:a,port:p1'],
    ['add', 'bridge:a,port:absent1', {}],
  ],
  [['delete', 'bridge:a,port:p2']],
  [['delete', 'bridge:b']],
];

test("a simulated host and a real one make the same of Weft's jobs, undos and reverts", async () => {
  const lab = await startLab();
  const weft = await serve();
  await land(weft, add('ovs:real', { target: socketOf(lab) }));
  const stateOf = async (host: string) => {
    const { tables } = await weft.get<HostRows>(
      `/api/v1/hosts/${host}/rows?tables=Bridge,Port,Interface,Mirror,QoS,Queue`,
    );
    const made = Object.entries(tables).flatMap(([table, rows]) =>
      rows.flatMap(({ path, columns: row }) => (path.includes('bridge:br-') ? [] : { table, row })),
    );
    const described = made.map(({ table, row }) => {
      const { name, datapath_id, tag, type, options, ofport, error, select_src_port, dscp } = row;
      const mtu = row.mtu_request && row.mtu;
      const selected = [select_src_port ?? []].flat().length;
      return JSON.stringify({
        table,
        name,
        datapath_id,
        tag,
        type,
        options,
        ofport,
        mtu,
        selected,
        dscp,
        fails: !!error,
      });
    });
    return described.sort();
  };
  const hosts = ['real', 'hv1'];
  const statuses: unknown[] = [];
  let last: unknown[] = [];
  const expectSame = async (requests: [method: string, params: object][]) => {
    const [real, simulated] = await Promise.all(requests.map((request) => weft.job(...request)));
    expect(simulated?.status, `${real?.message}; ${simulated?.message}`).toBe(real?.status);
    await eventuallyPasses(async () => expect(await stateOf('hv1')).toEqual(await stateOf('real')));
    statuses.push(real?.status);
    last = [real?.id, simulated?.id];
  };
  for (const edits of JOBS) {
    const jobsOn = (host: string) =>
      edits.map(([method, path, value]) => ({ method, params: { path: `ovs:${host},${path}`, value } }));
    await expectSame(hosts.map((host) => ['multi_job', { jobs: jobsOn(host) }]));
  }
  await expectSame(last.map((job) => ['revert', { job }]));
  expect(statuses.filter((status) => status === 'ERROR')).toHaveLength(5);
  expect(await stateOf('hv1')).toContainEqual(expect.stringContaining('00000000000000bb'));
});

test('its config outlasts a restart, and its databases start anew', async () => {
  const weft = await serve();
  await land(weft, set('vtn:red,description', 'Mine'), set('ovs:hv1,port:tap-web-1,tag', 99));
  expect(await ping(weft, 'web-1', 'web-2')).toBe(false);
  await weft.restart();
  expect(await weft.get('/api/v1/config?path=vtn:red,description')).toMatchObject({ value: 'Mine' });
  for (const name of ['red', 'web'])
    await eventuallyPasses(async () => expect(await ping(weft, `${name}-1`, `${name}-2`)).toBe(true));
  await eventuallyPasses(async () => expect(await weft.get('/api/v1/alarms')).toEqual([]));
});

test('a read-only Weft sees all of it, and gives its bridges no flow', async () => {
  const weft = await serve('--read-only');
  await eventuallyPasses(async () => {
    const links = await weft.get<Link[]>('/api/v1/links?observed=true');
    expect(links.map(({ state }) => state)).toEqual(Array(4).fill('up'));
    expect(await weft.get('/api/v1/dataflows?observed=true')).toContainEqual(
      expect.objectContaining({ from: 'iface:web-1' }),
    );
  });
  const switches = await weft.get<Switch[]>('/api/v1/switches?observed=true');
  expect(switches.filter(({ name }) => name.endsWith('/br-int')).map(({ flows }) => flows)).toEqual([0, 0]);
});

test('tshark reads what its sFlow agents send', async () => {
  const { network, sockets } = await simulate(demoNetwork('cluster:2'), systemClock, NO_SOCKETS);
  onTestFinished(() => network.stop());
  const datagrams: Uint8Array[] = [];
  await sockets.receive(SFLOW_ADDRESS, (bytes) => datagrams.push(bytes));
  network.startTraffic();
  const isOfCounters = (bytes: Uint8Array) => bytes[31] === 2;
  await eventuallyPasses(async () => expect(datagrams.some(isOfCounters) && datagrams.length > 100).toBe(true));
  network.stopTraffic();
  const input = datagrams.map((bytes) => `0 ${Buffer.from(bytes).toString('hex').replace(/../g, '$& ')}\n`).join('');
  const script = 'cat | text2pcap -q -u 6343,6343 - - | tshark -r - -V';
  const { stdout, stderr, status } = spawnSync('sh', ['-c', script], { input, encoding: 'utf8', maxBuffer: 1 << 26 });
  expect(status, stderr).toBe(0);
  expect(stdout).not.toContain('Malformed');
  for (const words of [
    'Agent address: 198.51.100.2',
    'Sampling rate: 1 out of 200 packets',
    'Src: 10.0.3.1, Dst: 10.0.3.2',
    'Dst Port: 8080',
    'Frame Length: 1518',
    'Outgoing 802.1Q VLAN: 10',
    'Interface Speed: 1000000000',
  ])
    expect(stdout.includes(words), words).toBe(true);
});
