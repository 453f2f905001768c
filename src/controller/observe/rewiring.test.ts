import { expect, test } from 'vitest';
import { vtn } from '../../config/request.testkit.ts';
import { leafSpine } from '../../simulator/index.ts';
import { pass, Rig, runOnFakeTime } from '../rig.testkit.ts';

runOnFakeTime();

test('a link that is forgotten for new port addresses returns, even if a frame has crossed it meanwhile', async () => {
  const rig = await Rig.start(leafSpine(1, 2, 2));
  await pass(25_000);
  await rig.land(vtn('lan', { 'vbridge:x': { 'vlanmap:m': {} } }));
  const [leaf, spine] = [rig.net.switch(1), rig.net.switch(3)];
  for (const one of [leaf, spine]) one.disconnect();
  await pass(10_000);
  for (const port of [1, 2]) spine.renamePort(port, `eth${port}`, `02:00:00:00:99:0${port}`);
  spine.connect((channel) => rig.controller.accept(channel));
  await pass(3000);
  expect(rig.controller.network.links.size).toBe(1);

  const standalone = 'table=0,priority=65535,in_port=1,actions=output:3';
  rig.tamper(1, standalone);
  rig.net.station('h1').announce();
  await pass(1000);
  rig.tamper(1, standalone, 'delete_strict');
  leaf.connect((channel) => rig.controller.accept(channel));
  await pass(15_000);
  expect(rig.controller.network.links.size).toBe(2);
  expect(await rig.ping('h1', '10.0.0.3')).toBe(true);
});
