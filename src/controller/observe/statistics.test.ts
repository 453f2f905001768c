import { expect, test } from 'vitest';
import { eventStreams } from '../../api/v1/event-stream.ts';
import { set, tenant } from '../../config/request.testkit.ts';
import { buildEthernet } from '../../packet/index.ts';
import { dpidOf, leafSpine } from '../../simulator/index.ts';
import { pass, Rig, runOnFakeTime } from '../rig.testkit.ts';

runOnFakeTime();

test('with thousands of stations, switches take turns, and every station is still counted', async () => {
  const rig = await Rig.start(leafSpine(1, 2));
  await rig.job(tenant('red', [1, 1], [2, 1]));
  const stations = [rig.net.station('h1'), rig.net.station('h2')] as const;
  const { network, learning } = rig.controller;
  const speak = (index: number) =>
    stations[index % 2]?.send(
      buildEthernet(
        { source: 0x0600_0000_0000n + BigInt(index), destination: 0xffff_ffff_ffffn },
        0x88b5,
        new Uint8Array(50),
      ),
    );
  expect(learning.countersLagMs).toBe(0);
  for (let index = 0; index < 2200; index++) {
    speak(index);
    if (index % 20 === 0) await pass(100);
  }
  await pass(6000);
  expect(learning.countersLagMs).toBe(2000);

  const counted = () => [...network.stations.byId.values()].reduce((sum, { sent }) => sum + sent.packets, 0n);
  const before = counted();
  for (let index = 0; index < 2200; index++) speak(index);
  await pass(4500);
  expect(counted() - before).toBe(2200n);
});

test('a large network at rest is polled a quarter as often, until somebody watches or a port changes', async () => {
  const switches = [1, 2].map((number) => ({ dpid: dpidOf(number), name: `s${number}`, ports: 2001 }));
  const rig = await Rig.start({ switches, links: [], stations: [] }, { discovery: false });
  const { statistics } = rig.controller;
  let polls = 0;
  statistics.listeners.add(() => polls++);
  const pollsIn8Seconds = async (): Promise<number> => {
    polls = 0;
    await pass(8000);
    return polls;
  };
  await pass(20_000);
  expect(await pollsIn8Seconds()).toBe(2);
  const reader = eventStreams(rig.controller)('plain').getReader();
  expect(await pollsIn8Seconds()).toBe(8);
  await reader.cancel();
  await pass(11_000);
  expect(await pollsIn8Seconds()).toBe(2);
  await rig.land(set('switch:1,port:1,down', true));
  expect(await pollsIn8Seconds()).toBe(8);
});
