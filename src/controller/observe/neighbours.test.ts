/** Weft among rules and cables that are not its own. */
import { expect, test } from 'vitest';
import { exportConfig } from '../../config/export.ts';
import { add, bridge, flowsOf, remove, set, tenant, vtn } from '../../config/request.testkit.ts';
import { copies, frameTo } from '../../fabric/frames.testkit.ts';
import { flow } from '../../openflow/model.ts';
import { BROADCAST_MAC } from '../../packet/index.ts';
import { dpidOf, ring } from '../../simulator/index.ts';
import { pass, Rig, runOnFakeTime } from '../rig.testkit.ts';

runOnFakeTime();

const alarms = (rig: Rig) => rig.controller.alarms.current().map(({ message }) => message);

test("a generated rule takes the place of neither the operator's nor a foreign one", async () => {
  const rig = await Rig.start(ring(2));
  await rig.land(add(flowsOf(1), 'priority=4,in_port=1,actions=output:2'));
  rig.tamper(2, 'priority=4,in_port=1,actions=output:2');
  await pass(11_000);
  for (const dpid of [1, 2]) {
    expect((await rig.job(tenant('red', [dpid, 1]))).message).toMatch(
      /priority=4,in_port=1: a flow that is not Weft's/,
    );
    expect(rig.flows(dpid)).toEqual(['priority=4,in_port=1 actions=output:2']);
  }
});

test('a flow that floods beside a tenant, and a tenant with no path, are warnings and alarms', async () => {
  const rig = await Rig.start(ring(2), { discovery: false });
  await rig.land(add(flowsOf(1), 'priority=0,actions=normal'));
  expect(alarms(rig)).toEqual([]);
  const causes = [
    expect.stringMatching(/no path between switches s1 and s2/),
    expect.stringMatching(/priority=0 on switch s1 can send/),
  ];
  expect((await rig.land(tenant('red', [1, 1], [2, 1]))).warnings).toEqual(causes);
  expect(alarms(rig)).toEqual(causes.toReversed());
});

test('flooding counts through tables and groups, and only where table 0 leads', async () => {
  const rig = await Rig.start(ring(2));
  await rig.land(
    tenant('red', [1, 1]),
    add('switch:1,groups', 'group_id=1,type=all,bucket=actions=flood'),
    add(flowsOf(1), ['table=1,actions=goto_table:2', 'table=2,priority=3,actions=group:1']),
  );
  expect(alarms(rig)).toEqual([]);
  await rig.land(add(flowsOf(1), 'priority=0,actions=goto_table:1'));
  await pass(2000);
  expect(alarms(rig)).toEqual([expect.stringMatching(/table=2,priority=3 on switch s1 can send/)]);
});

test('a tenant job on a switch that has lost its rules puts them all back', async () => {
  const rig = await Rig.start(ring(3));
  await rig.land(tenant('red', [1, 1, 5], [2, 1, 5]));
  rig.net.switch(2).tamper({ type: 'flow_mod', command: 'delete', flow: flow({ table: 0xff }) });
  await rig.land(tenant('blue', [1, 1], [2, 1]));
  expect(await rig.ping('h1', '10.0.0.2')).toBe(true);
});

test('in a large table, undoing a write that never arrived leaves a foreign flow of its key alone', async () => {
  const rig = await Rig.start(ring(1));
  await rig.land(
    add(
      flowsOf(1),
      Array.from({ length: 1100 }, (_, index) => `table=1,priority=${index},actions=drop`),
    ),
  );
  rig.tamper(1, 'priority=300,ip,actions=output:2');
  rig.beforeWrite = ({ jobs }) => jobs?.[0]?.status === 'INPROGRESS' && rig.net.switch(1).dropConnection();
  expect((await rig.job(add(flowsOf(1), 'priority=300,ip,actions=drop'))).status).toBe('ERROR');
  await pass(3000);
  expect(rig.flows(1)).toContain('priority=300,ip actions=output:2');
});

