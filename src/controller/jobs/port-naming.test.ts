import { expect, test } from 'vitest';
import { add, bridge, remove, set, tenant, vtn } from '../../config/request.testkit.ts';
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

const CUT = 'vhost-user-gues';
const alarms = (rig: Rig) => rig.controller.alarms.current().map(({ message }) => message);
const tenantsOn = (rig: Rig, port: number) =>
  rig.controller.fabric.portMap.at({ dpid: dpidOf(1), port }).map(({ vtn }) => vtn);
const named = (name: string, port: string) => vtn(name, bridge('x', [1, port as never], [2, name === 'red' ? 1 : 2]));

/** h1 and h2 are on ports 1 and 2 of switch 1, and its ports 3 and 4 lead to the spines. */
async function withNames(name: string, ...ports: number[]) {
  const rig = await Rig.start(leafSpine(2, 2, 2));
  await rename(rig, name, ...ports);
  return rig;
}

async function rename(rig: Rig, name: string, ...ports: number[]) {
  for (const port of ports) rig.net.switch(1).renamePort(port, name);
  await pass(8000);
}

test.each([CUT, 'twin'])('of two ports named %s, each number gives its own', async (name) => {
  const rig = await withNames(name, 1, 2);
  await rig.land(tenant('red', [1, 2], [2, 1]));
  await pass(2000);
  expect([await rig.ping('h1', '10.0.0.3'), await rig.ping('h2', '10.0.0.3')]).toEqual([false, true]);
  await rig.land(add('trunk:t', { members: [{ switch: 1, port: 1 }] }), vtn('blue', bridge('x', 't', [2, 2])));
  expect([tenantsOn(rig, 1), tenantsOn(rig, 2), alarms(rig), ownJobs(rig)]).toEqual([['blue'], ['red'], [], []]);
});

test.each([
  named('red', CUT),
  add('trunk:t', { members: [{ switch: 1, port: CUT }] }),
  add('domain:d', { switches: [1], 'subdomain:s': { switches: [1], 'gateway:g': { switch: 1, port: CUT } } }),
  add('path_policy:1', { weights: [{ switch: 1, port: CUT, weight: 5 }] }),
])('a job that gives a shared name is refused: $params.path', async (edit) => {
  const rig = await withNames(CUT, 1, 2);
  expect((await rig.job(edit)).message).toMatch(/'vhost-user-gues' is ambiguous: it may mean port 1 or 2/);
});

test('a number outlasts the coming and going of a port with the same cut name', async () => {
  const rig = await withNames(CUT, 2);
  await rig.land(tenant('red', [1, 2], [2, 1]));
  for (const name of [CUT, 'eth1', CUT]) {
    await rename(rig, name, 1);
    expect([tenantsOn(rig, 1), tenantsOn(rig, 2), alarms(rig)]).toEqual([[], ['red'], []]);
  }
});

test('a stored name that comes to be shared stands for neither port, and no VLAN map takes them', async () => {
  const rig = await withNames(CUT, 2);
  await rig.land(named('red', CUT), add('vtn:all', { 'vbridge:x': { 'vlanmap:m': {} } }));
  expect([tenantsOn(rig, 1), tenantsOn(rig, 2)]).toEqual([['all'], ['red']]);
  await rename(rig, CUT, 1);
  expect([tenantsOn(rig, 1), tenantsOn(rig, 2)]).toEqual([[], []]);
  expect(alarms(rig)).toEqual([expect.stringMatching(/^vExternal x1 of red: .*ambiguous/)]);
  await rig.land(set('vtn:red,vexternal:x1,description', 'still editable'));
  await rig.land(set('vtn:red,vexternal:x1,port', 2));
  expect([tenantsOn(rig, 1), tenantsOn(rig, 2)]).toEqual([['all'], ['red']]);
});

test('a gateway and a weight follow a number, and raise alarms when their name comes to be shared', async () => {
  const rig = await withNames(CUT, 4);
  const place = { switch: 1, port: CUT };
  await rig.land(
    add('domain:d', { switches: [1, 2, 3, 4], 'subdomain:s': { switches: [1], 'gateway:g': place } }),
    add('path_policy:1', { weights: [{ ...place, weight: 5 }] }),
  );
  const doorways = () => rig.controller.fabric.terrain.subdomains.get('s')?.doorways.map(({ near }) => near.port);
  expect(doorways()).toEqual([4]);
  await rename(rig, CUT, 1);
  expect([doorways(), rig.controller.fabric.terrain.weights.get(1)?.size]).toEqual([[], 0]);
  expect(alarms(rig).filter((message) => message.includes('ambiguous'))).toHaveLength(2);
  await rig.land(set('domain:d,subdomain:s,gateway:g,port', 4));
  expect(doorways()).toEqual([4]);
});

test.each([
  [CUT, '2'],
  ['2', CUT],
])('a port that one tenant has as %s is not given to another as %s', async (first, second) => {
  const rig = await withNames(CUT, 2);
  expect((await rig.job(named('red', first), named('blue', second))).status).toBe('ERROR');
  await rig.land(named('red', first));
  expect((await rig.job(named('blue', second))).message).toContain('vtn:red');
});

test('a port that turns out to be mapped by name and by number goes with the number', async () => {
  const rig = await withNames(CUT, 1);
  await rig.land(named('red', CUT));
  await rename(rig, CUT, 2);
  await rig.land(named('blue', '2'));
  await rename(rig, 'eth1', 1);
  expect([tenantsOn(rig, 2), alarms(rig)]).toEqual([['blue'], [expect.stringMatching(/of red: .*by that number/)]]);
  await rig.land(remove('vtn:blue'));
  expect(tenantsOn(rig, 2)).toEqual(['red']);
});
