import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { exportConfig } from '../../config/export.ts';
import type { Job } from '../../config/job.ts';
import { objectsOfKind } from '../../config/references.ts';
import { placeToMove, whyNotRenamed } from '../../config/renaming.ts';
import { KINDS, type Kind } from '../../config/schema.ts';
import { WATCH_TABLE } from '../../fabric/tables.ts';
import { systemClock } from '../../runtime/clock.ts';
import { add, leafSpineDemo } from '../../simulator/demo.ts';
import { dialDemoGuest, withSlice } from '../../simulator/demo-slice.ts';
import { dpidOf, leafSpine } from '../../simulator/index.ts';
import { pass, Rig, runOnFakeTime, settled } from '../rig.testkit.ts';

runOnFakeTime();
vi.setConfig({ testTimeout: 300_000 });

const rename = (path: string, to: string) => ({ method: 'rename', params: { path, to } });
const revert = (job: string) => ({ method: 'revert', params: { job } });

/** With the demo's config, every kind of object and of reference. */
const MORE = {
  'trunk_group:pair': { switches: [dpidOf(0x112), dpidOf(0x113)] },
  'trunk:bond': { group: 'pair', members: [0x112, 0x113].map((one) => ({ switch: dpidOf(one), port: 'eth5' })) },
  'vtn:red,vexternal:bonded': { trunk: 'bond' },
  'vtn:red,vlink:bonded': { vbridge: 'web', node: 'bonded' },
  'vtn:red,vbridge:data,vlanmap:far': { vlan: 77, subdomain: 'annex' },
  'vtn:red,vbridge:web,vlanmap:near': { vlan: 78, switch: dpidOf(0x112) },
  'vtn:red,vbridge:web,monitor:uplink': { enabled: true, 'target:10.1.1.99': { failure_counts: 1 } },
  'vtn:red,vrouter:gw,route:first': { destination: '0.0.0.0/0', via: '10.1.1.99', monitor: 'uplink' },
  'vtn:red,vrouter:gw,route:second': { destination: '0.0.0.0/0', via: '10.1.1.10' },
  'vtn:red,vrouter:gw,route:third': { destination: '0.0.0.0/0', via: '10.1.1.11' },
  'vtn:red,vrouter:gw,dhcp_interfaces': ['data'],
  'vtn:red,vbridge:web,filter:in,entry:40': {
    flowlist: 'nfs',
    monitor: 'servers',
    action: 'redirect',
    redirect: { node: 'lb', interface: 'lb' },
  },
  'vtn:red,vbridge:web,interface:web1,filter:out': { 'entry:1': { flowlist: 'cleartext', action: 'drop' } },
  'vtn:red,vbridge:web,interface:web2,filter:out': { 'entry:1': { flowlist: 'nfs', action: 'drop' } },
  'domain:lab': {},
  'vtn:empty': { domain: 'lab', policing: 'generous' },
  'guard:nodes': { vtn: 'red', from: 'vexternal:lb', expect: 'reaches', to: 'vexternal:web1' },
  'guard:bridges': { vtn: 'green', from: 'vbridge:studio', expect: 'never', to_vtn: 'blue', to: 'vbridge:storage' },
  'guard:alone': { vtn: 'green', expect: 'isolated' },
  'slice:lender': { controller: 'tcp:lender.invalid', disabled: true },
  'slice:campus,flowspace:leaf1_eth6,delegated_by': 'lender',
  'webhook:chat': { url: 'https://chat.invalid/hook', disabled: true },
  'ovs:rack': { target: 'unix:/nowhere/db.sock' },
  'checkpoint:good': {},
  'network:part': { ip: '10.1.2.128/25', subnet_of: 'network:data', 'host:id:a@example.com': { ip: '10.1.2.130' } },
  'router:gw,interface:virtual': { ip: '10.9.9.9', vip: true },
  'router6:gw': {},
  'group:mixed': {
    elements: ['interface:gw.[all] &! interface:gw.virtual', 'host:[network:web]', 'host:id:a@example.com.part'],
  },
  'service:orders,overlaps': 'service:database',
};

