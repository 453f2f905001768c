import { expect, test } from 'vitest';
import { add, bridge, router, vtn } from '../../config/request.testkit.ts';
import { runOnFakeTime } from '../../controller/rig.testkit.ts';
import { dpidOf } from '../../simulator/index.ts';
import { startClient } from './client.testkit.ts';

runOnFakeTime();

const LONG = '123E4567-e89b-12d3-a456-426614174000.'.padEnd(64, 'x');

test("names beyond the guide's are shown and addressed as they are, but not made", async () => {
  const { rig, ok, send } = await startClient();
  await rig.land(
    add('domain:d', { switches: [dpidOf(1)], [`subdomain:${LONG}`]: { switches: [dpidOf(1)] } }),
    add(`flowlist:${LONG}`),
    vtn(LONG, bridge('lan-1.a', [2, 1])),
    vtn('a'),
    vtn('a.json'),
  );
  expect(await ok('GET /vtns')).toEqual({ vtns: expect.arrayContaining([{ vtn_name: LONG }, { vtn_name: 'a.json' }]) });
  const lan = `/vtns/${LONG}/vbridges/lan-1.a`;
  expect(await ok(`GET ${lan}`)).toMatchObject({ vbridge: { vbr_name: 'lan-1.a' } });
  expect((await send(`GET ${lan}.xml`)).text).toContain('vbr_name="lan-1.a"');
  await ok(`GET /flowlists/${LONG}`);
  await ok(`POST ${lan}/vlanmaps`, { vlanmap: { ofs_subdomain_name: LONG, vlan_id: '5' } });
  await ok(`DELETE ${lan}/vlanmaps/${LONG}-0005`);
  expect(await ok(`GET ${lan}/vlanmaps`)).toEqual({ vlanmaps: [] });

  expect(await ok('GET /vtns/a.json')).toMatchObject({ vtn: { vtn_name: 'a' } });
  expect(await ok('GET /vtns/a.json.json')).toMatchObject({ vtn: { vtn_name: 'a.json' } });
  expect(await ok('GET /vtns/a.json/detail')).toMatchObject({ vtn: { vtn_name: 'a.json' } });
  expect((await send('POST /vtns', { vtn: { vtn_name: 'acme-prod' } })).status).toBe(400);
});

test('a vBridge keeps its interface when a vExternal is deleted, as in the guide', async () => {
  const { rig, ok } = await startClient();
  await rig.land(vtn('red', bridge('x', [1, 1])));
  await ok('DELETE /vtns/red/vexternals/x1');
  expect(await ok('GET /vtns/red/vbridges/x/interfaces')).toEqual({ interfaces: [{ if_name: 'x1' }] });
});

test("a node cannot have the name that a vRouter's interface is counted under", async () => {
  const { rig } = await startClient();
  const { message } = await rig.job(
    vtn('red', bridge('x'), router('r', { x: '10.0.0.1/24' }), { 'vexternal:r.x': {} }),
  );
  expect(message).toBe(
    'vtn:red,vrouter:r,interface:x: the name r.x for counters already belongs to vtn:red,vexternal:r.x',
  );
});
