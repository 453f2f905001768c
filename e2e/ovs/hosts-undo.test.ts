import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import type { Job } from '../../src/config/job.ts';
import { add, flowsOf, remove, set } from '../../src/config/request.testkit.ts';
import { eventually, eventuallyPasses } from '../support/eventually.ts';
import type { Lab } from '../support/lab.ts';
import { land, startLab } from '../support/stage.ts';
import type { Weft } from '../support/weft.ts';
import { BRIDGE, bridge, dummy, hostOf, read, refused, settings, socketOf, startHost } from './hosts.testkit.ts';

const at = (path: string) => `${BRIDGE},${path}`;
const revert = (job: string, force?: boolean) => ({ method: 'revert', params: { job, force } });

async function submit(weft: Weft, jobs: object[], more = {}): Promise<Job> {
  const body = JSON.stringify({ method: 'multi_job', params: { jobs }, ...more });
  return (await weft.fetch('/api/v1/jobs', { method: 'POST', body })).json();
}

/** Freezes the lab's ovs-vswitchd until the returned function is called. */
function freeze(lab: Lab): () => void {
  const pid = Number(readFileSync(`${lab.folder}/ovs-vswitchd.pid`, 'utf8'));
  const thaw = () => void process.kill(pid, 'SIGCONT');
  process.kill(pid, 'SIGSTOP');
  onTestFinished(thaw);
  return thaw;
}

test('a job that mixes rows and flows is undone whole, whichever part fails', async () => {
  const { lab, weft } = await startHost();
  const other = await startLab();
  await land(weft, add('ovs:h1,dial', 'br1'), set(at('flow_tables,1'), { flow_limit: 1, overflow_policy: 'refuse' }));
  await lab.ofctl('add-flow', 'br1', 'priority=5,in_port=p2,actions=output:p1');
  const state = async () => [await settings(lab), await settings(other), await lab.flows('br1')];
  const before = await state();
  const rows = [
    remove(at('port:p2')),
    set(at('fail_mode'), 'secure'),
    add('ovs:h2', { target: socketOf(other), 'bridge:far': bridge(7) }),
  ];
  const flow = add(flowsOf(1), 'priority=7,actions=drop');
  await refused(weft, /full/, ...rows, flow, add(flowsOf(1), ['table=1,ip,actions=drop', 'table=1,arp,actions=drop']));
  expect(await state()).toEqual(before);
  await refused(weft, /could not open/, flow, ...rows, add('ovs:h2,bridge:far,port:nosuchdev0'));
  expect(await state()).toEqual(before);
  await refused(
    weft,
    /could not open/,
    remove(BRIDGE),
    add('ovs:h1,bridge:br2', { ...bridge(2), 'port:nosuchdev0': {} }),
  );
  expect(await state()).toEqual(before);
  expect(await weft.get('/api/v1/hosts')).toHaveLength(1);
});

test("a frozen host holds up its own jobs, in order, and neither another's job nor an undo", async () => {
  const { lab, weft } = await startHost();
  const other = await startLab();
  await land(
    weft,
    add('ovs:h1,dial', 'br1'),
    add('ovs:h2', { target: socketOf(other), dial: ['br2'], 'bridge:br2': bridge(2) }),
  );
  const statusOf = async ({ id }: Job) => weft.get<Job>(`/api/v1/jobs/${id}`);
  const thaw = freeze(lab);
  const held = [];
  for (const edit of [
    add(flowsOf(1), 'priority=7,actions=drop'),
    add(at('port:p4'), dummy('p4')),
    add(flowsOf(1), 'in_port=p4,actions=drop'),
  ])
    held.push(await submit(weft, [edit]));
  await refused(weft, /nosuch/, add(flowsOf(2), 'priority=6,actions=drop'), remove('flowlist:nosuch'));
  const trial = await submit(weft, [add(flowsOf(2), 'priority=8,actions=drop')], { confirm_within: 1 });
  await land(weft, add(flowsOf(2), 'priority=9,actions=drop'));
  await eventually(async () => (await statusOf(trial)).confirmation?.state === 'undone');
  expect((await other.flows('br2')).join()).toMatch(/^(?!.*priority=8).*priority=9/);
  expect((await Promise.all(held.map(statusOf))).map(({ status }) => status)).toEqual([
    'INPROGRESS',
    'WAITING',
    'WAITING',
  ]);
  thaw();
  for (const job of held) await eventually(async () => (await statusOf(job)).status === 'FINISHED');
});

test('one job makes a bridge and ports, and uses them in flows and a tenant; a revert takes it all back', async () => {
  const { lab, weft } = await startHost();
  const job = await land(
    weft,
    add(flowsOf(2), 'priority=9,in_port=q1,actions=output:q2'),
    add('ovs:h1,bridge:br2', bridge(2, 'q1', 'q2')),
    add('ovs:h1,dial', 'br2'),
  );
  expect(await lab.ofctl('--names', 'dump-flows', 'br2')).toContain('in_port=q1 actions=output:q2');
  await land(weft, revert(job.id));
  expect(await read(lab, 'list-br')).toBe('br1');
  expect(await weft.get('/api/v1/alarms')).toEqual([]);

  await land(weft, add('ovs:h1,dial', 'br1'), set(at('fail_mode'), 'secure'));
  await land(weft, add(at('port:p4'), dummy('p4')), add(flowsOf(1), 'table=1,in_port=p4,actions=drop'));
  expect(await lab.ofctl('--names', 'dump-flows', 'br1')).toContain('in_port=p4');
  const mapped = await land(
    weft,
    add(at('port:p5'), dummy('p5')),
    add('vtn:red', { 'vexternal:new': { switch: 1, port: 'p5' }, 'vexternal:absent': { switch: 1, port: 'p6' } }),
  );
  expect(mapped.warnings.join().match(/\bp[56]\b/g)).toEqual(['p6']);
});

