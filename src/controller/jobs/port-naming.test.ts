import { expect, test } from 'vitest';
import { add, remove, tenant } from '../../config/request.testkit.ts';
import { dpidOf, leafSpine } from '../../simulator/index.ts';
import { pass, Rig, runOnFakeTime } from '../rig.testkit.ts';

runOnFakeTime();

const ownJobs = (rig: Rig) => rig.controller.jobs.recent().filter(({ source }) => source === 'weft');

test('a port that was given by number before it existed starts to work when it appears', async () => {
  const rig = await Rig.start(leafSpine(1, 2, 2));
  const members = [21, 22].map((port) => ({ switch: 1, port }));
  await rig.land(tenant('red', [1, 20], [2, 1]), add('trunk:t', { members }));
  rig.net.moveStation('h1', dpidOf(1), 20);
  rig.net.moveStation('h2', dpidOf(1), 22);
  await pass(2000);
  expect(await rig.ping('h1', '10.0.0.3')).toBe(true);
  expect(rig.controller.config.get('', 'trunk:t')).toMatchObject({ members: [{ port: '21' }, { port: 'eth22' }] });
  expect(ownJobs(rig)).toMatchObject([{ status: 'FINISHED' }, { status: 'FINISHED' }]);
});

test('it waits while another tenant has that port by name', async () => {
  const rig = await Rig.start(leafSpine(1, 2, 2));
  await rig.land(tenant('red', [1, 20], [2, 1]), add('vtn:blue', { 'vexternal:x': { switch: 1, port: 'eth20' } }));
  rig.net.moveStation('h1', dpidOf(1), 20);
  await pass(12_000);
  expect(await rig.ping('h1', '10.0.0.3')).toBe(false);
  expect(ownJobs(rig)).toEqual([]);
  await rig.land(remove('vtn:blue'));
  await pass(2000);
  expect(await rig.ping('h1', '10.0.0.3')).toBe(true);
});
