import { expect, test } from 'vitest';
import { remove, vtn } from '../../../config/request.testkit.ts';
import { pass, Rig, runOnFakeTime } from '../../../controller/rig.testkit.ts';
import { dpidOf, ring } from '../../../simulator/index.ts';
import { idlePortsView } from './idle-ports.ts';

runOnFakeTime();

const end = (dpid: number, port: number) => ({ dpid: dpidOf(dpid), port });
const held = ({ controller }: Rig): string[] =>
  idlePortsView(controller).held.first.map(({ dpid, port, held }) => `${Number(dpid)}.${port} ${held.reason}`);

test('a new port is held for a moment, and a cable to a mapped port until that port map goes', async () => {
  const rig = await Rig.start({ ...ring(2), links: [] });
  await rig.land(vtn('red', { 'vexternal:x': { switch: 1, port: 'eth2' } }));
  await pass(1000);
  rig.net.addLink({ a: end(1, 2), b: end(2, 2) });
  rig.net.moveStation('h1', dpidOf(1), 5);
  await pass(500);
  expect(held(rig)).toEqual(['1.5 new', '2.2 cabled to an edge port']);
  await rig.land(remove('vtn:red'));
  await pass(4000);
  expect([held(rig), rig.controller.network.links.size, idlePortsView(rig.controller).free.total]).toEqual([[], 1, 2]);
});

test('a link to a switch that stays away holds its port, and names the switch to forget', async () => {
  const rig = await Rig.start({ ...ring(2), links: [{ a: end(1, 2), b: end(2, 2) }] });
  rig.net.switch(2).disconnect();
  await pass(25_000);
  expect(idlePortsView(rig.controller).held.first).toMatchObject([{ ...end(1, 2), held: { switch: dpidOf(2) } }]);
});

test('ports that meet in a plain switch are a shared segment', async () => {
  const rig = await Rig.start({ ...ring(4), links: [] });
  rig.net.switch(4).disconnect();
  await pass(10);
  rig.tamper(4, 'priority=65535,actions=all');
  for (const dpid of [1, 2, 3]) rig.net.addLink({ a: end(dpid, 2), b: end(4, dpid + 1) });
  await pass(7000);
  expect(held(rig)).toEqual(['1.2', '2.2', '3.2'].map((port) => `${port} shared segment`));
});

test('without discovery there is no job to offer', async () => {
  const rig = await Rig.start(ring(2), { discovery: false });
  expect(idlePortsView(rig.controller).connect).toEqual({ whyNot: expect.stringContaining('--discovery off') });
});
