import { expect, test } from 'vitest';
import { exportConfig } from '../../config/export.ts';
import { add, flowsOf, remove, set, tenant } from '../../config/request.testkit.ts';
import { isGeneratedCookie } from '../../fabric/layout.ts';
import { formatFlow, parseGroup } from '../../openflow/text/index.ts';
import { dpidOf, ring } from '../../simulator/index.ts';
import { adoptionOf } from '../jobs/adoption.ts';
import { pass, Rig, runOnFakeTime, settled } from '../rig.testkit.ts';
import type { Switch } from '../switches/switch.ts';

runOnFakeTime();

const AUDIT = 11_000;
const RULE = 'priority=8,actions=drop';
const KEY = 'table=0,priority=8';

const open = (rig: Rig) => [...rig.controller.reconciler.drift.openOn(dpidOf(1)).values()];
const ended = (rig: Rig) => rig.controller.reconciler.drift.ended;
const alarms = (rig: Rig) => rig.controller.alarms.current().map(({ message }) => message);
const first = (rig: Rig) => rig.controller.network.switches.get(dpidOf(1)) as Switch;

/** The text of the generated flow in the last table. */
function generated(rig: Rig): string {
  const flows = rig.net
    .switch(1)
    .flows()
    .filter(({ cookie }) => isGeneratedCookie(cookie));
  return formatFlow(flows.reduce((a, b) => (b.table > a.table ? b : a)));
}

async function started(mode: 'repair' | 'report'): Promise<Rig> {
  const rig = await Rig.start(ring(1));
  await rig.land(tenant('red', [1, 1]), add(flowsOf(1), RULE), set('settings:network,drift', mode));
  await pass(AUDIT);
  return rig;
}

async function restart(rig: Rig, meanwhile = () => {}, options = {}): Promise<void> {
  await pass(500);
  rig.crash();
  meanwhile();
  await rig.boot(options);
  await pass(AUDIT);
}

test('what is changed, removed or added by hand is repaired, and stays on record across a restart', async () => {
  const rig = await started('repair');
  const before = rig.everything(1);
  rig.tamper(1, 'priority=8,actions=output:1');
  rig.tamper(1, generated(rig), 'delete_strict');
  rig.tamper(1, 'cookie=0x5746000000000000,priority=3,actions=drop');
  await pass(AUDIT);
  expect(rig.everything(1)).toEqual(before);
  await restart(rig);
  expect(ended(rig)).toMatchObject([
    { key: KEY, owner: 'operator', change: 'changed', state: 'repaired', found: expect.stringContaining('output:1') },
    { owner: 'weft', change: 'removed', state: 'repaired' },
    { owner: 'weft', change: 'added', state: 'repaired' },
  ]);
  expect([open(rig), alarms(rig)]).toEqual([[], []]);
});

test('a generated flow that is overwritten with another cookie is still ours', async () => {
  const rig = await started('repair');
  const before = rig.everything(1);
  rig.tamper(1, generated(rig).replace(/cookie=\w+/, 'cookie=1'));
  await pass(AUDIT);
  expect([rig.everything(1), alarms(rig)]).toEqual([before, []]);
});

test.each(['repair', 'report'])("Weft's own work is no drift, and is done, in mode %s", async (mode) => {
  const rig = await Rig.start(ring(3));
  await rig.land(set('settings:network,drift', mode), add(flowsOf(1), 'priority=1,hard_timeout=3,actions=drop'));
  await rig.land(tenant('red', [1, 1], [2, 1]));
  await pass(AUDIT);
  rig.net.disconnect();
  await pass(100);
  await rig.land(remove('vtn:red'), tenant('blue', [1, 1], [3, 1]));
  await restart(rig);
  rig.net.disconnect();
  await pass(100);
  await rig.land(remove('vtn:blue'), tenant('green', [1, 1], [2, 1]));
  rig.net.connect((channel) => rig.controller.accept(channel));
  await pass(2 * AUDIT);
  expect([rig.controller.reconciler.drift.switches(), ended(rig), alarms(rig)]).toEqual([[], [], []]);
  const { rules } = rig.controller.fabric;
  for (const n of [1, 2, 3]) expect(rig.everything(n)).toHaveLength([...rules.rulesOf(dpidOf(n))].length);
});

