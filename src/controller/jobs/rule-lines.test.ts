import { expect, test } from 'vitest';
import { add, flowsOf, remove, set } from '../../config/request.testkit.ts';
import { multiJob } from '../../config/request.ts';
import { ring } from '../../simulator/index.ts';
import { Rig, runOnFakeTime, settled } from '../rig.testkit.ts';

runOnFakeTime();

test('every bad line of every step is named, in a job and in its preview', async () => {
  const rig = await Rig.start(ring(3));
  const pasted = ['# mine', 'ip,actions=fly', '', 'arp,actions=drop', 'tcp,actions=group:7', 'udp,actions=group:7'];
  const steps = [
    add(flowsOf(1), pasted.join('\n')),
    remove(flowsOf(2), ['icmp', 'sctp'], { line_numbers: [40, 44] }),
    set('switch:1,groups', 'group_id=3,type=all', { select: 'strict' }),
  ];
  const job = await rig.job(...steps);
  expect(job.refused?.lines.map(({ step, line, column, text }) => [step, line, column, text])).toEqual([
    [0, 2, 12, 'ip,actions=fly'],
    [0, 5, undefined, 'tcp,actions=group:7'],
    [0, 6, undefined, 'udp,actions=group:7'],
    [1, 40, undefined, 'icmp'],
    [1, 44, undefined, 'sctp'],
    [2, 1, undefined, 'group_id=3,type=all'],
  ]);
  expect(job.message).toMatch(/^switch:0+1,flows, line 2, column 12: .*; line 5: the switch has no group_id=7; line 6/);
  const preview = await settled(rig.controller.jobs.preview(multiJob(steps as never), false));
  expect(preview.refused).toEqual(job.refused);
  expect(rig.flows(1)).toEqual([]);
});

test("what switches refuse is traced back to the job's lines", async () => {
  const plan = ring(3);
  const rig = await Rig.start({ ...plan, switches: plan.switches.map((one) => ({ ...one, bundles: false })) });
  const flows = ['arp', 'tcp', 'udp', 'icmp'].map((match) => `table=5,${match},actions=drop`);
  rig.net.switch(1).setTableLimit(5, 1);
  rig.net.switch(2).setTableLimit(5, 3);
  const job = await rig.job(add(flowsOf(1), flows, { line_numbers: [3, 4, 8, 9] }), add(flowsOf(2), flows));
  expect(job.refused?.lines.map(({ step, line }) => `${step}:${line}`)).toEqual(['0:4', '0:8', '0:9', '1:4']);
  expect(job.refused?.lines[0]?.reason).toMatch(/full/);
  expect(job.message).not.toMatch(/more/);
});

test('a flood of bad lines is counted, and the first thousand are listed', async () => {
  const rig = await Rig.start(ring(3));
  const job = await rig.job(add(flowsOf(1), Array(1200).fill('actions=fly')));
  expect([job.refused?.lines.length, job.refused?.total]).toEqual([1000, 1200]);
  expect(job.message).toMatch(/; and 1190 more$/);
  const miscounted = await rig.job(add(flowsOf(1), 'actions=drop', { line_numbers: [1, 2] }));
  expect(miscounted.message).toMatch("'line_numbers' needs one number for each");
});

test('text that yields no rule never empties the list, in any form of value', async () => {
  const rig = await Rig.start(ring(3));
  await rig.job(add(flowsOf(1), 'arp,actions=drop'));
  const held = rig.flows(1);
  const texts = [
    'ovs-ofctl replace-flows br0 other.txt',
    '2026-03-02T10:11:12.131Z|00042|bridge|INFO|added interface p1',
    '$ ovs-ofctl dump-flows br0',
    '# ovs-ofctl add-flow br0 actions=drop',
    'OFPST_GROUP_DESC reply (OF1.3) (xid=0x2):',
  ];
  for (const value of texts.flatMap((text) => [text, `${text}\n`, [text]]))
    expect(await rig.job(set(flowsOf(1), value)), String(value)).toMatchObject({ status: 'ERROR' });
  expect([held.length, rig.flows(1)]).toEqual([1, held]);
  await rig.job(set(flowsOf(1), '$ ovs-ofctl dump-flows br0\nNXST_FLOW reply (xid=0x4):'));
  expect(rig.flows(1)).toEqual([]);
});

test('a script of two switches needs a choice, and its deletions reach only its own rules', async () => {
  const rig = await Rig.start(ring(3));
  await rig.job(add(flowsOf(1), 'arp,actions=drop'));
  const script = [
    'add-flow a udp,actions=drop',
    'del-flows a',
    'add-flow a tcp,actions=drop',
    'add-flow b icmp,actions=drop',
  ]
    .map((command) => `ovs-ofctl ${command}`)
    .join('\n');
  expect((await rig.job(add(flowsOf(1), script))).message).toMatch("2 switches (a, b); choose one with 'from_switch'");
  const job = await rig.job(add(flowsOf(1), script, { from_switch: 'a' }));
  expect(rig.flows(1)).toEqual([expect.stringContaining('arp'), expect.stringContaining('tcp')]);
  expect(job.warnings).toEqual([
    expect.stringMatching(/line 2: what this command does/),
    expect.stringMatching(/line 4: .*another switch/),
  ]);
  expect((await rig.job(remove(flowsOf(1), 'tcp', { from_switch: 'a' }))).message).toMatch('does not apply here');
});
