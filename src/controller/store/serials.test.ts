import { expect, test } from 'vitest';
import { listOf } from '../../api/v1/views/collections.ts';
import { shortStationId } from '../../api/v1/views/stations.ts';
import { tenant } from '../../config/request.testkit.ts';
import { MAX_STATION_ID } from '../../fabric/layout.ts';
import { ring } from '../../simulator/index.ts';
import { withSerial } from '../network/station-table.ts';
import { pass, Rig, runOnFakeTime } from '../rig.testkit.ts';

runOnFakeTime();

/** Restarted after a ping, with these counts in its store. */
async function restarted(counts: Record<string, number | undefined>): Promise<Rig> {
  const rig = await Rig.start(ring(3));
  await rig.land(tenant('red', [1, 1], [2, 1], [3, 1]));
  await rig.ping('h1', '10.0.0.2');
  await pass(500);
  rig.crash();
  await rig.store.write({ facts: Object.entries(counts).map(([key, value]) => ({ kind: 'last number', key, value })) });
  await rig.boot();
  for (const _ of [1, 2]) expect(await rig.ping('h1', '10.0.0.3')).toBe(true);
  await pass(500);
  return rig;
}

test('a store that kept no count of dataflows goes on above every ID of its past', async () => {
  const rig = await restarted({ dataflows: undefined });
  expect(listOf('dataflows', rig.controller).map(({ id }) => id)).toEqual(['1000000001', '1000000002']);
});

test('IDs go on when the numbers in rules and in PF6800 come round again', async () => {
  const rig = await restarted({ stations: MAX_STATION_ID - 4096, dataflows: 2 ** 32 - 1 - 65_536 });
  const ids = listOf('stations', rig.controller).map(({ id }) => id);
  expect(ids).toEqual(['1', '2', String(MAX_STATION_ID + 3)]);
  expect(ids.map(shortStationId)).toEqual(['1', '2', '3']);
  expect(withSerial(rig.controller.network.stations.byId, 3)).toBeUndefined();
  const dataflows = listOf('dataflows', rig.controller);
  expect(dataflows[0]).toMatchObject({ id: String(2 ** 32), number: 1 });
  expect(dataflows.map(({ from }) => from).sort()).toEqual([ids[0], ids[2]]);
});
