/** What Weft reads of a real OVN, and what it says in OVN's words. */
import { readFileSync } from 'node:fs';
import { connect, createServer, type Socket } from 'node:net';
import { afterAll, beforeAll, beforeEach, expect, onTestFinished, test } from 'vitest';
import { isRoot } from '../../scripts/system.mjs';
import type { Alarm, Station, Tenant } from '../../src/api/v1/contract/network.ts';
import type { LogicalDetails, OvnStatus } from '../../src/api/v1/contract/ovn.ts';
import type { FlowPage, TableRow } from '../../src/api/v1/contract/rules.ts';
import type { TraceAnswer } from '../../src/api/v1/contract/trace.ts';
import { eventuallyPasses } from '../support/eventually.ts';
import { OvnNetwork } from '../support/observed-networks.ts';
import { needRoot } from '../support/stage.ts';
import { Weft } from '../support/weft.ts';
import { dpidOf } from './observed-trace.testkit.ts';

const [WEB1, GATEWAY] = ['02:00:00:00:01:11', '02:00:00:00:01:01'];

let network: OvnNetwork;
let weft: Weft;

const hosts = () => network.flags.slice(0, network.flags.indexOf('--ovn-nb'));
const stations = (from = weft) => from.get<Station[]>('/api/v1/stations?observed=true');
const tenants = (from = weft) => from.get<Tenant[]>('/api/v1/tenants?observed=true');

async function run(...commands: (string | string[])[]) {
  await network.nbctl(...commands.flatMap((one) => ['--', ...(typeof one === 'string' ? one.split(' ') : one)]));
  await network.settle();
}

async function watch(...flags: string[]) {
  const other = await Weft.start({ args: [...hosts(), ...flags] });
  onTestFinished(() => other.stop());
  return other;
}

async function trace(request: object, from = weft) {
  const response = await from.fetch('/api/v1/trace', {
    method: 'POST',
    body: JSON.stringify({ ...request, maxAge: 0 }),
  });
  const answer = await response.json();
  expect(response.status, JSON.stringify(answer)).toBe(200);
  return (answer as TraceAnswer).forward;
}

const SSH = { from: 'web1', to: 'db2', traffic: 'tcp 22' };

beforeAll(async () => {
  if (!isRoot) return;
  network = await OvnNetwork.start();
  weft = await Weft.start({ args: ['--read-only', ...network.flags] });
  await run(
    ['lsp-set-port-security', 'web1', `${WEB1} 10.0.1.11`],
    'lsp-add db db3',
    ['lsp-set-addresses', 'db3', '02:00:00:00:02:13 10.0.2.13'],
    '--name=no-telnet acl-add db to-lport 1002 tcp.dst==23 reject',
    'acl-add web from-lport 900 tcp.dst==24 drop',
    'pg-add servers db2',
    '--name=no-mail acl-add servers to-lport 1003 outport==@servers&&tcp.dst==25 drop',
    'lr-policy-add r1 100 ip4.dst==10.0.2.99 drop',
    'lr-route-add r1 10.7.0.0/16 10.0.2.77',
    'lr-route-add r1 10.8.0.0/16 discard',
    'lb-add shop 10.0.9.9:80 10.0.2.12:8080',
    'ls-lb-add web shop',
  );
});

beforeEach(needRoot);

afterAll(async () => {
  await weft?.stop();
  await network?.stop();
});

test('a verdict names the host, the ACL and the switch, above a few steps', async () => {
  const { summary, logical, hops } = await eventuallyPasses(async () => {
    const walk = await trace(SSH);
    expect(walk.summary).toBe('It is dropped on hv2 by ACL no-ssh of switch db.');
    return walk;
  });
  expect(logical?.map(({ hop, text }) => `${hop} ${text}`)).toEqual([
    '0 enters switch web from web1 on hv1',
    '0 routed by r1 from r1-web to r1-db',
    '0 enters switch db from router r1',
    '1 tunnel from hv1 to hv2',
    `1 ${summary.slice('It is '.length, -1)}`,
  ]);
  expect(hops[1]?.steps.findLast(({ rule }) => rule)?.rule?.logical).toMatchObject({
    stage: 'ls_out_acl',
    origin: 'ACL no-ssh',
  });
  expect((await trace({ from: 'web1', to: 'db2' })).summary).toContain(
    'It passes switch web, router r1, switch db and ACL allow-ip.',
  );
});

