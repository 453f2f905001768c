import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { previewView } from '../../api/v1/views/preview.ts';
import { exportConfig } from '../../config/export.ts';
import type { Job } from '../../config/job.ts';
import { add, flowsOf, remove, set, tenant } from '../../config/request.testkit.ts';
import { ring } from '../../simulator/index.ts';
import { pass, Rig, runOnFakeTime, settled } from '../rig.testkit.ts';

runOnFakeTime();

const flow = (number: number) => `table=5, priority=${number} actions=drop`;
const multi = (...jobs: object[]) => ({ method: 'multi_job', params: { jobs } });
const apart = () => Rig.start({ ...ring(3), links: [] });

/** Starts a job, and gives its record, which changes as it goes. */
function start(rig: Rig, request: object, more = {}): Job {
  void rig.controller.jobs.run({ request, user: 'test', source: 'v1', ...more });
  return rig.controller.jobs.recent()[0] as Job;
}

const tenantInDomain = multi(tenant('red', [2, 1]), set('vtn:red,domain', 'a'));
const statuses = (...jobs: Job[]) => jobs.map(({ status }) => status);

test.each([
  ['rules', (dpid: number, number: number) => add(flowsOf(dpid), flow(number))],
  ['tenants', (dpid: number, number: number) => tenant(`t${dpid}_${number}`, [dpid, 1, number])],
  ['settings', (dpid: number, number: number) => set(`switch:${dpid},port:1,no_packet_in`, number % 2 === 1)],
])('jobs of %s wait in order for their own stalled switch, and for no other', async (_, edit) => {
  const rig = await apart();
  rig.net.switch(1).stall();
  const held = [1, 2, 3].map((number) => start(rig, edit(1, number)));
  const free = [start(rig, edit(2, 1)), start(rig, add('flowlist:web', {})), start(rig, add(flowsOf(3), 'nonsense'))];
  await pass(500);
  expect(statuses(...free)).toEqual(['FINISHED', 'FINISHED', 'ERROR']);
  expect(statuses(...held)).not.toContain('FINISHED');
  rig.net.switch(1).resume();
  await pass(500);
  expect(held.map(({ revision }) => revision)).toEqual([3, 4, 5]);
});

test('an undo waits for no stalled switch of others, and goes before the jobs that wait for its own', async () => {
  const rig = await apart();
  const trial = start(rig, add(flowsOf(2), flow(1)), { confirmWithin: 2 });
  await pass(100);
  rig.net.switch(1).stall();
  start(rig, add(flowsOf(1), flow(1)));
  const both = start(rig, multi(add(flowsOf(1), flow(2)), add(flowsOf(2), flow(2))));
  await pass(2500);
  expect([trial.confirmation?.state, both.status, rig.flows(2)]).toEqual(['undone', 'WAITING', []]);
  rig.net.switch(1).resume();
  await pass(500);
  expect(rig.flows(2)).toEqual([flow(2)]);
});

test('a job does not pass a waiting one that makes or uses an object which it names', async () => {
  const rig = await apart();
  await rig.land(add('flowlist:old', {}), tenant('red', [1, 1]), tenant('blue', [2, 1]));
  const filter = (vtn: string, flowlist: string) =>
    add(`vtn:${vtn},vbridge:x,filter:in`, { 'entry:1': { flowlist, action: 'drop' } });
  rig.net.switch(1).stall();
  const jobs = [
    add(flowsOf(1), flow(1)),
    multi(add('flowlist:new', {}), filter('red', 'old')),
    remove('flowlist:old'),
    filter('blue', 'new'),
  ].map((request) => start(rig, request));
  await pass(1000);
  rig.net.switch(1).resume();
  await pass(1000);
  expect(jobs.map(({ cause, status }) => cause ?? status)).toEqual(['FINISHED', 'FINISHED', 'used', 'FINISHED']);
});

test('two jobs that share no object cannot together break what must hold between objects', async () => {
  const rig = await apart();
  rig.net.switch(1).stall();
  const first = start(rig, multi(add('domain:a', { switches: [3] }), add(flowsOf(1), flow(1))));
  const second = start(rig, add('domain:b', { switches: [3] }));
  await pass(1000);
  rig.net.switch(1).resume();
  await pass(1000);
  expect([first.status, second.message]).toEqual(['FINISHED', expect.stringContaining('is already in domain:a')]);
});

