import { assert, expect, test } from 'vitest';
import { exportConfig } from '../../config/export.ts';
import { add, flowsOf, set, tenant } from '../../config/request.testkit.ts';
import { flowRule, referencesOf } from '../../openflow/rule.ts';
import { parseFlow } from '../../openflow/text/index.ts';
import { dpidOf, ring } from '../../simulator/index.ts';
import { pass, Rig, runOnFakeTime, settled } from '../rig.testkit.ts';
import { generatedWrites } from './drift.ts';

runOnFakeTime();

async function restartEmpty(rig: Rig, dpid: number): Promise<void> {
  rig.net.switch(dpid).stop();
  rig.net.switch(dpid).start();
  await pass(4000);
}

test('a switch that returns empty gets its rules and settings back', async () => {
  const rig = await Rig.start(ring(1));
  await rig.land(
    tenant('red', [1, 1]),
    add('switch:1', {
      flows: 'priority=9,actions=meter:1,group:1',
      groups: 'group_id=1,type=all',
      meters: 'meter=1,kbps,band=type=drop,rate=5',
    }),
    set('switch:1,port:1,no_packet_in', true),
  );
  const before = rig.everything(1);
  await restartEmpty(rig, 1);
  expect(rig.everything(1)).toEqual(before);
  expect(rig.controller.network.portAt({ dpid: dpidOf(1), port: 1 })?.config).not.toBe(0);
});

test('drift is repaired, and foreign rules are left alone', async () => {
  const rig = await Rig.start(ring(1));
  await rig.land(add(flowsOf(1), ['priority=8,actions=drop', 'priority=9,actions=drop']));
  rig.tamper(1, 'priority=1,actions=output:1');
  const before = rig.everything(1);
  rig.tamper(1, 'priority=8,actions=output:1');
  rig.tamper(1, 'priority=9,actions=drop', 'delete_strict');
  rig.tamper(1, 'cookie=0x5746000000000000,priority=7,actions=drop');
  await pass(11_000);
  expect(rig.everything(1)).toEqual(before);
});

test('a flow that has timed out leaves config; one that has not is put back for the time it has left', async () => {
  const rig = await Rig.start(ring(1));
  await rig.land(
    add(flowsOf(1), ['priority=1,idle_timeout=3,actions=drop', 'priority=2,hard_timeout=60,actions=drop']),
  );
  await pass(20_000);
  expect(exportConfig(rig.controller.config, flowsOf(1))).toHaveLength(1);
  await restartEmpty(rig, 1);
  expect(rig.flows(1)).toEqual([expect.stringMatching(/hard_timeout=(3\d|40), priority=2/)]);
  await pass(55_000);
  expect([rig.flows(1), exportConfig(rig.controller.config, flowsOf(1))]).toEqual([[], []]);
});

test('what a switch will not take back is an alarm', async () => {
  const rig = await Rig.start(ring(1));
  await rig.land(add(flowsOf(1), 'table=3,actions=drop'));
  rig.net.switch(1).setTableLimit(3, 0);
  await restartEmpty(rig, 1);
  expect(rig.controller.alarms.current().map(({ message }) => message)).toEqual([
    expect.stringMatching(/table=3.*full/),
  ]);
  rig.net.switch(1).setTableLimit(3);
  await pass(11_000);
  expect(rig.controller.alarms.current()).toEqual([]);
});

test('that alarm ends as soon as the switch takes the rule, not at the next audit', async () => {
  const rig = await Rig.start(ring(1));
  await rig.land(add(flowsOf(1), 'table=3,actions=drop'));
  rig.net.switch(1).setTableLimit(3, 0);
  await restartEmpty(rig, 1);
  const refusals = () => rig.controller.alarms.current().filter(({ id }) => id.includes('refuses'));
  expect(refusals()).toHaveLength(1);
  rig.net.switch(1).setTableLimit(3);
  const rule = flowRule(parseFlow('table=3,actions=drop'));
  await rig.controller.network.switches.get(dpidOf(1))?.write('each', () => [{ key: rule.key, rule }]);
  await pass(1000);
  expect(refusals()).toEqual([]);
});

test('a route that is compiled again while it waits for its turn takes its new group along', async () => {
  const rig = await Rig.start(ring(4));
  await rig.land(tenant('red', [1, 1], [3, 1]));
  const { network, fabric } = rig.controller;
  const target = network.switches.get(dpidOf(1));
  assert(target);
  const route = [...fabric.rules.rulesOf(target.dpid)].find((rule) => rule.towards && referencesOf(rule).length > 0);
  assert(route);
  const before = rig.everything(1);
  await settled(target.write('each', () => [route.key, ...referencesOf(route)].map((key) => ({ key }))));
  expect(await settled(target.write('each', () => generatedWrites(target, fabric.rules, [route.key])))).toEqual([]);
  expect(rig.everything(1)).toEqual(before);
});

test('without discovery, a switch that no tenant uses gets nothing', async () => {
  const rig = await Rig.start(ring(3), { discovery: false });
  await rig.land(tenant('red', [1, 1]));
  await pass(11_000);
  expect([rig.everything(2), rig.everything(3)]).toEqual([[], []]);
});

test('a generated flow is held as the rule book’s own object, after audits and after a restart', async () => {
  const rig = await Rig.start(ring(3));
  await rig.land(tenant('red', [1, 1], [2, 1]));
  const expectShared = () => {
    const { network, fabric } = rig.controller;
    for (const { dpid, holdings } of network.switches.values()) {
      const wanted = [...fabric.rules.rulesOf(dpid)];
      expect(holdings.readAt).toBeGreaterThan(Date.now() - 11_000);
      expect(wanted.filter((rule) => holdings.sent(rule.key) !== rule)).toEqual([]);
      const twins = wanted.filter((rule) => rule.list === 'flows' && holdings.flows.get(rule.key)?.flow !== rule.flow);
      expect(twins).toEqual([]);
    }
  };
  await pass(21_000);
  expectShared();
  rig.crash();
  await rig.boot();
  await pass(5000);
  expectShared();
});