test("a revert keeps others' changes, and an unconfirmed job is undone", async () => {
  const { lab, weft } = await startHost();
  const job = await land(
    weft,
    set(at('port:p1,tag'), 5),
    add(at('port:p4'), dummy('p4')),
    set(at('external_ids,a'), 1),
  );
  await lab.vsctl(
    'set',
    'port',
    'p1',
    'tag=6',
    '--',
    'set',
    'bridge',
    'br1',
    'external_ids:b=2',
    '--',
    'add-port',
    'br1',
    'p9',
  );
  expect((await refused(weft, /port:p1: changed meanwhile/, revert(job.id))).cause).toBe('conflict');
  await land(weft, revert(job.id, true));
  expect(await read(lab, 'list-ports br1 -- get port p1 tag -- get bridge br1 external_ids')).toBe(
    'p1 p2 p3 p9 [] {b="2"}',
  );

  await submit(weft, [set(at('port:p1,tag'), 8)], { confirm_within: 6 });
  await refused(weft, /awaits confirmation/, remove('ovs:h1'));
  expect(await read(lab, 'get port p1 tag')).toBe('8');
  await eventuallyPasses(async () => expect(await read(lab, 'get port p1 tag')).toBe('[]'));
});

test('a job that a crash cuts short is undone when the host returns, around what others have changed', async () => {
  const { lab, weft } = await startHost();
  const thaw = freeze(lab);
  const { id } = await submit(weft, [
    add(at('port:p4'), dummy('p4')),
    remove(at('port:p3')),
    set(at('port:p1,tag'), 5),
    set(at('port:p2,tag'), 5),
  ]);
  await eventually(async () => (await read(lab, 'get port p1 tag')) === '5');
  await weft.kill();
  thaw();
  await lab.vsctl('set', 'port', 'p2', 'tag=6');
  await lab.restartDatabase(() => weft.restart());
  await eventuallyPasses(async () => expect(await weft.get(`/api/v1/jobs/${id}`)).toMatchObject({ status: 'ERROR' }));
  expect(await read(lab, 'list-ports br1 -- get port p1 tag -- get port p2 tag')).toBe('p1 p2 p3 [] 6');
});

test('a job fails and leaves nothing when ovs-vswitchd does not answer', async () => {
  const { lab, weft } = await startHost();
  freeze(lab);
  await refused(weft, /ovs-vswitchd did not apply/, set(at('port:p1,tag'), 5));
  expect(await read(lab, 'get port p1 tag')).toBe('[]');
});

test('the three ways to attach a bridge', async () => {
  const { lab, weft } = await startHost();
  const of13 = (...args: string[]) => lab.ofctl('-O', 'OpenFlow13', ...args);
  await of13('add-meter', 'br1', 'meter=1,kbps,band=type=drop,rate=100');
  await of13('add-group', 'br1', 'group_id=1,type=all,bucket=output:1');
  await of13('add-flow', 'br1', 'cookie=0x4000000000000005,ip,actions=meter:1,group:1');
  const before = await lab.flows('br1');
  const isHeld = async () => (await hostOf(weft)).bridges[0]?.held;

  await land(weft, add('ovs:h1,dial', 'br1'));
  await weft.restart();
  await eventuallyPasses(async () => expect(await isHeld()).toBe(true));
  await land(weft, remove('ovs:h1,dial'));
  await eventuallyPasses(async () => expect(await isHeld()).toBe(false));

  const controller = at(`controller:${(await hostOf(weft)).weftTarget}`);
  const kept = await land(weft, add(controller, {}, { keep_flows: true }));
  await eventuallyPasses(async () => expect(await isHeld()).toBe(true));
  expect(await lab.flows('br1')).toEqual(before);
  await land(weft, revert(kept.id));
  expect(await lab.flows('br1')).toEqual(before);

  expect((await land(weft, add(controller))).warnings.join()).toMatch(/first controller, so Open vSwitch erases/);
  expect(await lab.flows('br1')).toEqual([]);
});

test('jobs and ovs-vsctl that change one bridge at the same time lose nothing', async () => {
  const { lab, weft } = await startHost();
  const numbers = Array.from({ length: 10 }, (_, index) => index);
  const theirs = async () => {
    for (const n of numbers)
      await lab.vsctl(
        '--no-wait',
        'add-port',
        'br1',
        `v${n}`,
        '--',
        'set',
        'interface',
        `v${n}`,
        'type=dummy',
        '--',
        'set',
        'bridge',
        'br1',
        `external_ids:v${n}=1`,
      );
  };
  await Promise.all([
    theirs(),
    ...numbers.map((n) => land(weft, add(at(`port:w${n}`), dummy(`w${n}`)), set(at(`external_ids,w${n}`), 1))),
  ]);
  expect((await read(lab, 'list-ports br1')).split(' ')).toHaveLength(23);
  expect((await read(lab, 'br-get-external-id br1')).split(' ')).toHaveLength(20);
});