test.each([
  ['a switch that moves to another domain', remove('domain:a,switches', [3]), add('domain:b', { switches: [3] })],
  ['a tenant on a switch that joins its domain', add('domain:a,switches', [2]), tenantInDomain],
])('a job that needs an earlier one on another object waits for it: %s', async (_, first, second) => {
  const rig = await apart();
  await rig.land(add('domain:a', { switches: [3] }));
  rig.net.switch(1).stall();
  const jobs = [multi(first, add(flowsOf(1), flow(1))), second, add('flowlist:web', {})].map((one) => start(rig, one));
  await pass(1000);
  expect(statuses(...jobs)).toEqual(['INPROGRESS', 'WAITING', 'FINISHED']);
  rig.net.switch(1).resume();
  await pass(1000);
  expect(jobs.map(({ message, status }) => message ?? status)).toEqual(['FINISHED', 'FINISHED', 'FINISHED']);
});

test('two hosts that are added at once cannot have one target', async () => {
  const rig = await apart();
  rig.net.switch(1).stall();
  const host = (name: string) => add(`ovs:${name}`, { target: 'unix:/nowhere' });
  const jobs = [multi(host('a'), add(flowsOf(1), flow(1))), host('b')].map((one) => start(rig, one, { admin: true }));
  await pass(1000);
  rig.net.switch(1).resume();
  await pass(1000);
  expect(jobs.map(({ cause, status }) => cause ?? status)).toEqual(['FINISHED', 'exists']);
});

test('a request of any shape is queued, and ends with an error', async () => {
  const rig = await apart();
  const odd = { toString: 1 };
  const requests = [{ method: 'revert', params: { job: odd } }, multi({ method: odd, params: {} })];
  const jobs = requests.map((request) => start(rig, request));
  await pass(100);
  expect(jobs.map(({ cause }) => cause)).toEqual(['invalid', 'invalid']);
});

test('a scheduled job that is cancelled while it is being stored never runs', async () => {
  const rig = await apart();
  const { jobs } = rig.controller;
  const submitted = jobs.submit({ request: add('flowlist:web', {}), user: 'test', source: 'v1', at: Date.now() + 500 });
  await settled(Promise.all([submitted, jobs.cancel(jobs.recent()[0] as Job, 'test')]));
  await pass(2000);
  expect([jobs.recent()[0]?.cause, rig.controller.config.revision]).toEqual(['cancelled', 0]);
});

const BLOCK = 'priority=99,tcp,tp_dst=22,actions=drop';
const NO_SSH = add('guard:ssh', { vtn: 'red', from: '10.0.0.1', expect: 'never', to: '10.0.0.3', traffic: 'tcp 22' });

/** The guard holds as long as s1 or s3 blocks its traffic. */
async function guarded(): Promise<Rig> {
  const rig = await Rig.start(ring(4));
  for (const dpid of [1, 2, 3, 4]) rig.net.switch(dpid).setTableLimit(6, 0);
  await rig.land(tenant('red', [1, 1], [3, 1]), add(flowsOf(1), BLOCK), add(flowsOf(3), BLOCK));
  expect(await rig.ping('h1', '10.0.0.3')).toBe(true);
  expect((await rig.land(NO_SSH)).warnings).toEqual([]);
  return rig;
}

test.each([
  [1, 3],
  [3, 1],
])('jobs on s%i and s%i, each harmless alone, cannot break a guard together', async (slow, other) => {
  const rig = await guarded();
  rig.net.switch(slow).stall();
  const jobs = [slow, other].map((dpid) => start(rig, remove(flowsOf(dpid), BLOCK)));
  await pass(4000);
  rig.net.switch(slow).resume();
  await pass(2000);
  expect(jobs.map(({ cause }) => cause).sort()).toEqual(['guard', undefined]);
});

test('a guard is not judged on what a job that overrides it has yet to land', async () => {
  const rig = await guarded();
  await rig.land(remove(flowsOf(3), BLOCK));
  rig.net.switch(2).stall();
  const blocks = multi(add(flowsOf(3), BLOCK), add(flowsOf(2), 'table=6,actions=drop'));
  const jobs = [start(rig, blocks, { override: 'in a hurry', admin: true })];
  await pass(500);
  jobs.push(start(rig, remove(flowsOf(1), BLOCK)));
  await pass(500);
  expect(jobs[1]?.status).toBe('WAITING');
  rig.net.switch(2).resume();
  await pass(2000);
  expect(jobs.map(({ cause }) => cause)).toEqual(['refused', 'guard']);
});

