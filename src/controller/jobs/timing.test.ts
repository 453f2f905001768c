import { describe, expect, test, vi } from 'vitest';
import { exportConfig } from '../../config/export.ts';
import type { Job } from '../../config/job.ts';
import { add, flowsOf, remove, set, vtn } from '../../config/request.testkit.ts';
import { ring } from '../../simulator/index.ts';
import { pass, Rig, runOnFakeTime, settled } from '../rig.testkit.ts';
import type { Submission } from './queue.ts';

runOnFakeTime();

const FLOWS = flowsOf(1);
const DROP = add(FLOWS, 'priority=1,actions=drop');
const DAY = 86_400_000;
const asAnn = (request: object, more: Partial<Submission>): Submission => ({
  request,
  user: 'ann',
  source: 'v1',
  ...more,
});
const onTrial = (rig: Rig, request: object): Promise<Job> =>
  settled(rig.controller.jobs.run(asAnn(request, { confirmWithin: 5 })));
const schedule = (rig: Rig, delay: number, request: object = DROP): Promise<Job> =>
  settled(rig.controller.jobs.submit(asAnn(request, { at: Date.now() + delay })));

describe('a job with a deadline', () => {
  test('is undone when that passes, and kept when it is confirmed', async () => {
    const rig = await Rig.start(ring(1));
    const { confirmations } = rig.controller.jobs;
    const job = await onTrial(rig, DROP);
    await pass(4500);
    expect(rig.flows(1)).toHaveLength(1);
    await pass(1000);
    expect(rig.flows(1)).toEqual([]);
    expect(await rig.store.job('1')).toMatchObject({ confirmation: { state: 'undone', undo: '2' } });
    expect(await rig.store.job('2')).toMatchObject({ status: 'FINISHED', user: 'weft', summary: 'revert job 1' });
    await expect(confirmations.confirm(job, 'ann')).rejects.toThrow('already undone');

    await settled(confirmations.confirm(await onTrial(rig, DROP), 'ann'));
    rig.crash();
    await rig.boot();
    await pass(10_000);
    expect(rig.flows(1)).toHaveLength(1);
  });

  test.each([0, 1, 2, 3, 4, 5])('ends undone after a crash at write %i', async (fatal) => {
    const rig = await Rig.start(ring(1));
    rig.tamper(1, 'priority=1,actions=output:1');
    let writes = 0;
    rig.beforeWrite = ({ jobs = [] }) => jobs.length > 0 && writes++ === fatal && rig.crash();
    void rig.controller.jobs.run(asAnn(DROP, { confirmWithin: 5 }));
    await pass(6000);
    rig.crash();
    rig.beforeWrite = undefined;
    await rig.boot();
    await pass(2000);
    expect(rig.flows(1)).toEqual(['priority=1 actions=output:1']);
    expect(exportConfig(rig.controller.config, '')).toEqual({});
    expect((await rig.store.load()).unfinished).toEqual([]);
  });

  test('holds back a job that sets the value that it gave, since the undo would take that away', async () => {
    const rig = await Rig.start(ring(1));
    await rig.land(vtn('red'));
    await onTrial(rig, set('vtn:red,description', 'new'));
    expect(await rig.job(set('vtn:red,description', 'new'))).toMatchObject({ cause: 'used' });
    await rig.land(set('switch:1,description', 'new'));
  });

  test('does not overwrite drift that is only reported, which its undo could not put back', async () => {
    const rig = await Rig.start(ring(1));
    await rig.land(DROP, set('settings:network,drift', 'report'));
    const change = add(FLOWS, 'priority=1,actions=output:2');
    rig.tamper(1, 'priority=1,actions=output:1');
    expect((await onTrial(rig, change)).message).toMatch(/priority=1 was changed by hand.*repair the drift first/);
    expect(rig.flows(1)).toEqual(['priority=1 actions=output:1']);
    rig.tamper(1, 'priority=1,actions=drop');
    expect((await onTrial(rig, change)).status).toBe('FINISHED');
  });

  test('is a fault while its switch is away, and undone when that returns', async () => {
    const rig = await Rig.start(ring(1));
    await onTrial(rig, DROP);
    rig.net.disconnect();
    await pass(17_000);
    expect([...rig.controller.jobs.faults()]).toMatchObject([{ message: expect.stringMatching(/Job 1 .* is away/) }]);
    rig.net.connect((channel) => rig.controller.accept(channel));
    await pass(1500);
    expect([rig.flows(1), [...rig.controller.jobs.faults()]]).toEqual([[], []]);
  });

  test.each([
    [DROP, add(FLOWS, 'priority=1,actions=output:1'), add(FLOWS, 'priority=2,actions=drop')],
    [set('switch:1,name', 'a'), set('switch:1,name', 'b'), set('switch:1,description', 'b')],
    [vtn('red'), add('vtn:red,vbridge:b'), vtn('blue')],
    [add('domain:d'), vtn('red', { domain: 'd' }), vtn('red')],
    [add('switch:1,groups', 'group_id=1,type=all'), add(FLOWS, 'actions=group:1'), DROP],
    [remove('vtn:old,vbridge:b'), remove('vtn:old'), add('vtn:old,vbridge:c')],
  ])('%j keeps out %j, but not %j', async (request, obstacle, harmless) => {
    const rig = await Rig.start(ring(1));
    await rig.land(vtn('old', { 'vbridge:b': {} }));
    const [job, refused] = await Promise.all([onTrial(rig, request), rig.job(obstacle)]);
    expect(refused.message).toMatch(/job 2 of ann awaits confirmation/);
    await rig.land(harmless);
    expect(await settled(rig.controller.jobs.confirmations.undoNow(job, 'ann'))).toMatchObject({ status: 'FINISHED' });
  });
});