test('a modify does not bring back a flow that has timed out', async () => {
  const rig = await Rig.start(ring(1));
  await rig.land(add(flowsOf(1), 'hard_timeout=1,ip,actions=drop'));
  await pass(3000);
  await rig.land(set(flowsOf(1), 'ip,actions=output:1', { select: 'loose' }));
  expect(rig.flows(1)).toEqual([]);
});

test('a pasted dump is a value', async () => {
  const rig = await Rig.start(ring(1));
  const dump =
    '\ufeff$ ovs-ofctl dump-flows br0\r\nNXST_FLOW reply (xid=0x4):\r\n cookie=0x0, duration=1.5s, table=0, n_packets=0, n_bytes=0, priority=9,ip\r\n   actions=output:eth1\r\n';
  await rig.land(add(flowsOf(1), dump));
  expect(exportConfig(rig.controller.config, flowsOf(1))).toEqual(['priority=9,ip actions=output:1']);
  expect((await rig.job(add(flowsOf(1), 'ip,actions=drop\ngroup_id=1,type=all'))).message).toMatch(
    /line 2: only flows/,
  );
});

test('a host that relays between two VLAN-mapped ports makes no link, and its ports are closed', async () => {
  const rig = await Rig.start({ ...ring(2), links: [] });
  await rig.land(vtn('red', { 'vbridge:all': { 'vlanmap:m': {} } }));
  await pass(1500);
  const [h1, h2] = [rig.net.station('h1'), rig.net.station('h2')];
  h1.announce();
  for (let turn = 0; turn < 80; turn++) {
    for (const [from, to] of [
      [h1, h2],
      [h2, h1],
    ] as const) {
      for (const { ethertype, bytes } of from.received.splice(0)) if (ethertype === 0x88cc) to.send(bytes);
    }
    await pass(50);
  }
  for (const _ of ['before a restart', 'after it']) {
    expect([rig.controller.network.links.size, [...rig.controller.fabric.portMap.edges()]]).toEqual([0, []]);
    expect(alarms(rig)).toEqual([expect.stringMatching(/or a host/)]);
    rig.crash();
    await rig.boot();
  }
});

test('a VTN for which the numbers run out harms no other, with or without a job', async () => {
  const rig = await Rig.start(ring(1));
  const crowd = Object.fromEntries(Array.from({ length: 3600 }, (_, index) => [`vbridge:b${index}`, {}]));
  expect((await rig.job(vtn('big', crowd, bridge('x', [1, 1])))).message).toMatch(/vtn:big: .*at most 3583 vBridges/);
  await rig.land(
    vtn('big', crowd, bridge('x'), {
      'vexternal:late': { switch: 1, port: 'eth9' },
      'vlink:late': { vbridge: 'x', node: 'late' },
    }),
  );
  rig.net.moveStation('h1', dpidOf(1), 9);
  await pass(300);
  expect(alarms(rig)).toEqual([expect.stringMatching(/vtn:big is not in force/)]);
  await rig.land(tenant('small', [1, 1]));
  await rig.land(remove('vtn:big'));
});

test('a frame with only a priority tag counts as untagged', async () => {
  const rig = await Rig.start(ring(2));
  await rig.land(tenant('red', [1, 1], [2, 1]));
  expect(await copies(rig, ['h2'], 'h1', frameTo(BROADCAST_MAC, 0x0200_0000_0001n, 0))).toEqual([1]);
});

test('a frame whose tag only gives a priority belongs to the untagged port map', async () => {
  const rig = await Rig.start(ring(3));
  await rig.land(tenant('red', [1, 1], [2, 1]));
  expect(await copies(rig, ['h2', 'h3'], 'h1', frameTo(BROADCAST_MAC, undefined, 5 << 13))).toEqual([1, 0]);
  expect(await copies(rig, ['h2', 'h3'], 'h1', frameTo(BROADCAST_MAC, undefined, 5))).toEqual([0, 0]);
});
