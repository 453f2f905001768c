import { expect, test } from 'vitest';
import { add } from '../../config/request.testkit.ts';
import { pass, Rig, runOnFakeTime, settled } from '../../controller/rig.testkit.ts';
import { TestGuest } from '../../controller/slices/guest.testkit.ts';
import { parseGroup, parseMeter } from '../../openflow/text/index.ts';
import { systemClock } from '../../runtime/clock.ts';
import { leafSpine } from '../../simulator/index.ts';
import { v1Routes } from './routes.ts';

runOnFakeTime();

async function start() {
  const guest = new TestGuest(4);
  const sockets = { dial: async () => guest.channel, listen: () => Promise.reject() };
  const rig = await Rig.start(leafSpine(1, 2, 3), { sockets });
  const space = (port: number) => ({ switch: 1, priority: 1, match: `in_port=${port}`, permission: ['write'] });
  await rig.land(add('slice:lab', { controller: 'tcp:127.0.0.1', 'flowspace:a': space(1), 'flowspace:b': space(2) }));
  await pass(500);
  const app = v1Routes(rig.controller, systemClock);
  const ask = (path: string, init?: RequestInit) => settled(Promise.resolve(app.request(path, init)));
  return {
    guest,
    ask,
    get: async (path: string, init?: RequestInit): Promise<unknown> => (await ask(path, init)).json(),
  };
}

test("a guest's flows, groups and meters are told as written, and lint leaves them alone", async () => {
  const { guest, get } = await start();
  await guest.tell(
    { type: 'group_mod', command: 'add', group: parseGroup('group_id=7,type=all,bucket=output:2') },
    { type: 'meter_mod', command: 'add', meter: parseMeter('meter=3,kbps,bands=type=drop,rate=100') },
  );
  expect(await guest.add('priority=9,ip,actions=drop', 'priority=5,tcp,actions=group:7')).toEqual([]);
  const [purpose, written] = ['slice:lab', 'priority=5,tcp actions=group:7'];
  const cut = [1, 2].map((port) => ({ text: expect.stringContaining(`in_port=${port}`) }));
  expect(await get('/slices/lab/flows?offset=1&limit=1')).toMatchObject({ total: 2, flows: [{ written, rules: cut }] });
  expect(await get('/switches/1/flows?filter=slice%3Dlab+tcp')).toMatchObject({
    flows: Array(2).fill({ purpose, written }),
  });
  for (const [list, id] of Object.entries({ groups: 'group_id=7', meters: 'meter=3' }))
    expect(await get(`/switches/1/${list}`)).toContainEqual(
      expect.objectContaining({ purpose, written: expect.stringContaining(id) }),
    );
  expect(await get('/switches/1/lint', { method: 'POST', body: '{}' })).toMatchObject({ findings: [] });
});

test('refusals are counted and explained, and a bad request names its fault', async () => {
  const { guest, ask, get } = await start();
  await guest.add('actions=output:3');
  expect(await get('/slices')).toMatchObject([
    { state: 'connected', switches: [{ ports: [{ port: 1 }, { port: 2 }] }] },
  ]);
  expect(await get('/slices/lab/guests')).toMatchObject([{ openflow: '1.3', dropped: { flow_mod: 1 } }]);
  expect(await get('/slices/lab/refusals')).toMatchObject([
    { error: 'OFPBAC_BAD_OUT_PORT', reason: expect.stringContaining('output:3') },
  ]);
  expect(await get('/slices/lab/refusals?switch=2')).toEqual([]);
  for (const [path, status] of Object.entries({
    'none/guests': 404,
    'lab/flows?switch=x': 400,
    'lab/flows?limit=-1': 400,
  }))
    expect((await ask(`/slices/${path}`)).status).toBe(status);
});