const PINGS = [
  ['red-lb', '10.1.1.13'],
  ['red-web2', '10.1.2.10'],
  ['red-web1', '10.1.1.250'],
  ['blue-head', '10.1.1.11'],
  ['campus-1', '10.77.0.2'],
] as const;

/** Hosts and webhooks are an admin's. */
async function land(rig: Rig, ...jobs: object[]): Promise<Job> {
  const request = { method: 'multi_job', params: { jobs } };
  const job = await settled(rig.controller.jobs.run({ request, user: 'test', source: 'v1', admin: true }));
  expect(job.message).toBeUndefined();
  return job;
}

async function start(): Promise<Rig> {
  const { plan, jobs } = withSlice(leafSpineDemo());
  const refuse = (): Promise<never> => Promise.reject(new Error('nobody is there'));
  const dial = async ({ target }: { target: string }) => dialDemoGuest(target, systemClock) ?? refuse();
  const rig = await Rig.start({ ...plan, streams: [] }, { sockets: { dial, listen: refuse } });
  await pass(4000);
  for (const { edits } of jobs) await land(rig, ...edits);
  await land(rig, ...Object.entries(MORE).map(([path, value]) => add(path, value)));
  for (const { name } of plan.stations) rig.net.station(name).announce();
  await pass(5000);
  await expectPings(rig);
  return rig;
}

async function expectPings(rig: Rig): Promise<void> {
  for (const [from, to] of PINGS) expect(await rig.ping(from, to), `${from} to ${to}`).toBe(true);
}

/** Dataflows come and go by the clock, and a guest's flows with a restart. */
function state(rig: Rig, withGuests = true): unknown {
  const { network } = rig.controller;
  const isLasting = (text: string): boolean =>
    !text.includes(`table=${WATCH_TABLE}, priority=20,`) && (withGuests || !text.startsWith('cookie=0x57468'));
  return {
    rules: Array.from(network.switches.keys(), (dpid) => rig.everything(Number(`0x${dpid}`)).filter(isLasting)),
    stations: Array.from(network.stations.byId.values(), ({ id, mac, addresses }) => [id, mac, addresses]).sort(),
  };
}

function renameable({ controller: { config } }: Rig, kind: Kind): string[] {
  return Array.from(objectsOfKind(config, kind), ({ path }) => path).filter(
    (path) => kind !== 'switch' && !whyNotRenamed(config, placeToMove(path)),
  );
}

const configOf = (rig: Rig): unknown => exportConfig(rig.controller.config, '');

test('any objects can be renamed and reverted, and no switch, station or guard notices', async () => {
  const rig = await start();
  const { fabric, network } = rig.controller;
  const [before, config] = [state(rig), configOf(rig)];
  expect(network.troubled.size).toBe(1);
  const kinds = (Object.keys(KINDS) as Kind[]).filter((kind) => renameable(rig, kind).length > 0);
  expect(kinds).toHaveLength(30);
  const choices = fc.sample(fc.tuple(fc.nat(), fc.nat()), { seed: 16, numRuns: kinds.length + 4 });
  const jobs: string[] = [];
  for (const [index, [choice, length]] of choices.entries()) {
    const paths = renameable(rig, kinds[index] ?? kinds[choice % kinds.length] ?? 'vtn');
    // The first of a kind is the one that most refers to.
    const path = paths[index < kinds.length ? 0 : choice % paths.length] ?? '';
    const job = await land(
      rig,
      rename(path, `${path.includes('host:id:') ? 'id:' : ''}n${index}-`.padEnd(length % 65, 'x')),
    );
    jobs.unshift(job.id);
    expect({ path, switches: job.switches, state: state(rig) }).toEqual({ path, switches: [], state: before });
    expect(
      job.warnings.filter((warning) => /^(guard|slice)|leak|loop/.test(warning)),
      path,
    ).toEqual([]);
    for (const station of network.stations.byId.values())
      expect(fabric.resident(station)?.bridge.path).toBe(station.bridge);
  }
  await pass(3000);
  await expectPings(rig);
  expect((await land(rig, ...jobs.map(revert))).switches).toEqual([]);
  expect(configOf(rig)).toEqual(config);
  expect(state(rig)).toEqual(before);
});