test('reported drift outlasts audits, jobs and a restart, and ends when it is put right by hand', async () => {
  const rig = await started('report');
  const flow = generated(rig);
  rig.tamper(1, flow, 'delete_strict');
  rig.tamper(1, RULE, 'delete_strict');
  await pass(AUDIT);
  const found = open(rig);
  expect(found).toHaveLength(2);
  await rig.land(remove('vtn:red'), tenant('blue', [1, 1]));
  await restart(rig);
  expect(open(rig)).toEqual(found);
  expect([rig.flows(1), rig.everything(1).includes(flow)]).toEqual([[], false]);
  expect(alarms(rig)).toEqual([expect.stringContaining(`has drifted: ${KEY} was removed, and 1 more`)]);
  rig.tamper(1, flow);
  await rig.land(add(flowsOf(1), RULE));
  await pass(1000);
  expect([open(rig), alarms(rig), ended(rig).map(({ state }) => state)]).toEqual([[], [], ['resolved', 'resolved']]);
});

test('a generated flow that is removed while Weft is down is drift', async () => {
  const rig = await started('report');
  await restart(rig, () => rig.tamper(1, generated(rig), 'delete_strict'));
  expect(open(rig)).toMatchObject([{ owner: 'weft', change: 'removed' }]);
});

test('a restarted switch is filled again even where drift is only reported', async () => {
  const rig = await started('report');
  const before = rig.everything(1);
  rig.net.switch(1).stop();
  rig.net.switch(1).start();
  await pass(AUDIT);
  expect([rig.everything(1), open(rig)]).toEqual([before, []]);
  expect(ended(rig)).toMatchObject([{ kind: 'emptied', state: 'repaired' }]);
});

test("one rule is repaired on request, with its group; the switch's mode wins over the network's", async () => {
  const rig = await started('report');
  await rig.land(add('switch:1,groups', 'group_id=1,type=all'), add(flowsOf(1), 'priority=9,actions=group:1'));
  rig.net.switch(1).tamper({ type: 'group_delete', group: 1 });
  rig.tamper(1, RULE, 'delete_strict');
  await settled(rig.controller.reconciler.audit(first(rig), ['table=0,priority=9']));
  expect([rig.flows(1).length, open(rig).map(({ key }) => key)]).toEqual([1, [KEY]]);
  await rig.land(set('switch:1,drift', 'repair'));
  await pass(1000);
  expect([rig.flows(1).length, open(rig)]).toEqual([2, []]);
});

test('a read-only Weft shows drift and leaves it', async () => {
  const rig = await started('repair');
  await restart(rig, () => rig.tamper(1, RULE, 'delete_strict'), { readOnly: true });
  expect([rig.flows(1), open(rig)]).toMatchObject([[], [{ key: KEY, change: 'removed' }]]);
});

test('adopted rules bring their groups, and are then kept in place', async () => {
  const rig = await Rig.start(ring(1));
  rig.net.switch(1).tamper({ type: 'group_mod', command: 'add', group: parseGroup('group_id=4,type=all') });
  rig.tamper(1, 'priority=8,actions=group:4');
  rig.tamper(1, 'priority=9,idle_timeout=900,actions=drop');
  await pass(AUDIT);
  const { config, clock } = rig.controller;
  const { edits, skipped } = await adoptionOf(config, clock, first(rig), [KEY, 'table=0,priority=9']);
  expect(skipped).toEqual([{ key: 'table=0,priority=9', reason: expect.stringContaining('timeout') }]);
  const [before, writes] = [rig.everything(1), first(rig).holdings.changes];
  await rig.land(...edits);
  expect(first(rig).holdings.changes).toBe(writes);
  expect(exportConfig(config, 'switch:1,groups')).toHaveLength(1);
  rig.net.switch(1).tamper({ type: 'group_delete', group: 4 });
  await pass(AUDIT);
  expect(rig.everything(1)).toEqual(before);
});
