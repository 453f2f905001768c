import { expect, test } from 'vitest';
import { exportConfig } from '../../config/export.ts';
import { add, bridge, remove, router, tenant, vtn } from '../../config/request.testkit.ts';
import { dpidOf, leafSpine } from '../../simulator/index.ts';
import { pass, Rig, runOnFakeTime, settled } from '../rig.testkit.ts';

runOnFakeTime();

const at = (rig: Rig, path: string) => exportConfig(rig.controller.config, path);
const DROP = { 'entry:1': { action: 'drop' } };
const FACE = 'vtn:red,vbridge:x,interface:x1';
const AGAIN = [
  add('vtn:red,vexternal:x1', { switch: 1, port: 2 }),
  add('vtn:red,vlink:x1', { vbridge: 'x', node: 'x1' }),
];

async function filtered(): Promise<Rig> {
  const rig = await Rig.start(leafSpine(1, 2, 2));
  await pass(4000);
  await rig.land(tenant('red', [1, 1], [2, 1]));
  await rig.land(add(`${FACE},filter:in`, DROP));
  expect(await rig.ping('h1', '10.0.0.3')).toBe(false);
  return rig;
}

test("a deleted vExternal's filter goes with it, and comes back with a revert", async () => {
  const rig = await filtered();
  const { id } = await rig.land(remove('vtn:red,vexternal:x1'));
  expect(at(rig, FACE)).toEqual({});
  await rig.land({ method: 'revert', params: { job: id } });
  expect(at(rig, `${FACE},filter:in`)).toEqual(DROP);
  await rig.land(remove('vtn:red,vexternal:x1'), ...AGAIN);
  expect(await rig.ping('h2', '10.0.0.3')).toBe(true);
});

test('so do those of a renamed vLink and of a vRouter, but not those of an interface that the operator named', async () => {
  const rig = await Rig.start(leafSpine(1, 2, 2));
  const own = { 'vexternal:y': {}, 'vlink:y': { vbridge: 'x', interface: 'mine', node: 'y' } };
  await rig.land(
    vtn('red', bridge('x', [1, 1]), router('r', { x: '10.0.0.254/24' }), own),
    add('vtn:red,vbridge:x,interface:mine'),
  );
  const faces = Object.keys(at(rig, 'vtn:red,vbridge:x') ?? {});
  expect(faces).toHaveLength(3);
  await rig.land(...faces.map((face) => add(`vtn:red,vbridge:x,${face},filter:in`, DROP)));
  await rig.land({ method: 'rename', params: { path: 'vtn:red,vlink:x1', to: 'cable' } });
  await rig.land(...['vexternal:x1', 'vrouter:r', 'vexternal:y'].map((node) => remove(`vtn:red,${node}`)));
  expect(faces.filter((face) => at(rig, `vtn:red,vbridge:x,${face},filter:in`))).toEqual(['interface:mine']);
});

test("a job can delete a vExternal and then its vBridge's interface", async () => {
  const rig = await filtered();
  await rig.land(remove('vtn:red,vexternal:x1'), remove(FACE));
  expect(at(rig, FACE)).toBeUndefined();
});

test("the next vLink of a renamed one's name gets an interface of its own, without the filter", async () => {
  const rig = await filtered();
  const rename = (path: string) => ({ method: 'rename', params: { path: `vtn:red,${path}`, to: 'old' } });
  await rig.land(rename('vexternal:x1'), rename('vlink:x1'), ...AGAIN);
  expect([await rig.ping('h1', '10.0.0.3'), await rig.ping('h2', '10.0.0.3')]).toEqual([false, true]);
});

test('a tenant keeps its identity when the job that renames it gives its name to a new one', async () => {
  const rig = await Rig.start(leafSpine(1, 2, 2));
  await rig.land(vtn('red', bridge('x', [1, 1]), router('r', { x: '10.0.0.254/24' })));
  expect(await rig.ping('h1', '10.0.0.254')).toBe(true);
  const job = await rig.land({ method: 'rename', params: { path: 'vtn:red', to: 'old' } }, add('vtn:red', {}));
  expect([job.switches, at(rig, 'vtn:old,origin')]).toEqual([[], 'red']);
  expect(await rig.ping('h1', '10.0.0.254')).toBe(true);
});

test('a filter that is left over from before stays in config, and a vLink that takes it on is warned', async () => {
  const rig = await filtered();
  await rig.land(remove('vtn:red,vlink:x1'), remove('vtn:red,vexternal:x1'));
  await rig.expectRestartToChangeNothing();
  expect((await rig.land(...AGAIN)).warnings).toContain(
    `vtn:red,vlink:x1: ${FACE},filter:in was there already, and applies to it`,
  );
});

test('the next slice of a name cannot take back what a deleted one had handed on', async () => {
  const rig = await Rig.start(leafSpine(1, 1));
  const slice = { controller: 'tcp:guest.invalid', disabled: true };
  const entry = { priority: 1, match: 'in_port=1', permission: ['write'] };
  await rig.land(add('slice:a', slice), add('slice:b', { ...slice, 'flowspace:f': { ...entry, delegated_by: 'a' } }));
  await rig.land(remove('slice:a'));
  expect(at(rig, 'slice:b,flowspace:f')).toEqual(entry);
});

const SETTINGS = { description: 'To the printer', edge: true, avoid: true, no_packet_in: true };
const weights = (port: string) => [{ switch: dpidOf(1), port, weight: 9 }];

async function described(): Promise<Rig> {
  const rig = await Rig.start(leafSpine(1, 2, 2));
  await rig.land(add('switch:1,port:1', SETTINGS), add('path_policy:1', { weights: weights('1') }));
  await pass(2000);
  return rig;
}

test("a port's settings do not pass to the next port with its number, even across a restart", async () => {
  const rig = await described();
  await settled(rig.controller.stop());
  rig.crash();
  rig.net.switch(1).renamePort(1, 'tap9', '02:00:00:00:00:09');
  await rig.boot();
  await pass(3000);
  expect([at(rig, 'switch:1,port:1'), at(rig, 'path_policy:1,weights')]).toEqual([undefined, []]);
  expect(rig.controller.network.portAt({ dpid: dpidOf(1), port: 1 })?.config).toBe(0);

  const [job] = rig.controller.jobs.recent().filter(({ source }) => source === 'weft');
  await rig.land({ method: 'revert', params: { job: job?.id } });
  await pass(3000);
  expect(at(rig, 'switch:1,port:1')).toEqual(SETTINGS);
});

test('they follow a port that gets another number', async () => {
  const rig = await described();
  await rig.land(add('switch:1,port:2', { description: 'Other' }));
  await pass(2000);
  rig.net.switch(1).renamePort(1, 'eth2');
  rig.net.switch(1).renamePort(2, 'eth1');
  await pass(12_000);
  expect(at(rig, 'switch:1')).toEqual({ 'port:1': { description: 'Other' }, 'port:2': SETTINGS });
  expect(at(rig, 'path_policy:1,weights')).toEqual(weights('2'));
});

test('settings for a port that has yet to appear are for the first that does', async () => {
  const rig = await described();
  await rig.land(add('switch:1,port:20', { description: 'Soon' }));
  rig.net.moveStation('h2', dpidOf(1), 20);
  await pass(3000);
  expect(at(rig, 'switch:1,port:20')).toEqual({ description: 'Soon' });
});

test('a port that only gets another name keeps its settings', async () => {
  const rig = await described();
  rig.net.switch(1).renamePort(1, 'enp1s0');
  await pass(12_000);
  expect(at(rig, 'switch:1,port:1')).toEqual(SETTINGS);
});
