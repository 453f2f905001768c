/** Every diagnostic command, on an Open vSwitch that has something to say to each. */
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import type { DiagnosticResult, Diagnostics } from '../../src/api/v1/contract/diagnostics.ts';
import { COMMANDS } from '../../src/controller/hosts/diagnostics/commands.ts';
import { eventuallyPasses } from '../support/eventually.ts';
import { Lab } from '../support/lab.ts';
import { land } from '../support/stage.ts';
import { WEFT_COMMAND, Weft } from '../support/weft.ts';

type Values = Record<string, string | number>;

const BASE = '/api/v1/hosts/h/diagnostics';
const STATION = '02:00:00:00:00:01';
const UDP = `eth(src=${STATION},dst=ff:ff:ff:ff:ff:ff),eth_type(0x0800),ipv4(src=10.0.0.1,dst=10.0.0.2,proto=17,tos=0,ttl=64,frag=no),udp(src=7,dst=9)`;
const IGMP_JOIN = '01005e01010102000000000108004500001c00000000010200000a000001ef0101011600f9fcef010101';

let lab: Lab;
let weft: Weft;

const vsctl = (line: string): Promise<string> => lab.vsctl(...line.split(' '));
const soon = <T>(check: () => Promise<T>): Promise<T> => eventuallyPasses(check, 8000);
const pathOf = (id: string, values: Values): string =>
  `${BASE}/${id}?${new URLSearchParams(Object.entries(values).map(([name, value]) => [name, `${value}`]))}`;
const read = (id: string, values: Values = {}): Promise<DiagnosticResult> => weft.get(pathOf(id, values));
const post = (id: string, values: Values, headers = {}): Promise<Response> =>
  weft.fetch(`${BASE}/${id}`, { method: 'POST', body: JSON.stringify(values), headers });

async function change(id: string, values: Values = {}): Promise<void> {
  const response = await post(id, values);
  expect(response.status, await response.text()).toBe(200);
}

async function rows(id: string, values: Values = {}, table = 0): Promise<Record<string, string | undefined>[]> {
  const { columns = [], rows = [] } = (await read(id, values)).tables[table] ?? {};
  return rows.map((row) => Object.fromEntries(columns.map((column, index) => [column, row[index]])));
}

function shows(id: string, values: Values, row: object, table = 0): Promise<void> {
  return soon(async () => expect(await rows(id, values, table)).toContainEqual(expect.objectContaining(row)));
}

beforeAll(async () => {
  [lab, weft] = await Promise.all([Lab.start(), Weft.start()]);
  for (const [index, name] of ['a', 'b', 's', 't', 'r', 'q'].entries())
    await lab.addBridge(name, { dpid: index + 1, ports: 1 });
  const cable = (one: string, other: string): string =>
    `-- set interface ${one} type=dummy options:pstream=punix:${lab.folder}/${one} -- set interface ${other} type=dummy options:stream=unix:${lab.folder}/${one}`;
  await vsctl(
    `add-bond a bond0 m1 m2 lacp=active bond_mode=balance-slb -- add-bond b bond1 n1 n2 lacp=active ${cable('m1', 'n1')} ${cable('m2', 'n2')}`,
  );
  await vsctl(
    'set bridge a mcast_snooping_enable=true -- set bridge s stp_enable=true -- set bridge r rstp_enable=true -- set bridge q rstp_enable=true other_config:rstp-priority=4096',
  );
  await lab.addLink('s', 2, 't', 2);
  await lab.addLink('r', 2, 'q', 2);
  for (const [mpid, name] of ['sp2', 'tp2'].entries())
    await vsctl(`set interface ${name} bfd:enable=true cfm_mpid=${mpid + 1} other_config:cfm_interval=300`);
  await lab.ofctl('add-flow', 'a', 'udp,actions=ct(commit,zone=5),normal');
  await lab.ofctl('add-flow', 'a', 'priority=0,actions=normal');
  await land(weft, {
    method: 'add',
    params: { path: 'ovs:h', value: { target: `unix:${lab.folder}/db.sock` } },
  });
});

afterAll(() => Promise.all([weft?.stop(), lab?.stop()]));

test('offers every command, with the names that exist', async () => {
  const { commands } = await weft.get<Diagnostics>(BASE);
  expect(commands.map(({ id }) => id)).toEqual(COMMANDS.map(({ id }) => id));
  const choices = commands.find(({ id }) => id === 'bond-enable-member')?.arguments.map((each) => each.choices);
  expect(choices).toEqual([
    ['bond0', 'bond1'],
    ['m1', 'm2', 'n1', 'n2'],
  ]);
});

