/** What Open vSwitch does that a controller does not expect. */
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import type { Alarm, Port } from '../../src/api/v1/contract/network.ts';
import type { Job } from '../../src/config/job.ts';
import { add, flowsOf, remove, set } from '../../src/config/request.testkit.ts';
import { eventuallyPasses } from '../support/eventually.ts';
import type { Lab } from '../support/lab.ts';
import { Meddler } from '../support/meddler.ts';
import { land, startLab, startWeft, switchesUp } from '../support/stage.ts';
import { Weft } from '../support/weft.ts';

const post = (weft: Weft, path: string, body: object) =>
  weft.fetch(path, { method: 'POST', body: JSON.stringify(body) });

test('a bundle that times out in mid-send is absent, and the next one on the connection is whole', async () => {
  const lab = await startLab();
  await lab.addBridge('a', { dpid: 1 });
  const meddler = await Meddler.start(lab.target('a'));
  onTestFinished(() => meddler.stop());
  const weft = await Weft.start({ args: ['--discovery', 'off', '--connect', meddler.target] });
  onTestFinished(() => weft.stop());
  await switchesUp(weft, 1);
  await lab.vsctl('set', 'Open_vSwitch', '.', 'other_config:bundle-idle-timeout=1');
  const flows = (table: number, length: number) =>
    Array.from({ length }, (_, index) => `table=${table},priority=${index},actions=drop`);

  const stalled = meddler.after(3000, 'stall', new Uint8Array());
  const ending = weft.job('add', add(flowsOf(1), flows(1, 10_000)).params);
  await stalled;
  await sleep(3000);
  await lab.vsctl('remove', 'Open_vSwitch', '.', 'other_config', 'bundle-idle-timeout');
  meddler.resume();
  expect(await ending).toMatchObject({ status: 'ERROR', message: expect.stringContaining('OFPBFC_TIMEOUT') });
  expect(await lab.flows('a')).toEqual([]);

  await land(weft, add(flowsOf(1), flows(2, 5)));
  expect(await lab.flows('a')).toHaveLength(5);
  expect(weft.output).toContain('an error that no request waits for');
  expect(weft.output).not.toContain('connection closed');
});

const addPort = (lab: Lab, name: string, number: number) =>
  lab.vsctl('add-port', 'a', name, '--', 'set', 'interface', name, 'type=dummy', `ofport_request=${number}`);

const mapped = (name: string, port: string | number) =>
  add(`vtn:${name}`, { 'vbridge:b': {}, 'vexternal:x': { switch: 1, port }, 'vlink:l': { vbridge: 'b', node: 'x' } });

test('a name that OpenFlow has cut to that of another port is never resolved', async () => {
  const lab = await startLab();
  await lab.addBridge('a', { dpid: 1 });
  await addPort(lab, 'vhost-user-guest2', 2);
  const weft = await startWeft(lab, ['a'], '--discovery', 'off');
  const tenants = async () =>
    (await weft.get<Port[]>('/api/v1/switches/1/ports')).flatMap(({ number, mappings }) =>
      mappings.map(({ vtn }) => `${vtn} ${number}`),
    );
  const inPorts = async () => [
    ...new Set((await lab.flows('a')).flatMap((flow) => /^(?!.*table=).*in_port=(\d+)/.exec(flow)?.[1] ?? [])),
  ];
  await land(weft, mapped('red', 'vhost-user-gues'));
  expect([await tenants(), await inPorts()]).toEqual([['red 2'], ['2']]);

  await addPort(lab, 'vhost-user-guest1', 1);
  await eventuallyPasses(async () => {
    expect(await weft.get<Alarm[]>('/api/v1/alarms')).toMatchObject([
      { message: expect.stringContaining('ambiguous') },
    ]);
    expect([await tenants(), await inPorts()]).toEqual([[], []]);
  });
  await land(weft, set('vtn:red,vexternal:x,port', 2));
  await weft.restart();
  await switchesUp(weft, 1);
  expect([await tenants(), await inPorts()]).toEqual([['red 2'], ['2']]);

  const refusal = async (edit: { method: string; params: object }) =>
    (await weft.job(edit.method, edit.params)).message;
  expect(await refusal(mapped('blue', 'vhost-user-gues'))).toContain('it may mean port 1 or 2');
  expect(await refusal(add(flowsOf(1), 'table=1,actions=output:"vhost-user-gues"'))).toContain('more than one port');
  const ofctl = await post(weft, '/stats/flowentry/add', {
    dpid: 1,
    actions: [{ type: 'OUTPUT', port: 'vhost-user-gues' }],
  });
  expect([ofctl.status, await ofctl.text()]).toEqual([400, expect.stringContaining('ambiguous')]);
  expect((await land(weft, mapped('blue', 'vhost-user-guest1'))).warnings.join()).toContain('cuts names to 15 bytes');
});

test('on a bridge that Weft dials, flows that only OpenFlow 1.0 takes come back by undo, deadline and revert', async () => {
  const lab = await startLab();
  for (const [index, name] of ['a', 'b'].entries()) await lab.addBridge(name, { dpid: index + 1, ports: 2 });
  const limit = ['--id=@t', 'create', 'Flow_Table', 'flow_limit=0', 'overflow_policy=refuse'];
  await lab.vsctl('--', ...limit, '--', 'set', 'bridge', 'b', 'flow_tables:1=@t');
  const old = [
    'priority=1,actions=strip_vlan,output:2',
    'priority=2,actions=mod_vlan_vid:3,output:2',
    'table=4,cookie=7,reg0=1,actions=dec_ttl,output:2',
  ];
  for (const flow of old) await lab.ofctl('-O', 'OpenFlow10', 'add-flow', 'a', flow);
  await lab.ofctl('-O', 'OpenFlow13', 'add-flow', 'a', 'priority=4,actions=push_vlan:0x8100,mod_vlan_vid:3,output:2');
  const weft = await startWeft(lab, ['a', 'b'], '--discovery', 'off');
  const held = async () =>
    (await lab.appctl('bridge/dump-flows', 'a'))
      .replace(/duration=\w+/g, '')
      .split('\n')
      .sort();
  const before = await held();
  const edits = [
    remove(flowsOf(1), ['priority=1', 'priority=4', 'table=4,reg0=1']),
    add(flowsOf(1), 'priority=2,actions=drop'),
  ];

  const failed = await weft.job('multi_job', { jobs: [...edits, add(flowsOf(2), 'table=1,actions=drop')] });
  expect(failed.switches.map(({ state }) => state)).toEqual(['undone', 'refused']);
  expect(await held()).toEqual(before);

  const onTrial: Job = await (
    await post(weft, '/api/v1/jobs?wait=true', { method: 'multi_job', params: { jobs: edits }, confirm_within: 1 })
  ).json();
  expect(onTrial).toMatchObject({ status: 'FINISHED', warnings: [] });
  await eventuallyPasses(async () => expect(await held()).toEqual(before));

  const { id } = await land(weft, ...edits);
  expect(await lab.flows('a')).toEqual(['priority=2 actions=drop']);
  expect(await weft.job('revert', { job: id })).toMatchObject({ status: 'FINISHED' });
  expect(await held()).toEqual(before);
});
