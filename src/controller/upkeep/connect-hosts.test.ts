import { expect, test } from 'vitest';
import { add, remove, set, tenant, vtn } from '../../config/request.testkit.ts';
import { silentLog } from '../../runtime/log.ts';
import { dpidOf, leafSpine, ring } from '../../simulator/index.ts';
import { pass, Rig, runOnFakeTime, settled } from '../rig.testkit.ts';
import { connectAllHosts } from './connect-hosts.ts';

runOnFakeTime();

const end = (dpid: number, port: number) => ({ dpid: dpidOf(dpid), port });

async function connect(rig: Rig): Promise<void> {
  await settled(connectAllHosts(rig.controller, silentLog));
  await pass(1500);
}

/** Each as `switch.port`. */
function portsOf({ controller }: Rig, name = 'lan'): string[] {
  const members = controller.fabric.tenant(name)?.attachments.flatMap((one) => one.members) ?? [];
  return members.map(({ dpid, port }) => `${Number(dpid)}.${port}`).sort();
}

test('one job connects the hosts of a ring, and those that come later; a restart makes no other', async () => {
  const rig = await Rig.start(ring(3));
  await connect(rig);
  expect(portsOf(rig)).toEqual(['1.1', '2.1', '3.1']);
  rig.net.moveStation('h3', dpidOf(2), 7);
  rig.net.addLink({ a: end(1, 8), b: end(3, 8) });
  await pass(2000);
  expect(portsOf(rig)).toEqual(['1.1', '2.1', '2.7']);
  expect([await rig.ping('h1', '10.0.0.3'), rig.net.loops]).toEqual([true, 0]);
  await rig.expectRestartToChangeNothing();
  await connect(rig);
  expect(rig.controller.jobs.recent()).toHaveLength(1);
});

test("it leaves a slice's and another tenant's ports alone, whichever comes first, and a tenant named lan", async () => {
  const rig = await Rig.start(leafSpine(1, 2, 3));
  const space = (dpid: number, port: number) => ({
    switch: dpid,
    match: `in_port=${port}`,
    priority: 10,
    permission: ['write'],
  });
  const slice = { controller: 'tcp:127.0.0.1:1', 'flowspace:a': space(1, 2) };
  await rig.land(tenant('lan', [1, 1, 100]), add('slice:lab', slice));
  await connect(rig);
  expect([portsOf(rig), portsOf(rig, 'lan2')]).toEqual([['1.1'], ['1.3', '2.1', '2.2', '2.3']]);

  await rig.land(add('slice:lab,flowspace:b', space(2, 2)), tenant('red', [2, 1, 7]));
  expect(portsOf(rig, 'lan2')).toEqual(['1.3', '2.3']);
  await rig.land(vtn('blue', { 'vbridge:x': { 'vlanmap:m': { vlan: 9, switch: 1 } } }), remove('slice:lab'));
  expect(portsOf(rig, 'lan2')).toEqual(['2.2', '2.3']);
});

test('neither end of a cable to an edge port is taken, also after a restart', async () => {
  const rig = await Rig.start(ring(3));
  await rig.land(set('switch:1,port:2,edge', true), tenant('red', [2, 1]));
  await connect(rig);
  expect(portsOf(rig)).toEqual(['1.1', '3.1']);
  await rig.expectRestartToChangeNothing();
  await pass(20_000);
  expect(portsOf(rig)).toEqual(['1.1', '3.1']);
});

test('without discovery it takes no port, since any could close a loop', async () => {
  const rig = await Rig.start(ring(3));
  await connect(rig);
  await settled(rig.controller.stop());
  rig.crash();
  await rig.boot({ discovery: false });
  expect(portsOf(rig)).toEqual([]);
});

test('the ports of a forgotten link are probed before they are taken', async () => {
  const rig = await Rig.start(ring(3));
  await connect(rig);
  for (const link of [...rig.controller.network.links.values()]) rig.controller.observer.forgetLink(link);
  rig.controller.fabric.refresh();
  expect(portsOf(rig)).toEqual(['1.1', '2.1', '3.1']);
  await pass(2000);
  expect([portsOf(rig), rig.controller.network.links.size]).toEqual([['1.1', '2.1', '3.1'], 3]);
});
