import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { exportConfig } from '../../config/export.ts';
import { add, bridge, flowsOf, remove, router, set, tenant, vtn } from '../../config/request.testkit.ts';
import { parseGroup, parseMeter } from '../../openflow/text/index.ts';
import { systemClock } from '../../runtime/clock.ts';
import { ring } from '../../simulator/index.ts';
import { Rig, runOnFakeTime, settled } from '../rig.testkit.ts';
import { readSetting, writeSetting } from '../switches/settings.ts';

runOnFakeTime();

const FLOWS = flowsOf(1);
const revert = (job: string, more = {}) => ({ method: 'revert', params: { job, ...more } });
const restore = (params: object) => ({ method: 'restore', params });
const importing = (value: unknown) => ({ method: 'import', params: { value } });
const configOf = (rig: Rig, path = '') => exportConfig(rig.controller.config, path);

function switchOf(rig: Rig) {
  const target = rig.controller.network.switches.get('0000000000000001');
  if (!target) throw new Error('switch 1 has not connected');
  return target;
}

/** Lists of rules have no order. */
const sorted = (tree: unknown): unknown =>
  JSON.parse(JSON.stringify(tree, (key, value) => (/^(flows|groups|meters)$/.test(key) ? value.toSorted() : value)));

describe('revert and restore', () => {
  const flow = fc.tuple(
    fc.integer({ min: 1, max: 4 }),
    fc.constantFrom('drop', 'output:1', 'group:1', 'meter:1,output:1'),
  );
  const line = flow.map(([priority, actions]) => `table=1,priority=${priority},actions=${actions}`);
  const edit = fc.oneof(
    line.map((text) => add(FLOWS, text)),
    line.map((text) => set(FLOWS, text, { select: 'strict' })),
    fc.array(line, { maxLength: 2 }).map((lines) => set(FLOWS, lines, { select: 'all' })),
    flow.map(([priority]) => remove(FLOWS, `table=1,priority=${priority}`, { select: 'strict' })),
    fc.constantFrom<object>(
      remove('switch:1,groups', 'group_id=1', { force: true }),
      remove('switch:1,meters', 'meter=1', { force: true }),
      set('switch:1,groups', 'group_id=1,type=all,bucket=output:2', { select: 'strict' }),
      set('switch:1,groups', 'group_id=1,type=all,bucket=output:1'),
      set('switch:1,meters', 'meter=1,kbps,band=type=drop,rate=9'),
      set('switch:1,port:1,no_packet_in', true),
      set('switch:1,name', 'one'),
      remove('switch:1'),
      tenant('red', [1, 1], [2, 1]),
      set('vtn:red,description', 'x'),
      remove('vtn:red,vexternal:x1'),
      remove('vtn:red'),
    ),
  );

  test('give back the same tables, owners and config, after any jobs', async () => {
    const jobs = fc.array(fc.array(edit, { minLength: 1, maxLength: 2 }), { minLength: 1, maxLength: 7 });
    const property = fc.asyncProperty(jobs, fc.nat(), async (requests, pick) => {
      const rig = await Rig.start(ring(2));
      const one = rig.net.switch(1);
      one.tamper({ type: 'group_mod', command: 'add', group: parseGroup('group_id=1,type=all,bucket=output:1') });
      one.tamper({ type: 'meter_mod', command: 'add', meter: parseMeter('meter=1,kbps,band=type=drop,rate=5') });
      rig.tamper(1, 'table=1,priority=1,actions=group:1');
      rig.tamper(1, 'cookie=7,table=1,priority=2,actions=output:1');
      const state = async () => ({
        flows: rig.flows(1),
        others: rig.everything(1).filter((text) => /^(group_id|meter)=1\b/.test(text)),
        quiet: await settled(readSetting(switchOf(rig).live, 'port:1,no_packet_in')),
        config: sorted(configOf(rig)),
      });
      const steps = [];
      for (const edits of requests) {
        const [before, revision] = [await state(), rig.controller.config.revision];
        const job = await rig.job(...edits);
        if (job.status === 'FINISHED') steps.push({ before, revision, job });
      }
      const [chosen, last] = [steps[pick % steps.length], await state()];
      if (chosen) {
        const { past } = rig.controller.jobs;
        const then = await settled(past.readAt(chosen.revision, (config) => exportConfig(config, '')));
        expect(sorted(then)).toEqual(chosen.before.config);
        const restored = await rig.land(restore({ revision: chosen.revision }));
        expect(await state()).toEqual(chosen.before);
        await rig.land(revert(restored.id));
        expect(await state()).toEqual(last);
      }
      for (const { job, before } of steps.toReversed()) {
        await rig.land(revert(job.id));
        expect(await state()).toEqual(before);
      }
      rig.crash();
    });
    await fc.assert(property, { seed: 6, numRuns: 40 });
  }, 60_000);

  test('a revert leaves later work alone, and shows what it would overwrite', async () => {
    const rig = await Rig.start(ring(1));
    const first = await rig.land(add(FLOWS, 'priority=1,actions=drop'), set('switch:1,name', 'a'));
    await rig.land(add(FLOWS, 'priority=2,actions=drop'), set('switch:1,description', 'mine'));
    await rig.land(revert(first.id));
    expect(configOf(rig, 'switch:1')).toEqual({ description: 'mine', flows: ['priority=2 actions=drop'] });

    const made = await rig.land(vtn('red'));
    const grown = await rig.land(add('vtn:red,vbridge:b'));
    expect(await rig.job(revert(made.id))).toMatchObject({
      cause: 'conflict',
      conflicts: [{ path: 'vtn:red,vbridge:b', theirs: {}, job: grown.id, user: 'test' }],
    });
    await rig.land(revert(made.id, { force: true }));
    expect([...rig.controller.config.list('vtn:red')]).toEqual([]);
  });

  test('a revert respects, and gives back, what was done by hand', async () => {
    const rig = await Rig.start(ring(1));
    const target = switchOf(rig);
    await settled(writeSetting(target.live, 'port:1,no_forward', true, systemClock));
    rig.tamper(1, 'priority=1,actions=output:1');
    const job = await rig.land(remove(FLOWS, 'priority=1'), set('switch:1,port:1,no_forward', false));
    rig.tamper(1, 'priority=1,actions=drop');
    expect((await rig.job(revert(job.id))).message).toMatch(/created meanwhile on the switch itself.*drop.*output:1/);
    await rig.land(revert(job.id, { force: true }));
    expect(rig.flows(1)).toEqual(['priority=1 actions=output:1']);
    expect(await settled(readSetting(target.live, 'port:1,no_forward'))).toBe(true);
    expect(configOf(rig)).toEqual({});
  });

  test('a revert conflicts with drift that is only reported', async () => {
    const rig = await Rig.start(ring(1));
    await rig.land(set('settings:network,drift', 'report'));
    const job = await rig.land(add(FLOWS, 'priority=1,actions=drop'));
    rig.tamper(1, 'priority=1,actions=output:1');
    expect(await rig.job(revert(job.id))).toMatchObject({
      cause: 'conflict',
      conflicts: [{ theirs: 'priority=1 actions=output:1' }],
    });
    await rig.land(revert(job.id, { force: true }));
    expect(rig.flows(1)).toEqual([]);
  });

  test('a restore goes to a checkpoint, and keeps it', async () => {
    const rig = await Rig.start(ring(1));
    await rig.land(vtn('red'));
    await rig.land(add('checkpoint:good'), vtn('blue'));
    await rig.land(restore({ checkpoint: 'good' }));
    expect(configOf(rig)).toEqual({ 'vtn:red': {}, 'checkpoint:good': { revision: 1 } });
  });

  test.each([
    [revert('9'), /there is no job 9/],
    [revert('1'), /there is no job 1|has changed nothing/],
    [restore({ revision: 5 }), /no revision 5 yet/],
    [restore({}), /either 'revision' or 'checkpoint'/],
    [restore({ checkpoint: 'x' }), /checkpoint:x: no such object/],
    [importing([]), /must be a JSON object/],
    [importing({ 'vnt:a': {} }), /did you mean 'vtn'/],
    [importing({ 'vtn:a': { domain: 'none' } }), /none/],
    [importing({ 'switch:1': {}, 'switch:0x1': {} }), /given twice/],
    [importing({ 'switch:1': { flows: ['ipv4_dts=1,actions=drop'] } }), /flows, column 1/],
    [add('vtn:a', {}, { base: 3 }), /base: there is no revision 3/],
  ])('refuses %j', async (request, reason) => {
    const rig = await Rig.start(ring(1));
    expect((await rig.job(request)).message).toMatch(reason);
    expect(rig.controller.config.revision).toBe(0);
  });
});

