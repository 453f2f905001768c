import { describe, expect, test, vi } from 'vitest';
import { exportConfig } from '../../config/export.ts';
import { add, flowsOf, remove, set, tenant } from '../../config/request.testkit.ts';
import { dpidOf, type NetworkPlan, ring } from '../../simulator/index.ts';
import { pass, Rig, runOnFakeTime, settled } from '../rig.testkit.ts';

runOnFakeTime();

const A = 'table=5, priority=10,in_port=1 actions=output:2';
const B = 'table=5, priority=10,in_port=2 actions=output:1';
const C = 'table=5, priority=10,in_port=3 actions=drop';

const submission = (request: unknown) => ({ request, user: 'test', source: 'v1' });
const multi = (...jobs: object[]) => ({ method: 'multi_job', params: { jobs } });

describe.each([true, false])('with bundles: %s', (bundles) => {
  const plan = (): NetworkPlan => ({ ...ring(3), switches: ring(3).switches.map((one) => ({ ...one, bundles })) });

  test('a refusal on one switch undoes flows, groups, meters, settings, tenants and foreign rules on all', async () => {
    const rig = await Rig.start(plan());
    await rig.land(add(flowsOf(1), A));
    rig.tamper(1, 'table=5,priority=10,in_port=2,cookie=0x77,actions=drop');
    rig.net.switch(2).setTableLimit(5, 1);
    const before = [1, 2, 3].map((dpid) => rig.everything(dpid));
    const config = exportConfig(rig.controller.config, '');

    const job = await rig.job(
      remove(flowsOf(1), A),
      add(flowsOf(1), B),
      add('switch:1,groups', 'group_id=1,type=all,bucket=output:1'),
      add('switch:1,meters', 'meter=1,kbps,band=type=drop,rate=100'),
      set('switch:3,port:1,no_packet_in', true),
      tenant('red', [1, 1], [3, 1]),
      add(flowsOf(2), [A, B]),
    );

    expect(job).toMatchObject({ status: 'ERROR', cause: 'refused' });
    expect(job.message).toMatch(/^switch:0+2: the switch refused: table=5.*full/);
    expect(Object.fromEntries(job.switches.map(({ dpid, state }) => [Number(dpid), state]))).toEqual({
      1: 'undone',
      2: 'refused',
      3: 'undone',
    });
    expect([1, 2, 3].map((dpid) => rig.everything(dpid))).toEqual(before);
    expect(rig.controller.network.portAt({ dpid: dpidOf(3), port: 1 })?.config).toBe(0);
    expect(exportConfig(rig.controller.config, '')).toEqual(config);
  });

  test('a crash before the commit is undone after the restart, foreign rules included', async () => {
    const rig = await Rig.start(plan());
    rig.tamper(1, 'table=5,priority=10,in_port=1,cookie=0x77,actions=drop');
    const before = [1, 2, 3].map((dpid) => rig.everything(dpid));
    rig.beforeWrite = ({ commits }) => commits && rig.crash();
    const request = multi(add(flowsOf(1), A), add(flowsOf(2), B), tenant('red', [1, 1], [3, 1]));
    const { id } = await settled(rig.controller.jobs.submit(submission(request)));
    await pass(500);
    expect(rig.flows(2)).toEqual([B]);

    rig.beforeWrite = undefined;
    await rig.boot();
    expect(await rig.controller.jobs.find(id)).toMatchObject({
      status: 'ERROR',
      message: expect.stringMatching(/undone/),
    });
    expect([1, 2, 3].map((dpid) => rig.everything(dpid))).toEqual(before);
    expect(rig.controller.config.revision).toBe(0);
  });

  test('a switch that stalls fails the job, and is put back when it returns', async () => {
    const rig = await Rig.start(plan());
    rig.beforeWrite = ({ jobs }) => jobs?.[0]?.status === 'INPROGRESS' && rig.net.switch(2).stall();
    expect(await rig.job(add(flowsOf(1), A), add(flowsOf(2), B))).toMatchObject({ status: 'ERROR', cause: 'away' });
    expect(rig.flows(1)).toEqual([]);
    rig.net.switch(2).resume();
    await pass(5000);
    expect(rig.flows(2)).toEqual([]);
    expect(rig.controller.network.switches.get(dpidOf(2))?.synced).toBe(true);
  });

  test('of jobs that wait together, only the one at fault fails', async () => {
    const rig = await Rig.start(plan());
    rig.net.switch(1).setTableLimit(6, 0);
    const requests = [
      add(flowsOf(1), A),
      add(flowsOf(1), 'table=6,priority=1,actions=drop'),
      remove(flowsOf(1), 'table=6,priority=1'),
      add(flowsOf(1), 'nonsense'),
      add(flowsOf(1), B),
      remove(flowsOf(1), A),
    ];
    const jobs = await settled(Promise.all(requests.map((request) => rig.controller.jobs.run(submission(request)))));
    expect(jobs.map(({ cause }) => cause)).toEqual([undefined, 'refused', 'missing', 'invalid', undefined, undefined]);
    expect(rig.flows(1)).toEqual([B]);
  });
});

