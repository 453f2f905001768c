/** These ask where packets end up, on the simulator. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { add, remove, set, tenant } from '../config/request.testkit.ts';
import { pass, Rig, runOnFakeTime } from '../controller/rig.testkit.ts';
import { BROADCAST_MAC, buildEthernet } from '../packet/index.ts';
import { dpidOf, leafSpine, type NetworkPlan, ring, type StationPlan, torus } from '../simulator/index.ts';
import { copies, frameTo, TEST_TYPE } from './frames.testkit.ts';
import { locator } from './layout.ts';

runOnFakeTime();

const end = (dpid: number, port: number) => ({ dpid: dpidOf(dpid), port });
const firstPorts = (plan: NetworkPlan) =>
  plan.stations.map(({ dpid, port }): [number, number] => [Number.parseInt(dpid, 16), port]);

function station(name: string, dpid: number, port: number, number: number, vlan?: number): StationPlan {
  return { name, ...end(dpid, port), mac: `02:00:00:00:00:0${number}`, address: `10.0.0.${number}/24`, vlan };
}

test.each([
  ['parallel cables', ring(2)],
  ['a ring', ring(5)],
  ['a torus', torus(3, 3)],
  ['a leaf-spine', leafSpine(2, 3, 2)],
])('on %s, all hosts reach each other and a broadcast arrives once', async (_, plan) => {
  const rig = await Rig.start(plan);
  await rig.land(tenant('red', ...firstPorts(plan)));
  const names = plan.stations.map(({ name }) => name);
  for (let number = 2; number <= names.length; number++) expect(await rig.ping('h1', `10.0.0.${number}`)).toBe(true);
  expect(await copies(rig, names, 'h1', frameTo(BROADCAST_MAC))).toEqual(names.map((name) => (name === 'h1' ? 0 : 1)));
  expect(await copies(rig, names, 'h1', frameTo(0x0200_0000_0002n))).toEqual(
    names.map((name) => (name === 'h2' ? 1 : 0)),
  );
  expect(rig.net.loops).toBe(0);
});

test('tenants with the same addresses stay apart, whatever a host sends', async () => {
  const stations = [
    station('red1', 1, 1, 1, 10),
    station('red2', 2, 1, 2),
    station('blue1', 1, 5, 1),
    station('blue2', 3, 1, 2, 20),
  ];
  const rig = await Rig.start({ ...ring(3), stations });
  await rig.land(tenant('red', [1, 1, 10], [2, 1]), tenant('blue', [1, 5], [3, 1, 20]));
  expect([await rig.ping('red1', '10.0.0.2'), await rig.ping('blue1', '10.0.0.2')]).toEqual([true, true]);
  expect(rig.controller.network.stations.byId.size).toBe(4);

  const tagged = (frame: Uint8Array, ...tags: number[]) =>
    Uint8Array.from([...frame.subarray(0, 12), ...tags.flatMap((tag) => [0x81, 0, 0, tag]), ...frame.subarray(12)]);
  const locators = [1, 2, 3].flatMap((number) => [1, 2, 3, 4].map((station) => locator(number, station)));
  for (const destination of [BROADCAST_MAC, 0x0200_0000_0002n, ...locators]) {
    for (const tags of [[], [10], [1], [2], [20], [10, 1], [10, 2]]) {
      expect(await copies(rig, ['blue1', 'blue2'], 'red1', tagged(frameTo(destination), ...tags))).toEqual([0, 0]);
    }
  }
});

test('two VLANs of one port, in one vBridge, reach each other', async () => {
  const rig = await Rig.start({ ...ring(1), links: [], stations: [station('trunk', 1, 1, 1)] });
  await rig.land(tenant('red', [1, 1], [1, 1, 7]));
  const seen = async (frame: Uint8Array) => {
    await copies(rig, [], 'trunk', frame);
    return rig.net
      .station('trunk')
      .received.splice(0)
      .filter(({ ethertype }) => ethertype === TEST_TYPE)
      .map(({ vlans }) => vlans[0]?.id ?? 0);
  };
  const onVlan = (destination: bigint) =>
    buildEthernet({ source: 0x0200_0000_0007n, destination, vlan: 7 }, TEST_TYPE, new Uint8Array(46));
  expect(await seen(frameTo(BROADCAST_MAC))).toEqual([7]);
  expect(await seen(onVlan(0x0200_0000_0001n))).toEqual([0]);
  expect(await seen(frameTo(0x0200_0000_0007n))).toEqual([7]);
  expect(await seen(frameTo(0x0200_0000_0001n, 0x0200_0000_0009n))).toEqual([]);
});

test('traffic goes on without the controller, and its restart changes no rule', async () => {
  const rig = await Rig.start(ring(4));
  await rig.land(tenant('red', [1, 1], [3, 1]));
  await rig.ping('h1', '10.0.0.3');
  await pass(70_000);
  const before = [1, 2, 3, 4].map((dpid) => rig.everything(dpid));
  rig.crash();
  await rig.boot();
  await pass(30_000);
  expect([1, 2, 3, 4].map((dpid) => rig.everything(dpid))).toEqual(before);
  rig.crash();
  expect(await rig.ping('h1', '10.0.0.3')).toBe(true);
});

test('a transit switch holds no more rules for more stations or vBridges', async () => {
  const plan = leafSpine(2, 2, 4);
  const rig = await Rig.start(plan);
  await rig.land(tenant('red', [1, 1], [2, 1]));
  const transit = rig.everything(3);
  await rig.land(tenant('blue', [1, 2], [1, 3], [2, 2], [2, 3]));
  for (const { name } of plan.stations) rig.net.station(name).announce();
  await pass(100);
  expect(rig.controller.network.stations.byId.size).toBe(6);
  expect(rig.everything(3)).toEqual(transit);
});

test('a host that moves is reachable again', async () => {
  const plan = ring(3);
  const rig = await Rig.start({
    ...plan,
    stations: plan.stations.slice(0, 2),
    switches: plan.switches.map((one) => ({ ...one, ports: 3 })),
  });
  await rig.land(tenant('red', [1, 1], [2, 1], [3, 1]));
  await rig.ping('h1', '10.0.0.2');
  rig.net.moveStation('h2', dpidOf(3), 1);
  await pass(100);
  expect(await rig.ping('h1', '10.0.0.2')).toBe(true);
});

test('dataflows count their packets, and they and stations age out', async () => {
  const rig = await Rig.start(ring(3));
  await rig.land(tenant('red', [1, 1], [2, 1]));
  for (let count = 0; count < 4; count++) await rig.ping('h1', '10.0.0.2');
  await pass(3000);
  const { learning, network } = rig.controller;
  expect(
    [...learning.dataflows.values()].map(({ firstPacket, traffic }) => [firstPacket, traffic.packets >= 2n]),
  ).toEqual([
    ['icmp', true],
    ['icmp', true],
  ]);
  await pass(70_000);
  expect([learning.dataflows.size, network.stations.byId.size]).toEqual([0, 2]);
  await pass(600_000);
  expect(network.stations.byId.size).toBe(0);
});

test('deleting a tenant takes all its rules before the job is FINISHED', async () => {
  const rig = await Rig.start(ring(3));
  const before = [1, 2, 3].map((dpid) => rig.everything(dpid));
  await rig.land(tenant('red', [1, 1], [2, 1]));
  await rig.ping('h1', '10.0.0.2');
  await rig.land(remove('vtn:red'));
  expect([1, 2, 3].map((dpid) => rig.everything(dpid))).toEqual(before);
  expect(rig.controller.network.stations.byId.size).toBe(0);
});

test('after any edits and faults, the rules are those of a fresh compile, and every host that has a path is reached', async () => {
  const step = fc.record({
    kind: fc.constantFrom('map', 'map', 'unmap', 'cut', 'restore'),
    dpid: fc.integer({ min: 1, max: 4 }),
  });
  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 4, maxLength: 12 }), async (steps) => {
      const rig = await Rig.start(ring(4));
      await rig.land(add('vtn:red', { 'vbridge:lan': {} }));
      for (const { kind, dpid } of steps) {
        const node = `x${dpid}`;
        if (kind === 'cut' || kind === 'restore') rig.net[kind](end(dpid, 2));
        else if (kind === 'unmap') await rig.job(remove(`vtn:red,vexternal:${node}`));
        else
          await rig.job(
            add(`vtn:red,vexternal:${node}`, { switch: dpid, port: 1 }),
            set(`vtn:red,vlink:${node}`, { vbridge: 'lan', node }),
          );
        await pass(400);
      }
      const incremental = [1, 2, 3, 4].map((dpid) => rig.everything(dpid));
      rig.crash();
      await rig.boot();
      expect([1, 2, 3, 4].map((dpid) => rig.everything(dpid))).toEqual(incremental);
      const { portMap, topology } = rig.controller.fabric;
      for (const from of portMap.edges()) {
        for (const to of [...portMap.edges()].filter((other) => other !== from)) {
          expect(await rig.ping(`h${Number(from)}`, `10.0.0.${Number(to)}`)).toBe(
            topology.path(from, to) !== undefined,
          );
        }
      }
      rig.crash();
      rig.net.stop();
    }),
    { seed: 7, numRuns: 25 },
  );
});