test('an export imports into a fresh Weft, and an import touches only what differs', async () => {
  const rig = await Rig.start(ring(2));
  await rig.land(vtn('red', bridge('a', [1, 1]), bridge('b', [2, 1]), router('r', { a: '10.0.0.1/24' })));
  await rig.land(
    add(FLOWS, ['priority=1,actions=group:1', 'priority=2,actions=drop']),
    add('switch:1,groups', 'group_id=1,type=all'),
  );
  await rig.land(add('checkpoint:c'));
  const exported = JSON.stringify(configOf(rig));
  const fresh = await Rig.start(ring(2));
  const imported = await fresh.land(importing({ revision: 3, value: JSON.parse(exported) }));
  expect(JSON.stringify(configOf(fresh))).toBe(exported);
  expect(fresh.flows(1)).toEqual(rig.flows(1));
  expect(imported.warnings.join()).toMatch(/checkpoint:c: revision 2/);
  expect((await fresh.job(restore({ checkpoint: 'c' }))).message).toMatch(/another Weft's history/);
  expect((await fresh.land(importing(JSON.parse(exported)))).changes).toBe(0);
  expect((await fresh.land(importing(JSON.parse(exported.replace('=2 actions=drop', '=2 actions=1'))))).changes).toBe(
    1,
  );
  await fresh.land(importing({}));
  expect([configOf(fresh), fresh.flows(1)]).toEqual([{}, []]);
});

describe('an edit made against a revision', () => {
  const base = { base: 1 };
  const OLD = 'priority=1,actions=drop';
  const NEW = 'priority=1,actions=output:1';
  const start = async (): Promise<Rig> => {
    const rig = await Rig.start(ring(1));
    await rig.land(
      vtn('red', { description: 'old', 'vbridge:b': {} }),
      add(FLOWS, OLD),
      add('domain:d', { switches: ['7'] }),
    );
    return rig;
  };

  test.each([
    [set('vtn:red,description', 'theirs'), set('vtn:red,description', 'mine', base), { description: 'theirs' }],
    [set('vtn:red,description', 'theirs'), remove('vtn:red', undefined, base), { description: 'theirs' }],
    [set('vtn:red,description', 'theirs'), set('vtn:red', { description: 'old' }, base), { description: 'theirs' }],
    [add('vtn:red,vbridge:c'), remove('vtn:red', undefined, base), {}],
    [remove('vtn:red'), set('vtn:red,description', 'mine', base), undefined],
    [remove('vtn:red'), set('vtn:red', {}, base), undefined],
    [vtn('blue', { description: 'x' }), add('vtn:blue', {}, base), { description: 'x' }],
    [set('switch:1,port:1,description', 'x'), set('switch:1,port:1,description', 'y', base), { description: 'x' }],
    [add(FLOWS, NEW), add(FLOWS, OLD, base), 'priority=1 actions=output:1'],
    [add(FLOWS, NEW), remove(FLOWS, OLD, base), 'priority=1 actions=output:1'],
    [add(FLOWS, 'priority=2,actions=drop'), set(FLOWS, [OLD], base), 'priority=2 actions=drop'],
    [remove(FLOWS, OLD), set(FLOWS, NEW, { select: 'strict', ...base }), undefined],
    [vtn('blue'), restore({ revision: 0, ...base }), {}],
  ])('after %j, conflicts: %j', async (other, mine, theirs) => {
    const rig = await start();
    await rig.land(other);
    const job = await rig.job(mine);
    expect(job).toMatchObject({ cause: 'conflict', message: expect.stringContaining('by test in job 2') });
    expect(job.conflicts?.[0]?.theirs).toEqual(theirs);
    expect(rig.controller.config.revision).toBe(2);
  });

  test.each([
    [set('vtn:red,enforce_services', true), set('vtn:red,description', 'mine', base)],
    [set('vtn:red,description', 'same'), set('vtn:red,description', 'same', base)],
    [add('vtn:red,vbridge:c'), remove('vtn:red,vbridge:b', undefined, base)],
    [add('domain:d,switches', '8'), add('domain:d,switches', '9', base)],
    [set('switch:1,port:1,edge', true), set('switch:1,port:1,description', 'y', base)],
    [add(FLOWS, 'priority=2,actions=drop'), add(FLOWS, NEW, base)],
  ])('after %j, lands: %j', async (other, mine) => {
    const rig = await start();
    await rig.land(other);
    await rig.land(mine);
  });

  test('conflicts with a job that waits ahead of it', async () => {
    const rig = await start();
    const run = (user: string) =>
      rig.controller.jobs.run({ request: set('vtn:red,description', user, base), user, source: 'v1' });
    const jobs = await settled(Promise.all([run('ann'), run('bob')]));
    const conflict = { user: 'ann', seen: { description: 'old' }, mine: { description: 'bob' } };
    expect(jobs).toMatchObject([{ status: 'FINISHED' }, { cause: 'conflict', conflicts: [conflict] }]);
  });
});
