import { expect, test } from 'vitest';
import { exportConfig } from '../../config/export.ts';
import { add, flowsOf, remove, set, tenant } from '../../config/request.testkit.ts';
import { formatGroup } from '../../openflow/text/index.ts';
import { ring } from '../../simulator/index.ts';
import { Rig, runOnFakeTime, settled } from '../rig.testkit.ts';

runOnFakeTime();

const FLOWS = flowsOf(1);
const GROUPS = 'switch:1,groups';
const configured = (rig: Rig, path = FLOWS) => exportConfig(rig.controller.config, path);

test.each([
  [add(FLOWS, 'ip,ipv4_dts=10.0.0.1,actions=drop'), /flows, column 4: .*did you mean/],
  [add(FLOWS, ['actions=drop', 'nw_dst=192.0.2.9,actions=drop']), /flows, line 2, column 1: .*\bip\b/],
  [add(FLOWS, 'in_port=nowhere,actions=drop'), /nowhere/],
  [add(FLOWS, { match: 'ip' }), /line of ovs-ofctl text/],
  [add(FLOWS, 'cookie=0x5746000000000001,actions=drop'), /0x5746 are for Weft/],
  [add(FLOWS, 'actions=group:77'), /the switch has no group_id=77/],
  [add(FLOWS, 'actions=group:1459617792'), /Weft's own/],
  [add('switch:1,meters', 'meter=57344,kbps,band=type=drop,rate=1'), /for Weft's own/],
  [add('switch:1,meters', 'meter=1,kbps,band=type=dscp_remark,rate=1,prec_level=1'), /refused: meter=1: .*band/],
  [remove(FLOWS, 'priority=65000,dl_type=0x88cc'), /Weft generates, for discovery/],
  [remove(FLOWS, 'priority=3'), /there is no table=0,priority=3/],
  [remove(FLOWS, 'cookie=1/1'), /needs 'select'/],
  [remove(FLOWS, undefined, { select: 'loose' }), /takes a value/],
  [remove('vtn:red', undefined, { force: true }), /'force' does not apply/],
  [add('switch:9,flows', 'actions=drop'), /never connected/],
  [set('switch:1,port:77,down', true), /no port 77/],
  [set('switch:1,table:1,miss', 'drop'), /OpenFlow 1.3 has no such setting/],
  [tenant('red', [1, 2]), /eth2 has a link/],
  [{ method: 'replace', params: {} }, /Unknown method 'replace'/],
  [{ method: 'add', params: { path: FLOWS, valeu: 'x' } }, /valeu/],
])('refuses %j', async (edit, reason) => {
  const rig = await Rig.start(ring(2));
  const before = rig.everything(1);
  expect((await rig.job(add(FLOWS, 'priority=1,actions=drop'), edit)).message).toMatch(reason);
  expect(rig.everything(1)).toEqual(before);
  expect(configured(rig, '')).toEqual({});
});

test('a rule is the same in any spelling, keeps every digit, and may name ports', async () => {
  const rig = await Rig.start(ring(1));
  await rig.land(add(FLOWS, 'ip,nw_dst=10.0.0.255/32,actions=drop'));
  await rig.land(
    add('switch:0x1,flows', 'cookie=4611686018427387909,ip,nw_dst=10.0.0.255/255.255.255.255,actions=output:eth1'),
  );
  expect(rig.flows(1)).toEqual(['cookie=0x4000000000000005, ip,nw_dst=10.0.0.255 actions=output:1']);
  expect((await rig.job(remove(FLOWS, 'ip,nw_dst=10.0.0.255,actions=drop'))).message).toMatch(/a different one/);
  await rig.land(remove(FLOWS, 'ip,nw_dst=10.0.0.255,actions=output:1'));
  expect(rig.flows(1)).toEqual([]);
});

test('a job passes on its warnings', async () => {
  const rig = await Rig.start(ring(1));
  const job = await rig.land(add(FLOWS, 'in_port=2,actions=output:2'), tenant('red', [1, 9]));
  expect(job.warnings).toEqual([expect.stringMatching(/in_port/), expect.stringMatching(/no port '9'/)]);
});

test("set replaces the operator's flows; with select all, foreign ones too; never Weft's", async () => {
  const rig = await Rig.start(ring(1));
  const generated = rig.everything(1);
  rig.tamper(1, 'priority=1,actions=drop');
  await rig.land(add(FLOWS, ['priority=2,actions=drop', 'priority=3,actions=drop']));
  expect((await rig.land(set(FLOWS, 'priority=3,actions=drop\n# a comment\npriority=4,actions=drop'))).changes).toBe(2);
  expect(rig.flows(1)).toEqual([1, 3, 4].map((priority) => `priority=${priority} actions=drop`));
  await rig.land(set(FLOWS, [], { select: 'all' }));
  expect(rig.everything(1)).toEqual(generated);
});

test("loose and strict operations reach foreign flows, which stay foreign, and spare Weft's", async () => {
  const rig = await Rig.start(ring(1));
  const generated = rig.everything(1);
  rig.tamper(1, 'cookie=0x15,priority=1,tcp,actions=output:1');
  await rig.land(add(FLOWS, ['cookie=0x25,priority=2,udp,actions=output:1', 'table=1,priority=3,ip,actions=output:2']));

  const job = await rig.land(set(FLOWS, 'cookie=5/0xf,ip,actions=output:3', { select: 'loose' }));
  expect(rig.flows(1).filter((flow) => flow.endsWith('output:3'))).toHaveLength(2);
  expect(configured(rig)).toHaveLength(2);
  expect(await rig.store.changes(job.id, 0, 10)).toContainEqual(expect.objectContaining({ foreign: true }));

  await rig.land(
    remove(FLOWS, 'priority=2,ip', { select: 'strict' }),
    remove(FLOWS, 'out_port=2', { select: 'loose' }),
  );
  expect(rig.flows(1)).toHaveLength(2);
  await rig.land(remove(FLOWS, '', { select: 'loose' }));
  expect(rig.everything(1)).toEqual(generated);
});

test('a group in use is deleted only with its flows', async () => {
  const rig = await Rig.start(ring(1));
  const chain = ['group_id=2,type=all,bucket=group:1', 'group_id=1,type=all,bucket=output:1'];
  await rig.land(add(FLOWS, 'priority=1,actions=group:2'), add(GROUPS, chain));
  rig.tamper(1, 'priority=2,actions=group:2');
  expect((await rig.job(add(GROUPS, chain[0]))).cause).toBe('exists');
  expect((await rig.job(remove(GROUPS, 'group_id=2'))).message).toMatch(
    /used by table=0,priority=1; table=0,priority=2/,
  );
  expect((await rig.job(remove(GROUPS, 'group_id=1', { force: true }))).message).toMatch(/used by group_id=2/);

  await rig.land(remove(GROUPS, 'group_id=2'), add(GROUPS, 'group_id=2,type=select,bucket=group:1'));
  expect(rig.flows(1)).toHaveLength(2);
  await rig.land(remove(GROUPS, 'group_id=all', { force: true }));
  expect([rig.flows(1), rig.net.switch(1).groups(), configured(rig)]).toEqual([[], [], []]);
});

test('buckets go in and come out by position', async () => {
  const rig = await Rig.start(ring(1));
  await rig.land(add(GROUPS, 'group_id=1,type=select,bucket=output:2'));
  await rig.land(
    add(GROUPS, 'group_id=1,bucket=weight:5,output:3', { position: 'last' }),
    add(GROUPS, 'group_id=1,bucket=output:1', { position: 'first' }),
    remove(GROUPS, 'group_id=1', { position: 1 }),
  );
  expect(
    rig.net
      .switch(1)
      .groups()
      .map((group) => formatGroup(group)),
  ).toEqual(['group_id=1,type=select,bucket=actions=output:1,bucket=weight:5,actions=output:3']);
});

test('a preview gives the changes and makes none', async () => {
  const rig = await Rig.start(ring(1));
  const preview = await settled(rig.controller.jobs.preview(add(FLOWS, 'actions=drop')));
  expect(preview.changes).toContainEqual(expect.objectContaining({ after: 'actions=drop' }));
  expect([rig.flows(1), configured(rig, '')]).toEqual([[], {}]);
});

test('a dump can be the value, as it was saved', async () => {
  const rig = await Rig.start(ring(1));
  const dump = [
    '\uFEFFOFPST_FLOW reply (OF1.3) (xid=0x2):',
    ' cookie=0x0, duration=3.1s, table=0, n_packets=9, n_bytes=540, priority=9,ip actions=drop',
    '',
  ].join('\r\n');
  await rig.land(add(FLOWS, dump));
  expect(configured(rig)).toEqual(['priority=9,ip actions=drop']);
  expect((await rig.job(add(FLOWS, `${dump}delete ip\n`))).message).toMatch(/line 3: only flows/);
  expect((await rig.job(add(FLOWS, `${dump}ipp,actions=drop\n`))).message).toMatch(/line 3, column 1/);
});
