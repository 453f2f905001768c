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