test('bonds and LACP', async () => {
  await shows('lacp-show', {}, { Bond: 'bond0', Member: 'm2', Status: 'current attached' });
  await shows('lacp-show', { bond: 'bond1' }, { Status: 'active negotiated', Rate: 'slow' }, 1);
  await shows('lacp-show-stats', {}, { Bond: 'bond1', Member: 'n1', Received: expect.stringMatching(/^[1-9]/) });
  for (const member of ['n1', 'n2']) {
    await soon(() => change('bond-set-active-member', { bond: 'bond1', member }));
    await shows('bond-show', {}, { Bond: 'bond1', Member: member, State: 'enabled', Role: 'active' });
    await shows('bond-show', {}, { Bond: 'bond1', Mode: 'active-backup', 'Active member': member }, 1);
  }
  await change('bond-disable-member', { bond: 'bond0', member: 'm1' });
  await change('bond-enable-member', { bond: 'bond0', member: 'm1' });
  await soon(() => change('bond-migrate', { bond: 'bond0', hash: 7, member: 'm2' }));
  expect((await post('bond-enable-member', { bond: 'bond0', member: 'n1' })).status).toBe(422);
});

test('MAC and multicast tables, datapath flows and connections', async () => {
  const a = { bridge: 'a' };
  await lab.appctl('netdev-dummy/receive', 'ap1', UDP, IGMP_JOIN);
  await shows('fdb-show', a, { Port: '1', VLAN: '0', MAC: STATION });
  await shows('fdb-stats-show', a, {
    What: 'Total number of learned MAC entries',
    Count: expect.stringMatching(/^[1-9]/),
  });
  await shows('mdb-show', a, { Port: '1', Group: '239.1.1.1' });
  await soon(async () => {
    await lab.appctl('netdev-dummy/receive', 'ap1', UDP);
    const flows = await rows('dpctl-dump-flows', { filter: 'udp' });
    expect(flows).toContainEqual(
      expect.objectContaining({
        Match: expect.stringContaining('in_port(ap1)'),
        Actions: expect.stringContaining('ct(commit'),
      }),
    );
  });
  await shows('dpctl-dump-conntrack', { zone: 5 }, { Protocol: 'udp', Source: '10.0.0.1', Port: '9', Zone: '5' });
  await shows('dpctl-ct-stats-show', {}, { What: 'UDP', Count: '1' });
  await shows('dpif-show', {}, { Bridge: 'a', Interface: 'ap1', 'OpenFlow port': '1', Type: 'dummy' });
  await change('dpctl-flush-conntrack', { datapath: 'dummy@ovs-dummy', zone: 5 });
  await change('revalidator-purge');
  await change('fdb-flush', a);
  await change('mdb-flush');
  expect([await rows('dpctl-dump-conntrack'), await rows('fdb-show', a), await rows('mdb-show', a)]).toEqual([
    [],
    [],
    [],
  ]);
  const fixed = { ...a, vlan: 7, mac: '0200.0000.0009' };
  await change('fdb-add', { ...fixed, interface: 'ap1' });
  await shows('fdb-show', a, { VLAN: '7', MAC: '02:00:00:00:00:09', 'Age (s)': 'static' });
  await change('fdb-del', fixed);
  expect(await rows('fdb-show', a)).toEqual([]);
});

test('a trace learns nothing unless an operator asks for that', async () => {
  const packet = { bridge: 'a', flow: 'in_port=1,dl_src=02:00:00:00:00:77,udp', ct_next: 'trk,est' };
  expect((await read('ofproto-trace', packet)).text).toContain('Datapath actions:');
  expect((await read('fdb-show', { bridge: 'a' })).text).not.toContain(':77');
  await change('ofproto-trace-generate', packet);
  await shows('fdb-show', { bridge: 'a' }, { MAC: '02:00:00:00:00:77' });
  expect((await read('bridge-dump-flows', { bridge: 'a' })).text).toContain('table_id=254');
  await change('bridge-reconnect', { bridge: 'a' });
});

test('BFD, CFM and spanning trees', async () => {
  await shows('bfd-show', {}, { Interface: 'sp2', State: 'up', Forwarding: 'true' });
  await change('bfd-set-forwarding', { interface: 'sp2', status: 'false' });
  await shows('bfd-show', {}, { Interface: 'sp2', Forwarding: 'false' });
  await shows('cfm-show', {}, { Interface: 'sp2', MPID: '2', State: 'up' }, 1);
  await change('cfm-set-fault', { interface: 'tp2', status: 'true' });
  await shows('cfm-show', {}, { Interface: 'tp2', MPID: '2', Fault: expect.stringContaining('override') });
  await shows('stp-show', {}, { Bridge: 's', Interface: 'sp2', Role: 'designated' });
  await shows('rstp-show', { bridge: 'r' }, { Interface: 'rp2', Role: 'Root' });
  await shows('rstp-show', {}, { Bridge: 'r', Priority: '32768', 'Root priority': '4096', 'Root port': 'rp2' }, 1);
  await change('stp-tcn', { bridge: 's' });
  await change('rstp-tcn');
});

