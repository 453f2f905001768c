import { expect, test } from 'vitest';
import { exportConfig } from '../../config/export.ts';
import { add, bridge, remove, set, vtn } from '../../config/request.testkit.ts';
import { dpidOf, leafSpine } from '../../simulator/index.ts';
import { pass, Rig, runOnFakeTime, settled } from '../rig.testkit.ts';

runOnFakeTime();

const [OLD, NEW] = [dpidOf(1), dpidOf(9)];
const replace = (path: string, to: string | number) => ({ method: 'replace_switch', params: { path, to } });
const configOf = (rig: Rig) => exportConfig(rig.controller.config, '');

/** Leaves 1 and 2 have stations on ports 1 and 2, and the spine on port 3. Switch 9 is a spare, with its uplink. */
async function start(sparePorts = 5): Promise<Rig> {
  const plan = leafSpine(1, 2, 2);
  const rig = await Rig.start({
    ...plan,
    switches: [...plan.switches.map((one) => ({ ...one, ports: 5 })), { dpid: NEW, name: 'spare', ports: sparePorts }],
    links: [...plan.links, { a: { dpid: NEW, port: 3 }, b: { dpid: dpidOf(3), port: 3 } }],
  });
  await pass(4000);
  await rig.land(
    add('domain:d', { switches: ['leaf1', 'leaf2', 'spine1'] }),
    add('trunk_group:g', { switches: ['leaf1'] }),
    add('trunk:t', { group: 'g', members: [{ switch: 'leaf1', port: 2 }] }),
    vtn('red', bridge('x', [1, 1], [2, 1], 't'), { domain: 'd' }),
    add('vtn:red,vbridge:x,vlanmap:v', { vlan: 7, switch: 'leaf1' }),
    add('path_policy:1', { weights: [{ switch: 'leaf1', port: 'eth3', weight: 5 }] }),
    add('slice:s', { controller: 'tcp:guest.invalid', disabled: true, 'datapath:leaf1': { flow_limit: 9 } }),
    add('slice:s,flowspace:f', { switch: 'leaf1', priority: 1, match: 'in_port=4', permission: ['write'] }),
    set('switch:leaf1', {
      description: 'Rack 1',
      'port:5': { no_packet_in: true },
      groups: ['group_id=1,type=all,bucket=output:5'],
      flows: ['table=10,in_port=4,actions=group:1'],
    }),
  );
  expect([await rig.ping('h1', '10.0.0.3'), await rig.ping('h2', '10.0.0.3')]).toEqual([true, true]);
  await rig.land(
    add('guard:by_port', { vtn: 'red', from: 'switch:leaf1,port:eth1', expect: 'reaches', to: '10.0.0.3' }),
    add('guard:by_address', { vtn: 'red', from: '10.0.0.1', expect: 'reaches', to: '10.0.0.3' }),
  );
  return rig;
}

async function swapHardware(rig: Rig): Promise<void> {
  rig.net.switch(1).stop();
  rig.net.moveStation('h1', NEW, 1);
  rig.net.moveStation('h2', NEW, 2);
  await pass(1000);
}

test('a new switch takes over all of a dead one, which is forgotten, and a revert gives it back', async () => {
  const rig = await start();
  const [before, flows] = [configOf(rig), rig.flows(1)];
  await swapHardware(rig);
  const job = await rig.land(replace('switch:leaf1', 'spare'));
  expect(configOf(rig)).toEqual(
    JSON.parse(JSON.stringify(before).replaceAll(OLD, NEW).replace('"description":"Rack 1"', '$&,"name":"leaf1"')),
  );
  expect([rig.flows(9), rig.controller.network.switches.has(OLD)]).toEqual([flows, false]);
  expect([await rig.ping('h1', '10.0.0.3'), await rig.ping('h2', '10.0.0.3')]).toEqual([true, true]);
  await rig.expectRestartToChangeNothing();

  const request = { method: 'revert', params: { job: job.id } };
  const back = await settled(rig.controller.jobs.run({ request, user: 'test', source: 'v1', override: 'a test' }));
  expect([back.message, configOf(rig), rig.flows(9)]).toEqual([undefined, before, []]);
  rig.net.switch(1).start();
  await pass(5000);
  expect(rig.flows(1)).toEqual(flows);
});

test('a replacement that is not confirmed is undone', async () => {
  const rig = await start();
  const before = configOf(rig);
  await swapHardware(rig);
  const request = replace('switch:1', 9);
  const job = await settled(rig.controller.jobs.run({ request, user: 'test', source: 'v1', confirmWithin: 5 }));
  expect(job.status).toBe('FINISHED');
  await pass(8000);
  expect(configOf(rig)).toEqual(before);
});

test('ports are matched by name before number, in rules too', async () => {
  const rig = await start();
  for (const [port, name] of [
    [4, 'eth5'],
    [5, 'eth4'],
    [1, 'ge1'],
  ] as const)
    rig.net.switch(9).renamePort(port, name);
  await swapHardware(rig);
  const { warnings } = await rig.land(replace('switch:leaf1', 'spare'));
  expect(warnings).toContain(`switch:${NEW}: it has no port eth1, so ge1, which has the same number, takes its place`);
  expect(configOf(rig)).toMatchObject({
    [`switch:${NEW}`]: {
      'port:4': { no_packet_in: true },
      flows: [expect.stringContaining('in_port=5')],
      groups: [expect.stringContaining('output:4')],
    },
    'slice:s': { 'flowspace:f': { match: 'in_port=5' } },
    'vtn:red': { 'vexternal:x1': { switch: NEW, port: 'ge1' } },
    'guard:by_port': { from: `switch:${NEW},port:ge1` },
  });
  expect(await rig.ping('h1', '10.0.0.3')).toBe(true);
});

test('a job cannot edit a switch that it has replaced', async () => {
  const rig = await start();
  await swapHardware(rig);
  const job = await rig.job(replace('switch:leaf1', 'spare'), add(`switch:${OLD},port:2`, { description: 'Late' }));
  expect(job.message).toContain(`already replaced the switch; edit switch:${NEW}`);
});

test('a replacement that cannot be made is refused with its reason', async () => {
  const rig = await start(4);
  const refusal = async (...edits: object[]) => (await rig.job(...edits)).message;
  expect(await refusal(replace('switch:leaf1', 'spare'))).toContain('it is connected');
  await swapHardware(rig);
  const before = configOf(rig);
  expect(await refusal(replace('switch:leaf1', 'spare'))).toBe(
    `switch:${OLD},port:5: it needs port eth5, and switch ${NEW} has none to take its place`,
  );
  expect(await refusal(remove('switch:leaf1,port:5'), replace('switch:leaf1', 'spare'))).toMatch(
    /group_id=1: it needs port eth5/,
  );
  expect(await refusal(replace('switch:leaf1', 'leaf2'))).toMatch(/config of its own.*domain:d; vtn:red,vexternal:x2/);
  expect(await refusal(replace('switch:leaf1', OLD))).toContain('cannot take its own place');
  expect(await refusal(replace('switch:leaf1', 77))).toContain('it has never connected');
  expect(await refusal(replace('switch:leaf1', 'nobody'))).toContain(
    "'nobody' is not a datapath ID or a switch's name",
  );
  expect(await refusal(replace('switch:77', 'spare'))).toContain('knows no such switch');
  expect(await refusal(replace('vtn:red', 'spare'))).toContain('expected the path of a switch');
  expect(configOf(rig)).toEqual(before);
});