describe('a scheduled job', () => {
  test('waits for months, holds up nothing, stays in view and survives a restart', async () => {
    const rig = await Rig.start(ring(1));
    const { id, scheduledFor = 0 } = await schedule(rig, 60 * DAY);
    for (let index = 0; index < 60; index++) await rig.land(vtn(`t${index}`));
    const recent = rig.controller.jobs.recent();
    expect([recent.length, recent.at(-1)?.id, recent.at(-1)?.status]).toEqual([51, id, 'WAITING']);
    rig.crash();
    vi.setSystemTime(scheduledFor - 3000);
    await rig.boot();
    expect(rig.flows(1)).toEqual([]);
    await pass(3000);
    expect(rig.flows(1)).toHaveLength(1);
  });

  test('runs late after a short downtime, and not after a long one', async () => {
    const rig = await Rig.start(ring(1));
    await schedule(rig, 10_000, vtn('red'));
    await schedule(rig, DAY - 60_000);
    rig.crash();
    vi.setSystemTime(Date.now() + DAY);
    await rig.boot();
    expect(await rig.store.jobs({ limit: 9 })).toMatchObject([{ status: 'FINISHED' }, { cause: 'cancelled' }]);
  });
});

test('a job can be cancelled until it runs', async () => {
  const rig = await Rig.start(ring(1));
  const { jobs } = rig.controller;
  await jobs.cancel(await schedule(rig, 2000), 'bob');
  await jobs.cancel(await jobs.submit(asAnn(DROP, {})), 'bob');
  await expect(jobs.cancel(await rig.land(vtn('red')), 'bob')).rejects.toThrow('FINISHED: too late');
  rig.crash();
  await rig.boot();
  await pass(3000);
  const cancelled = { status: 'ERROR', cause: 'cancelled', message: 'cancelled by bob' };
  expect(await rig.store.jobs({ limit: 9 })).toMatchObject([{}, cancelled, cancelled]);
  expect(rig.flows(1)).toEqual([]);
});
