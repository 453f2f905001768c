/** A port that a request gives by its number, where config or the switch has its name. */
import { expect, test } from 'vitest';
import { add, bridge, vtn } from '../../config/request.testkit.ts';
import { pass, runOnFakeTime } from '../../controller/rig.testkit.ts';
import { ofs, startClient } from './client.testkit.ts';

runOnFakeTime();

const MAP = '/vtns/red/vexternals/x/ofsmap';

test('a port map goes by the values that made it, and by no others', async () => {
  const { rig, ok } = await startClient();
  await rig.land(add('vtn:red', { 'vexternal:x': {} }));
  const made = { dp_id: ofs(1), port_name: '4', vlan_id: '010', tagged: 'false' };
  for (const query of [made, { ...made, port_name: 'eth4' }, { port_name: '4' }]) {
    await ok(`PUT ${MAP}`, { ofsmap: made });
    for (const other of ['1', '99']) await ok(`DELETE ${MAP}?dp_id=${ofs(1)}&port_name=${other}`);
    expect(await ok(`GET ${MAP}`)).toMatchObject({ ofsmap: { port_name: 'eth4' } });
    await ok(`DELETE ${MAP}?${new URLSearchParams(query)}`);
    expect(await ok(`GET ${MAP}`)).toEqual({ ofsmap: {} });
  }
});

test('a number that may have meant a port that is gone is refused, not passed over', async () => {
  const { rig, ok, send } = await startClient();
  await rig.land(add('vtn:red', { 'vexternal:x': { switch: 1, port: 'tap9' } }));
  expect(await send(`DELETE ${MAP}?dp_id=${ofs(1)}&port_name=9`)).toMatchObject({
    status: 400,
    text: expect.stringContaining("the map is on 'tap9'"),
  });
  await ok(`DELETE ${MAP}?dp_id=${ofs(1)}&port_name=tap9`);
  expect(await ok(`GET ${MAP}`)).toEqual({ ofsmap: {} });
});

test('a link weight is found, replaced and deleted by name or by number', async () => {
  const { rig, ok } = await startClient();
  await rig.land(add('path_policy:1'));
  const weights = '/realnetwork/pathpolicies/1/linkweights';
  const put = (op: string, port_name: string, weight?: string) =>
    ok(`PUT ${weights}`, { linkweight: { op, dp_id: ofs(1), port_name, weight } });
  await put('add', '2', '5');
  await put('add', 'eth2', '7');
  expect(await ok(`GET ${weights}?port_name=2`)).toMatchObject({ linkweights: [{ port_name: 'eth2', weight: '7' }] });
  await put('delete', '2');
  expect(await ok(`GET ${weights}`)).toEqual({ linkweights: [] });
});

test('stations and dataflows are chosen, and stations forgotten, by the number of their port', async () => {
  const { rig, ok } = await startClient();
  await rig.land(vtn('red', bridge('lan', [1, 1])), add('vtn:red,vbridge:lan,vlanmap:v', { vlan: 30 }));
  await rig.ping('h1', '10.0.1.13');
  expect([await rig.ping('h1', '10.0.1.13'), await rig.ping('h1', '10.0.1.13')]).toEqual([true, true]);
  await pass(3000);
  const at = `dp_id=${ofs(3)}&port_name=1`;
  expect(await ok(`GET /vtnstations?${at}`)).toMatchObject({ vtnstations: [{ port_name: 'eth1' }] });
  expect(await ok(`GET /realnetwork/dataflows/count?${at}`)).toEqual({ dataflow: { count: '2' } });
  await ok(`DELETE /vlanmapinfo?${at}`);
  expect(await ok(`GET /vtnstations?dp_id=${ofs(3)}`)).toEqual({ vtnstations: [] });
});