test('whatever stalls, the outcome is that of the jobs one at a time, and those of one switch keep their order', async () => {
  const dpid = fc.integer({ min: 1, max: 4 });
  const name = fc.constantFrom('blue', 'green');
  const number = fc.integer({ min: 1, max: 2 });
  const edit = fc.oneof(
    { weight: 3, arbitrary: fc.constantFrom(1, 3).map((at) => remove(flowsOf(at), BLOCK)) },
    fc.constantFrom(1, 3).map((at) => add(flowsOf(at), BLOCK)),
    fc.tuple(fc.constantFrom(add, remove), dpid, number).map(([verb, at, one]) => verb(flowsOf(at), flow(one))),
    dpid.map((at) => add(flowsOf(at), 'table=6,actions=drop')),
    { weight: 2, arbitrary: fc.tuple(name, dpid, number).map(([vtn, at, vlan]) => tenant(vtn, [at, 1, vlan])) },
    name.map((vtn) => remove(`vtn:${vtn}`)),
    name.map((vtn) => add(`vtn:${vtn},vbridge:x,filter:in`, { 'entry:1': { flowlist: 'f', action: 'drop' } })),
    fc.constantFrom(
      add('flowlist:f', { 'match:1': { protocol: 6 } }),
      remove('flowlist:f'),
      NO_SSH,
      remove('guard:ssh'),
    ),
  );
  const step = fc.record({
    edits: fc.array(edit, { minLength: 1, maxLength: 2 }),
    gap: fc.constantFrom(0, 1, 150, 1200),
    stall: fc.option(fc.tuple(dpid, fc.constantFrom(200, 1500, 2500)), { freq: 2 }),
  });
  const property = fc.asyncProperty(fc.array(step, { minLength: 5, maxLength: 8 }), async (steps) => {
    const rig = await guarded();
    const ended: { job: Job; request: object; named: string[] }[] = [];
    const all = [];
    for (const { edits, gap, stall } of steps) {
      if (stall) rig.net.switch(stall[0]).stall();
      if (stall) setTimeout(() => rig.net.switch(stall[0]).resume(), stall[1]);
      const request = multi(...edits);
      const named = edits.map(({ params }) => params.path.split(',')[0] ?? '');
      const run = rig.controller.jobs.run({ request, user: 'test', source: 'v1' });
      all.push(run.then((job) => ended.push({ job, request, named })));
      await pass(gap);
    }
    await settled(Promise.all(all));
    await pass(2500);
    const landed = ended.filter(({ job }) => job.status === 'FINISHED');
    for (const [index, { job, named }] of landed.entries())
      for (const before of landed.slice(0, index).filter((other) => other.named.some((path) => named.includes(path))))
        expect(Number(before.job.id)).toBeLessThan(Number(job.id));

    const state = (of: Rig) => [exportConfig(of.controller.config, ''), [1, 2, 3, 4].map((at) => of.flows(at))];
    const outcome = state(rig);
    await rig.expectRestartToChangeNothing();
    rig.crash();

    const serial = await guarded();
    const unexplained = new Set(ended.filter(({ job }) => job.status === 'ERROR' && job.cause !== 'refused'));
    for (const next of [...landed, undefined]) {
      for (const one of unexplained) {
        const { cause, message } = one.job;
        const isSo =
          cause === 'guard'
            ? (await settled(previewView(serial.controller, one.request))).violations.length > 0
            : (await settled(serial.controller.jobs.preview(one.request))).error === message;
        if (isSo) unexplained.delete(one);
      }
      if (next) await serial.land(next.request);
    }
    expect([...unexplained]).toEqual([]);
    expect(state(serial)).toEqual(outcome);
    serial.crash();
    vi.clearAllTimers();
  });
  const { WEFT_SEED = 14, WEFT_RUNS = 12 } = process.env;
  await fc.assert(property, { seed: Number(WEFT_SEED), numRuns: Number(WEFT_RUNS), endOnFailure: true });
}, 600_000);
