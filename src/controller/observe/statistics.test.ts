import { expect, test } from 'vitest';
import { tenant } from '../../config/request.testkit.ts';
import { buildEthernet } from '../../packet/index.ts';
import { leafSpine } from '../../simulator/index.ts';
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