test('a preview of a rename shows no effect, and a guard goes on counting under the new names', async () => {
  const rig = await start();
  const { jobs, analyst } = rig.controller;
  const renames = [
    rename('vtn:red', 'acme-prod'),
    rename('vtn:acme-prod,vexternal:lb', 'lb.1'),
    rename('slice:campus', 'c'),
  ];
  const { plan } = await settled(jobs.preview({ method: 'multi_job', params: { jobs: renames } }));
  const { future, effects, guards } = await settled(analyst.outlook({ plans: plan ? [plan] : [] }));
  expect(future.world.tenant('acme-prod')).toBeDefined();
  expect([future.rewrites.size, effects.pairs, effects.slices, guards.violations]).toEqual([0, [], [], []]);

  const cutting = await rig.job(...renames, { method: 'delete', params: { path: 'vtn:acme-prod,vlink:web1' } });
  expect(cutting.violations?.map(({ guard }) => guard)).toContain('nodes');
  expect(cutting.message).not.toContain('delete it first');
});

test('a rename outlasts a restart, and one that fails, crashes or is not confirmed leaves nothing', async () => {
  const rig = await start();
  const [before, config] = [state(rig, false), configOf(rig)];
  const homes = (): string[] => [
    ...new Set(Array.from(rig.controller.network.stations.byId.values(), ({ bridge }) => bridge)),
  ];
  const both = [rename('vtn:red', 'acme'), rename('vtn:acme,vbridge:web', 'front')];
  const request = { method: 'multi_job', params: { jobs: both } };

  rig.net.switch(0x111).setTableLimit(30, 0);
  const refused = await rig.job(...both, add(`switch:${dpidOf(0x111)},flows`, 'table=30,actions=drop'));
  expect(refused.cause).toBe('refused');
  expect(homes()).toContain('vtn:red,vbridge:web');

  await settled(rig.controller.jobs.run({ request, user: 'test', source: 'v1', confirmWithin: 5 }));
  expect(homes()).toContain('vtn:acme,vbridge:front');
  await pass(7000);
  expect([configOf(rig), state(rig, false)]).toEqual([config, before]);

  rig.beforeWrite = ({ commits }) => commits?.length && rig.crash();
  void rig.controller.jobs.run({ request, user: 'test', source: 'v1' });
  await pass(1000);
  rig.beforeWrite = undefined;
  await rig.boot();
  expect(configOf(rig)).toEqual(config);
  expect(homes()).toContain('vtn:red,vbridge:web');

  await land(rig, ...both);
  await settled(rig.controller.stop());
  rig.crash();
  await rig.boot();
  await pass(3000);
  await expectPings(rig);
  expect(homes()).toContain('vtn:acme,vbridge:front');
  expect(state(rig, false)).toEqual(before);
});