test('tunnel routes and neighbours', async () => {
  await lab.appctl('netdev-dummy/ip4addr', 'a', '192.0.2.1/24');
  await change('ovs-route-add', { prefix: '198.51.100.0/24', bridge: 'a', gateway: '192.0.2.254' });
  await shows('ovs-route-show', {}, { Prefix: '198.51.100.0/24', Device: 'a', Gateway: '192.0.2.254', Origin: 'User' });
  expect((await read('ovs-route-lookup', { address: '198.51.100.7' })).text).toContain('192.0.2.254');
  await change('ovs-route-del', { prefix: '198.51.100.0/24' });
  expect((await read('ovs-route-show')).text).not.toContain('198.51.100.0');
  await change('tnl-neigh-set', { bridge: 'a', address: '2001:db8::9', mac: STATION });
  await shows('tnl-neigh-show', {}, { Address: '2001:db8::9', MAC: STATION, Bridge: 'a' });
  await change('tnl-neigh-flush');
  expect(await rows('tnl-neigh-show')).toEqual([]);
});

test('memory, coverage and log levels; a change is on record', async () => {
  await shows('memory-show', {}, { What: 'rules' });
  await shows('coverage-show', {}, { Event: 'bridge_reconfigure', Total: expect.stringMatching(/^\d+$/) });
  expect((await read('upcall-show')).text).toContain('dump duration');
  expect((await read('qos-show', { interface: 'ap1' })).text).toContain('not configured');
  await change('vlog-set', { module: 'lacp', destination: 'file', level: 'dbg' });
  await shows('vlog-list', {}, { Module: 'lacp', File: 'DBG', Console: 'OFF' });
  expect(JSON.stringify(await weft.get('/api/v1/jobs'))).toContain('ovs:h: vlog/set lacp:file:dbg');
});

test.each([
  ['exit', {}, 404],
  ['fdb-flush', {}, 405],
  ['fdb-show', {}, 400],
  ['fdb-show', { bridge: 'a b' }, 400],
  ['bond-show', { bnod: 'bond0' }, 400],
  ['dpctl-dump-conntrack', { zone: '5 -m' }, 400],
  ['dpctl-dump-flows', { filter: 'nonsense=1' }, 422],
  ['ofproto-trace', { bridge: 'a', flow: '--generate' }, 400],
  ['ofproto-trace', { bridge: 'a', flow: 'ip --generate' }, 422],
  ['ofproto-trace', { bridge: 'a', flow: 'ip', ct_next: 'bogus' }, 422],
])('GET %s with %j is refused with %i', async (id, values, status) => {
  expect((await weft.fetch(pathOf(id, values))).status).toBe(status);
});

test('an empty or misplaced name flushes nothing, and a viewer only reads', async () => {
  expect((await post('fdb-flush?bridge=a', {})).status).toBe(400);
  expect((await post('fdb-flush', { bridge: '' })).status).toBe(400);
  const env = { ...process.env, WEFT_PASSWORD: weft.password };
  execFileSync(process.execPath, [...WEFT_COMMAND, 'user', '--data', weft.data, 'add', 'eve'], { env });
  const headers = { authorization: `Basic ${btoa(`eve:${weft.password}`)}` };
  expect((await weft.fetch(`${BASE}/memory-show`, { headers })).status).toBe(200);
  expect((await post('fdb-flush', {}, headers)).status).toBe(403);
});

test('the socket is found again after a restart, and --read-only changes nothing', async () => {
  const pid = readFileSync(join(lab.folder, 'ovs-vswitchd.pid'), 'utf8').trim();
  await land(weft, {
    method: 'set',
    params: { path: 'ovs:h,control', value: `${lab.folder}/ovs-vswitchd.${pid}.ctl` },
  });
  await lab.restartSwitches();
  await weft.kill();
  const writable = weft;
  weft = await Weft.start({ data: writable.data, args: ['--read-only'] });
  await shows('memory-show', {}, { What: 'ports' });
  expect((await post('fdb-flush', {})).status).toBe(403);
  await lab.stop();
  expect(await (await weft.fetch(BASE)).text()).toContain('is it running?');
  await weft.stop();
  await writable.stop();
});