const USUAL = { mac: GATEWAY, from: '10.0.1.11', to: '10.0.2.12', port: 80, ttl: 64 };

function packetOf(changes: Partial<typeof USUAL>) {
  const { mac, from, to, port, ttl } = { ...USUAL, ...changes };
  return {
    switch: 'hv1/br-int',
    packet: `in_port=101,tcp,dl_src=${WEB1},dl_dst=${mac},nw_src=${from},nw_dst=${to},nw_ttl=${ttl},tp_dst=${port}`,
  };
}

test.each([
  [{ port: 22 }, 'dropped on hv2 by ACL no-ssh of switch db.'],
  [{ port: 23 }, 'dropped on hv2 by ACL no-telnet of switch db, which rejects it'],
  [{ port: 24 }, 'dropped on hv1 by ACL from-lport 900 (tcp.dst==24) of switch web.'],
  [{ port: 25 }, 'dropped on hv2 by ACL no-mail of switch db, from port group servers.'],
  [{ from: '10.0.1.66' }, 'dropped on hv1 by port security of port web1 of switch web'],
  [{ mac: '02:00:00:00:01:66' }, 'by switch web: no port has the destination MAC address 02:00:00:00:01:66.'],
  [{ to: '10.9.0.1' }, 'dropped on hv1 by router r1: it has no route to 10.9.0.1.'],
  [{ to: '10.8.0.1' }, 'dropped on hv1 by route 10.8.0.0/16 (discard) of router r1.'],
  [{ to: '10.0.2.99' }, 'dropped on hv1 by policy 100 (ip4.dst==10.0.2.99) of router r1.'],
  [{ to: '10.7.0.1' }, 'held on hv1 by router r1: its next hop 10.0.2.77 on r1-db is unresolved'],
  [{ ttl: 1 }, 'dropped on hv1 by router r1: its TTL has run out.'],
  [{ to: '10.0.2.13' }, 'dropped on hv1 because port db3 of switch db is bound to no chassis.'],
])('%j ends at a logical flow that ovn-trace comes to as well', async (changes, words) => {
  const { mac, from, to, port, ttl } = { ...USUAL, ...changes };
  const microflow = `inport=="web1" && eth.src==${WEB1} && eth.dst==${mac} && ip4.src==${from} && ip4.dst==${to} && ip.ttl==${ttl} && tcp.dst==${port}`;
  const told = await network.trace('--ct=new', '--ct=new', '--ct=new', '--ct=new', 'web', microflow);
  await eventuallyPasses(async () => {
    const { summary, logical } = await trace(packetOf(changes));
    expect(summary).toContain(words);
    expect(told).toContain(`uuid ${logical?.at(-1)?.flow?.uuid.slice(0, 8)}`);
  });
});

test('a load balancer is a step', async () => {
  const { logical } = await trace(packetOf({ to: '10.0.9.9' }));
  expect(logical?.[1]?.text).toBe(
    'load balancer shop on switch web changes its destination from 10.0.9.9:80 to 10.0.2.12:8080',
  );
});