test('names can be swapped and used again, and setting a renamed tenant anew changes no rule', async () => {
  const rig = await start();
  const { config, fabric } = rig.controller;
  const before = state(rig);
  const swap = await land(rig, rename('vtn:red', 'x'), rename('vtn:blue', 'red'), rename('vtn:x', 'blue'));
  expect(state(rig)).toEqual(before);
  expect(config.get('', 'guard:tenants_apart')).toMatchObject({ vtn: 'red', to_vtn: 'blue' });
  await land(rig, revert(swap.id));
  await land(rig, rename('vtn:green', 'video'));
  const { origin, ...value } = exportConfig(config, 'vtn:video') as Record<string, unknown>;
  await land(rig, { method: 'set', params: { path: 'vtn:video', value } });
  expect([origin, state(rig)]).toEqual(['green', before]);

  const port = { switch: dpidOf(0x111), port: 'eth4' };
  await land(
    rig,
    add('vtn:green', { 'vbridge:studio': {}, 'vexternal:x': port, 'vlink:x': { vbridge: 'studio', node: 'x' } }),
  );
  await land(rig, add('vtn:copy', { origin }));
  expect([config.get('', 'vtn:green'), config.get('', 'vtn:copy')]).toEqual([{ origin: 'green~2' }, {}]);
  expect(fabric.tenant('green')?.number).not.toBe(fabric.tenant('video')?.number);
  expect(await rig.ping('spare-1', '172.16.0.11')).toBe(false);
  expect(await rig.ping('green-camera2', '172.16.0.11')).toBe(true);
});

test('a rename that cannot be made is refused with its reason', async () => {
  const rig = await start();
  await land(rig, add('profile:flood', {}));
  const { revision } = rig.controller.config;
  for (const [path, to, reason] of [
    ['vtn:red', 'blue', "'vtn:blue' already exists"],
    ['vtn:red', 'red', 'already has that name'],
    ['vtn:red', 'a,b', 'vtn:red: to: a name is 1 to 64'],
    ['vtn:red', '..', 'a name is 1 to 64'],
    ['vtn:red', 'x'.repeat(65), 'a name is 1 to 64'],
    ['vtn:none', 'x', 'vtn:none: no such object'],
    ['vtn:red,description', 'x', 'expected the path of an object'],
    ['vtn:red,vbridge:web', 'gw', "'vtn:red,vrouter:gw' already exists"],
    ['host:lb', 'app', "'network:data,host:app' already exists"],
    ['path_policy:1', '2', 'cannot be renamed: it has a number'],
    ['vtn:red,vbridge:web,filter:in', 'out', 'known by its direction'],
    ['profile:flood', 'x', 'police floods'],
    ['router:gw,interface:web', 'x', 'named after its network'],
    ['ovs:rack,bridge:br0', 'x', "in the host's database"],
    ['switch:east-leaf1', 'east-leaf2', "is already named 'east-leaf2'"],
    ['switch:99', 'x', 'knows no such switch'],
  ] as const)
    expect((await rig.job(rename(path, to))).message).toContain(reason);
  expect(rig.controller.config.revision).toBe(revision);
});

test('a rename carries along what another has changed since, and an edit under the new name does not overwrite it', async () => {
  const rig = await Rig.start(leafSpine(1, 1));
  const { revision: base } = await land(rig, add('vtn:red', {}));
  await land(rig, add('vtn:red,description', 'Theirs'));
  const mine = { method: 'set', params: { path: 'vtn:blue,description', value: 'Mine' } };
  const job = (...jobs: object[]) => rig.job({ method: 'multi_job', params: { jobs, base } });
  expect((await job(rename('vtn:red', 'blue'), mine)).conflicts).toMatchObject([
    { step: 1, theirs: { description: 'Theirs' } },
  ]);
  expect((await job(rename('vtn:red', 'blue'))).status).toBe('FINISHED');
  expect(rig.controller.config.get('', 'vtn:blue')).toMatchObject({ description: 'Theirs' });
});

test('a rename does not fall on another object that has taken the name since', async () => {
  const rig = await Rig.start(leafSpine(1, 1));
  const { revision: base } = await land(rig, add('vtn:red', {}));
  await land(rig, rename('vtn:red', 'ruby'), add('vtn:red', {}));
  const job = await rig.job({ method: 'rename', params: { path: 'vtn:red', to: 'blue', base } });
  expect(job).toMatchObject({ cause: 'conflict', conflicts: [{ path: 'vtn:red' }] });
});
