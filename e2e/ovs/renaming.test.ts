import { expect, test } from 'vitest';
import type { Station, Switch } from '../../src/api/v1/contract/network.ts';
import { add, bridge, router, set, tenant, vtn } from '../../src/config/request.testkit.ts';
import { eventually, eventuallyPasses } from '../support/eventually.ts';
import { addRing, land, linksUp, startLab, startWeft, switchesUp } from '../support/stage.ts';
import { ping } from '../support/traffic.ts';

const rename = (path: string, to: string) => ({ method: 'rename', params: { path, to } });

test('a routed ping loses nothing through renames, their revert and a restart', async () => {
  const lab = await startLab('netdev');
  const bridges = await addRing(lab, 3);
  for (const side of [1, 2]) {
    await lab.addStation(`h${side}`, `s${side}`, 10, `10.0.${side}.2/24`);
    await lab.onStation(`h${side}`, 'ip', 'route', 'add', 'default', 'via', `10.0.${side}.1`);
  }
  const weft = await startWeft(lab, bridges);
  await linksUp(weft, 3);
  await land(
    weft,
    vtn('red', bridge('a', [1, 10]), bridge('b', [2, 10]), router('r', { a: '10.0.1.1/24', b: '10.0.2.1/24' })),
  );
  await eventuallyPasses(async () => expect(await ping(lab, 'h1', '10.0.2.2', 10)).toContain('10 received'));
  const flows = () => Promise.all(bridges.map((name) => lab.flows(name)));
  const stations = () => weft.get<Station[]>('/api/v1/stations');
  const [before, ids] = [await flows(), (await stations()).map(({ id }) => id).sort()];
  const renames = [
    rename('vtn:red,vrouter:r,interface:a', 'eth0.1'),
    ...['vrouter:r', 'vbridge:a', 'vexternal:a1', 'vlink:a1', 'vlink:r_b'].map((node) =>
      rename(`vtn:red,${node}`, `new-${node.replace(':', '.')}`),
    ),
    rename('vtn:red', 'acme-prod'),
  ];

  let isDone = false;
  const pinging = (async () => {
    const results: string[] = [];
    for (let round = 0; round < 60 && !isDone; round++) results.push(await ping(lab, 'h1', '10.0.2.2', 100));
    return results;
  })();
  const { id } = await land(weft, ...renames);
  expect(await flows()).toEqual(before);
  await land(weft, { method: 'revert', params: { job: id } });
  for (const one of renames) await land(weft, one);
  expect(await flows()).toEqual(before);
  await weft.kill();
  await weft.restart();
  await switchesUp(weft, 3);
  isDone = true;
  for (const result of await pinging) expect(result).toContain('100 received, 0% packet loss');
  expect((await stations()).map(({ id, vtn }) => [id, vtn]).sort()).toEqual(ids.map((one) => [one, 'acme-prod']));
});

test('a bridge with another datapath ID takes the place of a dead one', async () => {
  const lab = await startLab('netdev');
  for (const dpid of [1, 2, 9]) await lab.addBridge(`s${dpid}`, { dpid });
  await lab.addLink('s1', 2, 's2', 1);
  await lab.addLink('s9', 2, 's2', 9);
  await lab.addStation('h1', 's1', 10, '10.0.0.1/24');
  await lab.addStation('h2', 's2', 10, '10.0.0.2/24');
  const weft = await startWeft(lab, ['s1', 's2', 's9']);
  await linksUp(weft, 2);
  await land(weft, tenant('red', [1, 10], [2, 10]), add('switch:s1,flows', 'table=10,in_port=10,actions=output:2'));
  await eventually(() => ping(lab, 'h1', '10.0.0.2'));

  await lab.vsctl('del-br', 's1');
  await lab.vsctl('add-port', 's9', 's1p10', '--', 'set', 'Interface', 's1p10', 'ofport_request=11');
  await eventuallyPasses(async () => {
    expect(await weft.get<Switch>('/api/v1/switches/s1')).toMatchObject({ state: 'away' });
    expect(JSON.stringify(await weft.get('/api/v1/switches/s9/ports'))).toContain('s1p10');
  });
  await land(weft, { method: 'replace_switch', params: { path: 'switch:s1', to: 's9' } });
  await eventually(() => ping(lab, 'h1', '10.0.0.2'));
  expect(await lab.flows('s9')).toContain('table=10, in_port=11 actions=output:2');
  expect((await weft.get<Switch[]>('/api/v1/switches')).map(({ dpid, name }) => [Number(dpid), name]).sort()).toEqual([
    [2, 's2'],
    [9, 's1'],
  ]);
});

test("a port's description does not pass to the port that takes its number while Weft is down", async () => {
  const lab = await startLab();
  await lab.addBridge('a', { dpid: 1, ports: 2 });
  const weft = await startWeft(lab, ['a']);
  await land(weft, set('switch:a,port:1,description', 'Printer'), set('switch:a,port:2,description', 'Camera'));
  await weft.kill();
  const dummy = (name: string, number: number) =>
    lab.vsctl('add-port', 'a', name, '--', 'set', 'Interface', name, 'type=dummy', `ofport_request=${number}`);
  await lab.vsctl('del-port', 'ap1', '--', 'del-port', 'ap2');
  await dummy('other', 1);
  await dummy('ap2', 7);
  await weft.restart();
  await eventuallyPasses(async () => {
    const { value } = await weft.get<{ value: unknown }>('/api/v1/config?path=switch:1');
    expect(value).toEqual({ 'port:7': { description: 'Camera' } });
  });
});