test('jobs that wait together share their disk syncs', async () => {
  const rig = await Rig.start(ring(1));
  let writes = 0;
  rig.beforeWrite = () => writes++;
  const requests = Array.from({ length: 20 }, (_, index) => add(flowsOf(1), `priority=${100 + index},actions=drop`));
  const jobs = await settled(Promise.all(requests.map((request) => rig.controller.jobs.run(submission(request)))));
  expect(jobs.map(({ revision }) => revision)).toEqual(requests.map((_, index) => index + 1));
  expect(writes).toBe(2);
});

test('a job that was waiting at a crash runs after the restart', async () => {
  const rig = await Rig.start(ring(1));
  rig.beforeWrite = ({ jobs }) => jobs?.[0]?.status === 'INPROGRESS' && rig.crash();
  const { id } = await settled(rig.controller.jobs.submit(submission(add(flowsOf(1), C))));
  await pass(100);
  rig.beforeWrite = undefined;
  await rig.boot();
  expect((await rig.controller.jobs.find(id))?.status).toBe('FINISHED');
  expect(rig.flows(1)).toEqual([C]);
  expect((await rig.store.load()).facts.filter(({ kind }) => kind === 'request' || kind === 'undo')).toEqual([]);
});

test('a job that ends Weft while it is planned is not begun again, and the next one runs', async () => {
  const rig = await Rig.start(ring(1));
  vi.spyOn(rig.controller.fabric, 'prepare').mockImplementation(() => {
    rig.crash();
    throw new Error('out of memory');
  });
  const submitted = [tenant('red', [1, 1]), add(flowsOf(1), C)].map((request) =>
    rig.controller.jobs.submit(submission(request)),
  );
  await settled(Promise.all(submitted));
  await pass(100);
  await rig.boot();
  expect(rig.controller.jobs.recent()).toMatchObject([
    { status: 'FINISHED' },
    { status: 'ERROR', message: expect.stringMatching(/Weft stopped/) },
  ]);
  expect(rig.controller.fabric.tenant('red')).toBeUndefined();
});

test('a failed read of the store, while a confirmation is awaited, fails only the job that needed it', async () => {
  const rig = await Rig.start(ring(1));
  await settled(rig.controller.jobs.run({ ...submission(add(flowsOf(1), A)), confirmWithin: 60 }));
  vi.spyOn(rig.store, 'commits').mockImplementationOnce(() => {
    throw new Error('the disk hiccups');
  });
  expect((await rig.job(add(flowsOf(1), B))).message).toBe('the disk hiccups');
  expect(rig.errors.splice(0)).toHaveLength(1);
  await rig.land(add(flowsOf(1), B));
});

test('a store that fails at the commit fails the job, and the switch is put back', async () => {
  const rig = await Rig.start(ring(1));
  rig.beforeWrite = ({ commits }) => {
    if (commits) throw new Error('the disk is full');
  };
  expect(await rig.job(add(flowsOf(1), A))).toMatchObject({
    status: 'ERROR',
    message: expect.stringContaining('store: the disk is full'),
  });
  expect(rig.flows(1)).toEqual([]);
  expect(rig.errors.splice(0)).toHaveLength(1);
  rig.beforeWrite = undefined;
  await rig.land(add(flowsOf(1), B));
});

test("a switch's own rules fail while it is away; a tenant lands, names it, and reaches it later", async () => {
  const rig = await Rig.start(ring(3));
  rig.net.switch(3).stop();
  await pass(100);
  expect(await rig.job(add(flowsOf(3), A))).toMatchObject({ status: 'ERROR', cause: 'away' });
  const job = await rig.land(tenant('red', [1, 1], [3, 1]));
  expect(job.switches).toContainEqual(expect.objectContaining({ dpid: dpidOf(3), state: 'away' }));
  rig.net.switch(3).start();
  await pass(5000);
  expect(await rig.ping('h1', '10.0.0.3')).toBe(true);
});

test('a switch that is gone for good leaves config by force only', async () => {
  const rig = await Rig.start(ring(2));
  await rig.land(add(flowsOf(2), A), set('switch:2,port:1,down', true));
  rig.net.switch(2).stop();
  await pass(100);
  expect((await rig.job(remove('switch:2'))).cause).toBe('away');
  await rig.land(remove('switch:2', undefined, { force: true }));
  expect(exportConfig(rig.controller.config, '')).toEqual({});
});

test('read-only refuses jobs and puts nothing on a switch', async () => {
  const rig = await Rig.start(ring(2), { readOnly: true });
  expect((await rig.job(add(flowsOf(1), A))).message).toMatch(/read-only/);
  await pass(30_000);
  expect(rig.everything(1)).toEqual([]);
});
