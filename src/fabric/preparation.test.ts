import { expect, onTestFinished, test, vi } from 'vitest';
import { add, flowsOf, remove, tenant } from '../config/request.testkit.ts';
import type { Link } from '../controller/network/network.ts';
import { pass, Rig, runOnFakeTime, settled } from '../controller/rig.testkit.ts';
import { systemClock } from '../runtime/clock.ts';
import { dpidOf, ring } from '../simulator/index.ts';

runOnFakeTime();

const everything = (rig: Rig) => [1, 2, 3, 4].map((dpid) => rig.everything(dpid));

/** Starts a job whose compilation stops after so many steps, until `goOn` is called. */
async function halted(rig: Rig, steps: number, request: object) {
  const { fabric, jobs } = rig.controller;
  const prepare = fabric.prepare.bind(fabric);
  let isHeld = true;
  const breathe = vi.spyOn(systemClock, 'breathe').mockImplementation(() => new Promise((done) => setTimeout(done, 5)));
  onTestFinished(() => breathe.mockRestore());
  vi.spyOn(fabric, 'prepare').mockImplementationOnce((...given) => {
    const preparation = prepare(...given);
    const compile = preparation.compile.bind(preparation);
    preparation.compile = function* () {
      const work = compile();
      for (let taken = 0; ; taken++) {
        const next = work.next();
        while (isHeld && (taken === steps || next.done)) yield { step: 'held', done: taken, total: 100 };
        if (next.done) return next.value;
      }
    };
    return preparation;
  });
  const job = jobs.run({ request, user: 'test', source: 'v1' });
  await pass(50);
  const goOn = () => {
    isHeld = false;
    return settled(job);
  };
  return goOn;
}

test.each([0, 3, 8, 14, 1000])(
  'the network goes on after step %i of a compilation, and the job catches up',
  async (steps) => {
    const rig = await Rig.start(ring(4));
    await rig.land(tenant('red', [1, 1], [2, 1]));
    const joining = { 'vexternal:far': { switch: 3, port: 1 }, 'vlink:far': { vbridge: 'x', node: 'far' } };
    const jobs = Object.entries(joining).map(([name, value]) => add(`vtn:red,${name}`, value));
    const before = everything(rig);
    const goOn = await halted(rig, steps, { method: 'multi_job', params: { jobs } });
    expect(everything(rig)).toEqual(before);
    expect(rig.controller.jobs.recent()[0]).toMatchObject({ status: 'INPROGRESS', progress: { step: 'held' } });

    rig.net.cut({ dpid: dpidOf(1), port: 2 });
    await pass(100);
    expect(await rig.ping('h1', '10.0.0.2')).toBe(true);
    const job = await goOn();
    expect([job.status, job.progress]).toEqual(['FINISHED', undefined]);
    for (const address of ['10.0.0.2', '10.0.0.3']) expect(await rig.ping('h1', address)).toBe(true);
    await rig.expectRestartToChangeNothing();
  },
);

test('a link that fails and returns during a compilation leaves the broadcast tree as the switches have it', async () => {
  const rig = await Rig.start(ring(4));
  await rig.land(tenant('red', [1, 1], [2, 1]));
  const goOn = await halted(rig, 0, tenant('blue', [3, 1]));
  const { fabric, network } = rig.controller;
  const { id, a } = network.links.get([...fabric.topology.tree][0] ?? '') as Link;
  for (const step of ['cut', 'restore'] as const) {
    rig.net[step](a);
    await pass(1000);
  }
  const tree = [...fabric.topology.tree].sort();
  expect([network.links.get(id)?.up, tree.includes(id)]).toEqual([true, false]);
  await goOn();
  expect([...fabric.topology.tree].sort()).toEqual(tree);
});

test('a job that is undone leaves in force what another landed meanwhile', async () => {
  const rig = await Rig.start({ ...ring(4), links: [] });
  await rig.land(tenant('red', [1, 1]), tenant('old', [2, 1]));
  const before = rig.everything(1);
  rig.net.switch(1).setTableLimit(6, 0);
  rig.beforeWrite = ({ jobs }) => jobs?.[0]?.id === '2' && jobs[0].status === 'INPROGRESS' && rig.net.switch(1).stall();
  const jobs = [remove('vtn:red'), tenant('green', [1, 1]), add(flowsOf(1), 'table=6,actions=drop')];
  const failing = rig.controller.jobs.run({
    request: { method: 'multi_job', params: { jobs } },
    user: 'test',
    source: 'v1',
  });
  await pass(50);
  await rig.land(remove('vtn:old'), tenant('blue', [2, 1]));
  rig.net.switch(1).resume();
  expect((await settled(failing)).cause).toBe('refused');
  expect(rig.everything(1)).toEqual(before);
  expect([...rig.controller.fabric.policies().keys()].sort()).toEqual(['blue', 'red']);
  const numbered = (await rig.store.load()).facts.filter(({ kind }) => kind === 'numbers of VTNs');
  expect(numbered.map(({ key }) => key).sort()).toEqual(['blue', 'red']);
  await rig.expectRestartToChangeNothing();
});
