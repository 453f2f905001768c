import { expect, test, vi } from 'vitest';
import { set, tenant, vtn } from '../../config/request.testkit.ts';
import { buildEthernet, buildLldp, ETHERTYPE } from '../../packet/index.ts';
import { systemClock } from '../../runtime/clock.ts';
import { dpidOf, type NetworkPlan, ring, SimulatedNetwork, torus } from '../../simulator/index.ts';
import { pass, Rig, runOnFakeTime } from '../rig.testkit.ts';
import { Discovery, ROUND_MS } from './discovery.ts';

runOnFakeTime();

const end = (dpid: number, port: number) => ({ dpid: dpidOf(dpid), port });
const linksUp = (rig: Rig) => [...rig.controller.network.links.values()].filter(({ up }) => up).length;
const alarms = (rig: Rig) => rig.controller.alarms.current().map(({ message }) => message);
const unlinked = (size: number): NetworkPlan => ({ ...ring(size), links: [] });

test.each([
  ['a cable from a switch to itself', ring(1)],
  ['two cables between one pair', ring(2)],
  ['a torus', torus(3, 3)],
])('finds %s', async (_, plan) => {
  expect(linksUp(await Rig.start(plan))).toBe(plan.links.length);
});

test('follows links that are added, cut and restored', async () => {
  const rig = await Rig.start(unlinked(2));
  rig.net.addLink({ a: end(1, 2), b: end(2, 2) });
  await pass(500);
  expect(linksUp(rig)).toBe(1);
  rig.net.cut(end(1, 2));
  await pass(10);
  expect(alarms(rig)).toEqual(['The link between s1 eth2 and s2 eth2 is down']);
  rig.net.restore(end(1, 2));
  await pass(500);
  expect([linksUp(rig), alarms(rig)]).toEqual([1, []]);
});

test.each([
  ['one way', [2]],
  ['both ways', [1, 2]],
])('a cable whose first probes are lost %s does not pass for two hosts', async (_, deaf) => {
  const rig = await Rig.start(unlinked(2));
  await rig.land(vtn('lan', { 'vbridge:x': { 'vlanmap:m': {} } }));
  const { heard } = Discovery.prototype;
  const until = Date.now() + 400;
  vi.spyOn(Discovery.prototype, 'heard').mockImplementation(function (this: Discovery, at, ...rest) {
    if (Date.now() > until || !deaf.includes(Number(at.dpid))) heard.call(this, at, ...rest);
  });
  rig.net.addLink({ a: end(1, 2), b: end(2, 2) });
  await pass(1500);
  expect(await rig.ping('h1', '10.0.0.2')).toBe(true);
  await pass(2 * ROUND_MS);
  expect([linksUp(rig), alarms(rig)]).toEqual([1, []]);
});

test('a controller that reads every answer late takes no link down', async () => {
  const rig = await Rig.start(ring(3));
  for (let round = 0; round < 8; round++) {
    await rig.controller.observer.discovery?.round();
    vi.setSystemTime(Date.now() + 2000);
    await pass(150);
    expect(linksUp(rig)).toBe(3);
  }
});

test('hosts make no link by forging, by replaying, or by relaying from a tenant port', async () => {
  const rig = await Rig.start(unlinked(2));
  const [h1, h2] = [rig.net.station('h1'), rig.net.station('h2')];
  const overheard = (station: typeof h1) =>
    station.received
      .filter(({ ethertype }) => ethertype === ETHERTYPE.lldp)
      .map((frame) => buildEthernet(frame, ETHERTYPE.lldp, frame.payload));
  const forged = (dpid: number) =>
    buildLldp({ source: 0x0257_0000_0001n, chassis: dpidOf(dpid), port: '1', ttl: 12, description: 'weft 1.2.3.4' });
  const relay = async (to: (typeof h1)[]) => {
    for (let turn = 0; turn < 100; turn++) {
      for (const station of to) for (const frame of overheard(station === h1 ? h2 : h1).slice(-2)) station.send(frame);
      await pass(50);
      expect(linksUp(rig)).toBe(0);
    }
  };

  h1.send(forged(2));
  h2.send(forged(1));
  expect(overheard(h1)).not.toEqual([]);
  await relay([h2]);
  await rig.land(tenant('red', [1, 1]), set('switch:2,port:1,edge', true));
  await relay([h1, h2]);
});

test('a plain switch that floods probes among three ports makes no link', async () => {
  const links = [1, 2, 3].map((dpid) => ({ a: end(dpid, 2), b: end(4, dpid + 1) }));
  const rig = await Rig.start(unlinked(4));
  const plain = rig.net.switch(4);
  plain.disconnect();
  plain.stop();
  plain.start();
  rig.tamper(4, 'actions=all');
  for (const link of links) rig.net.addLink(link);
  await pass(7000);
  expect(linksUp(rig)).toBe(0);
  expect(alarms(rig)).toContainEqual(expect.stringMatching(/through another switch/));
});

test('a second switch with the same datapath ID is an alarm, and takes over only when the first is gone', async () => {
  const rig = await Rig.start(unlinked(1));
  const twin = new SimulatedNetwork(
    { switches: [{ dpid: dpidOf(1), name: 'twin' }], links: [], stations: [] },
    systemClock,
  );
  const first = rig.controller.network.switches.get(dpidOf(1))?.connection;
  twin.connect((channel) => rig.controller.accept(channel));
  await pass(60_000);
  expect(alarms(rig)).toEqual([expect.stringMatching(/simulator:s1 is in use, and simulator:twin is not/)]);
  expect([first?.open, twin.switch(1).connected, twin.switch(1).flows()]).toEqual([true, true, []]);
  rig.net.switch(1).stop();
  await pass(1000);
  expect([alarms(rig), twin.switch(1).flows().length]).toEqual([[], 1]);
});