test('the default drop, a disabled port and NAT have their words', async () => {
  const check = (request: object, words: string) =>
    eventuallyPasses(async () => expect(JSON.stringify((await trace(request)).logical)).toContain(words));
  await run('set nb_global . options:default_acl_drop=true');
  await check(packetOf({}), 'dropped on hv1 by the default drop of switch web: no ACL allows it');
  await run('remove nb_global . options default_acl_drop', 'lsp-set-enabled db2 disabled');
  await check(packetOf({}), 'is unresolved because port db2 of switch db is disabled');
  await check({ from: 'db1', to: 'db2' }, 'dropped on hv1 because port db2 of switch db is disabled');
  await check({ from: 'db2', to: 'db1' }, 'dropped on hv2 because port db2 of switch db is disabled');
  await run(
    'lsp-set-enabled db2 enabled',
    'set logical_router r1 options:chassis=hv1',
    'lr-nat-add r1 dnat 10.6.0.1 10.0.2.12',
  );
  await check(packetOf({ to: '10.6.0.1' }), 'NAT on router r1 changes its destination from 10.6.0.1 to 10.0.2.12');
  await run('remove logical_router r1 options chassis', 'lr-nat-del r1');
});

test("tables and flows have ovn-sbctl's words on the integration bridge alone, and an export keeps its numbers", async () => {
  const { lab } = network.underlay.host('hv2');
  const [inner = '', outer] = await Promise.all(
    ['br-int', 'br-phy'].map(async (name) => `/api/v1/switches/${await dpidOf(lab, name)}`),
  );
  const { flows } = await weft.get<FlowPage>(`${inner}/flows?limit=1000&maxAge=0`);
  const listed = await network.sbctl('--uuid', 'lflow-list');
  const stages = new Map(
    Array.from(listed.matchAll(/uuid=0x0*(\w+), table=\d+ *\((\w+)/g), ([, id, stage]) => [`0x${id}`, stage]),
  );
  const logical = flows.filter(({ cookie }) => stages.has(cookie));
  expect(logical.length).toBeGreaterThan(300);
  expect(logical.map((flow) => flow.logical?.stage)).toEqual(logical.map(({ cookie }) => stages.get(cookie)));
  expect(flows.find(({ table, actions }) => table === 65 && actions.includes('p102'))?.logical?.origin).toBe(
    'port db2',
  );

  const tables = await weft.get<TableRow[]>(`${inner}/tables`);
  expect(tables.map(({ name }) => name)).toContain('ls_in_check_port_sec / lr_in_admission');
  expect((await weft.get<TableRow[]>(`${outer}/tables`)).filter((table) => table.stages)).toEqual([]);
  const found = await weft.get<FlowPage>(`${inner}/flows?filter=${encodeURIComponent('stage=ls_out_acl no-mail')}`);
  expect(new Set(found.flows.map((flow) => flow.logical?.origin))).toEqual(new Set(['ACL no-mail']));

  const exported = await (await weft.fetch(`${inner}/flows/export?names=true`)).text();
  expect(exported).toContain('resubmit(,9)');
  expect(exported).not.toContain('ls_in_');
});

test('stations and tenants follow ovn-nbctl', async () => {
  await run(
    'set logical_switch web other_config:subnet=10.0.1.0/24',
    'lsp-add web pod web2 42',
    ['lsp-set-addresses', 'pod', '02:00:00:00:01:42 dynamic'],
    'set logical_switch_port pod external_ids:"neutron:port_name"=shop',
    'ls-add alone',
  );
  await eventuallyPasses(async () => {
    const pod = (await stations()).find(({ name }) => name === 'pod');
    expect(pod).toMatchObject({
      description: 'shop',
      vlan: 42,
      vtn: 'ovn:r1',
      vbridge: 'web',
      ipv4: ['10.0.1.2'],
      at: { port: 101 },
    });
    expect(await tenants()).toMatchObject([
      {
        name: 'ovn:r1',
        observed: true,
        health: { state: 'warning', faults: [{ message: 'Port db3 of switch db is bound to no chassis' }] },
        vbridges: [{ name: 'db' }, { name: 'web' }],
        vrouters: [{ name: 'r1', interfaces: [{ address: '10.0.2.1/24' }, { address: '10.0.1.1/24' }] }],
      },
      { name: 'ovn:alone', health: { state: 'empty' } },
    ]);
  });
  const { acls } = await weft.get<LogicalDetails>('/api/v1/ovn/tenants/ovn:r1');
  expect(acls[0]).toMatchObject({ on: 'db', name: 'no-mail', group: 'servers' });
  expect(await weft.get('/api/v1/tenants')).toEqual([]);
  expect(await (await weft.fetch('/api/v1/tenants/ovn:r1/counters')).text()).toContain('Weft only observes ovn:r1');

  await run('lsp-del pod', 'ls-del alone');
  await eventuallyPasses(async () => expect([(await stations()).length, (await tenants()).length]).toEqual([4, 1]));
});

test('either database is of use alone, and one behind the wrong flag is named', async () => {
  const [north, south] = await Promise.all([
    watch('--ovn-nb', network.northbound, '--ovn-sb', network.northbound),
    watch('--ovn-sb', network.southbound),
  ]);
  await eventuallyPasses(async () => {
    for (const one of [north, south])
      expect((await stations(one)).find(({ name }) => name === 'db2')).toMatchObject({
        ipv4: ['10.0.2.12'],
        vtn: 'ovn:r1',
      });
    expect((await trace(SSH, south)).summary).toContain('dropped on hv2 by ACL no-ssh of switch db');
    expect((await north.get<OvnStatus>('/api/v1/ovn')).southbound?.error).toBe(
      'it serves OVN_Northbound, not OVN_Southbound',
    );
  });
});

/** One more way to a database, which notes what its clients send. */
async function relay(name: string, target: string, sent: string[]) {
  const path = network.underlay.folder.file(name);
  const sockets: Socket[] = [];
  const server = createServer((client) => {
    const upstream = connect(target.slice('unix:'.length));
    client
      .on('data', (bytes) => sent.push(String(bytes)))
      .pipe(upstream)
      .pipe(client);
    for (const socket of [client, upstream]) sockets.push(socket.on('error', () => {}));
  });
  await new Promise<void>((ready) => server.listen(path, ready));
  const close = () => {
    server.close();
    for (const socket of sockets) socket.destroy();
  };
  onTestFinished(close);
  return { target: `unix:${path}`, close };
}

test('a writable Weft only monitors, goes on to the next server, and says when none is left', async () => {
  const sent: string[] = [];
  const file = () => readFileSync(network.underlay.folder.file('nb.db'), 'utf8');
  const before = file();
  const north = await relay('north', network.northbound, sent);
  const [first, second] = [
    await relay('first', network.southbound, sent),
    await relay('second', network.southbound, sent),
  ];
  const other = await watch('--ovn-nb', north.target, '--ovn-sb', `${first.target},${second.target}`);
  const isAt = (target: string) =>
    eventuallyPasses(async () => {
      expect((await other.get<OvnStatus>('/api/v1/ovn')).southbound).toMatchObject({ connected: true, target });
      expect((await trace(SSH, other)).summary).toContain('ACL no-ssh');
    });
  await isAt(first.target);
  first.close();
  await isAt(second.target);
  second.close();
  await eventuallyPasses(async () => {
    const [alarm] = (await other.get<Alarm[]>('/api/v1/alarms')).filter(({ message }) =>
      message.includes('southbound'),
    );
    expect(alarm?.severity).toBe('critical');
    const [tenant] = await tenants(other);
    expect([tenant?.stale, tenant?.health.state]).toEqual([true, 'critical']);
  });
  const { logical, notes } = await trace(SSH, other);
  expect(logical?.at(-1)?.flow).toMatchObject({ origin: 'ACL no-ssh', stale: true });
  expect(notes.join()).toContain("OVN's southbound database is away");

  const methods = Array.from(sent.join('').matchAll(/"method":"(\w+)"/g), ([, method]) => method);
  expect(new Set(methods.filter((method) => method !== 'echo'))).toEqual(new Set(['get_schema', 'monitor']));
  expect(sent.join('')).not.toMatch(/SSL|Address_Set|nb_cfg/);
  expect(file()).toBe(before);
});
