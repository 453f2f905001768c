import { expect, test } from 'vitest';
import { add, set } from '../../config/request.testkit.ts';
import { Rig, runOnFakeTime, settled } from '../../controller/rig.testkit.ts';
import { dpidOf, leafSpine } from '../../simulator/index.ts';
import { basic, testApp } from '../access/app.testkit.ts';

runOnFakeTime();

async function start() {
  const rig = await Rig.start(leafSpine(1, 2));
  const app = await testApp({ controller: rig.controller });
  const get = async (path: string): Promise<[number, unknown]> => {
    const response = await settled(app.send(`GET /api/v1${path}`, basic('operator')));
    return [response.status, await response.json()];
  };
  return { rig, get };
}

test("a switch's name stands for its datapath ID in jobs and in routes", async () => {
  const { rig, get } = await start();
  await rig.land(
    { method: 'rename', params: { path: 'switch:leaf1', to: 'rack 1.top' } },
    add('switch:rack 1.top,flows', 'table=10,actions=drop'),
    add('domain:d', { switches: ['leaf2'] }),
    add('domain:d,switches', 'rack 1.top'),
  );
  expect(rig.flows(1)).toHaveLength(1);
  expect(rig.controller.config.get('', 'domain:d')).toEqual({ switches: [dpidOf(2), dpidOf(1)] });
  for (const path of [
    '/config?path=switch:@,flows',
    '/diff?from=0&path=switch:@',
    '/revisions?path=switch:@',
    '/switches/@/names',
  ]) {
    const byName = await get(path.replace('@', 'rack%201.top'));
    expect(byName).toEqual([200, (await get(path.replace('@', dpidOf(1))))[1]]);
  }
});

test('a datapath ID wins over a name, and an unknown or shared name is refused', async () => {
  const { rig, get } = await start();
  await rig.land(set('switch:1,name', '2'), set('switch:2,description', 'The second'), set('switch:3,name', 'leaf2'));
  expect(rig.controller.config.get('', `switch:${dpidOf(2)}`)).toEqual({ description: 'The second' });
  const shared = `'leaf2' is the name of switches ${dpidOf(2)}, ${dpidOf(3)}; give a datapath ID`;
  const unknown = "'nobody' is not a datapath ID or a switch's name";
  expect((await rig.job(set('switch:leaf2,avoid', true))).message).toBe(shared);
  expect((await rig.job(add('domain:d', { switches: ['nobody'] }))).message).toContain(unknown);
  for (const [path, message] of [
    ['/switches/leaf2', shared],
    ['/switches/nobody/flows', unknown],
    ['/config?path=switch:nobody', unknown],
  ] as const) {
    const [status, answer] = await get(path);
    expect([status, JSON.stringify(answer)]).toEqual([400, expect.stringContaining(message)]);
  }
});
