/** Two Wefts on one PostgreSQL database, both connected to real bridges. */
import { once } from 'node:events';
import { expect, onTestFinished, test, vi } from 'vitest';
import type { Job } from '../../src/config/job.ts';
import { add, flowsOf, tenant } from '../../src/config/request.testkit.ts';
import { eventually, eventuallyPasses } from '../support/eventually.ts';
import type { Lab } from '../support/lab.ts';
import { Postgres } from '../support/postgres.ts';
import { addRing, land, linksUp, startLab, startWeft, switchesUp } from '../support/stage.ts';
import { ping } from '../support/traffic.ts';
import type { Weft } from '../support/weft.ts';

async function startPair(lab: Lab, bridges: string[], args: string[] = [], pooled = false) {
  const postgres = await Postgres.start();
  onTestFinished(() => postgres.stop());
  const direct = await postgres.newDatabase();
  const url = pooled ? await postgres.behindPgBouncer(direct, 'pool_mode = session') : direct;
  const leader = await startWeft(lab, bridges, '--database', url, ...args);
  const standby = await startWeft(lab, bridges, '--database', url, ...args);
  expect([leader.output, standby.output]).toMatchObject([
    expect.stringMatching(/Role +leader/),
    expect.stringContaining(`standby behind ${leader.url}`),
  ]);
  return { postgres, leader, standby };
}

const leads = async (weft: Weft) => (await weft.get<{ role?: string }>('/healthz')).role !== 'standby';
const onBoth = (number: number) => ({
  method: 'multi_job',
  params: { jobs: [1, 2].map((dpid) => add(flowsOf(dpid), `table=9,udp,tp_dst=${number},actions=drop`)) },
});
const numbersOn = async (lab: Lab, bridge: string) =>
  (await lab.flows(bridge))
    .flatMap((line) => /^table=9, udp,tp_dst=(\d+)/.exec(line)?.[1] ?? [])
    .map(Number)
    .sort((a, b) => a - b);

test('after kill -9 the standby leads; no acknowledged job is lost or run twice, and no ping', async () => {
  const lab = await startLab('netdev');
  const bridges = await addRing(lab, 3);
  for (const n of [1, 2]) await lab.addStation(`h${n}`, `s${n}`, 1, `10.0.0.${n}/24`);
  const { leader, standby } = await startPair(lab, bridges);
  await linksUp(standby, 3);
  await land(standby, tenant('red', [1, 1], [2, 1]));
  await eventually(() => ping(lab, 'h1', '10.0.0.2', 20));
  const events = (await standby.fetch('/api/v1/events')).body?.getReader();
  expect(new TextDecoder().decode((await events?.read())?.value)).toContain('"snapshot"');
  await events?.cancel();

  const pings = lab.startOnStation('h1', 'ping', '-q', '-c', '400', '-i', '0.01', '-W', '2', '10.0.0.2');
  let summary = '';
  pings.stdout?.on('data', (text) => {
    summary += text;
  });
  const pinged = once(pings, 'close');
  const acknowledged = new Map<number, string>();
  let last = 0;
  const write = async () => {
    for (let number = ++last; number <= 200; number = ++last) {
      if (number === 60) await leader.kill();
      const answer = await standby.fetch('/api/v1/jobs', { method: 'POST', body: JSON.stringify(onBoth(number)) });
      if (answer.status === 202) acknowledged.set(number, ((await answer.json()) as Job).id);
    }
  };
  await Promise.all([write(), write(), write(), write()]);
  expect(await leads(standby)).toBe(true);
  await land(standby, add('checkpoint:after', {}));

  const jobs = await standby.get<Job[]>('/api/v1/jobs?limit=1000');
  const held = await numbersOn(lab, 's1');
  expect(acknowledged.size).toBeGreaterThanOrEqual(196);
  expect(new Set(acknowledged.values()).size).toBe(acknowledged.size);
  for (const [number, id] of acknowledged)
    expect(jobs.find((job) => job.id === id)?.status, `job ${id}`).toBe(held.includes(number) ? 'FINISHED' : 'ERROR');
  expect(await numbersOn(lab, 's2')).toEqual(held);
  expect(jobs.filter(({ status }) => status === 'FINISHED')).toHaveLength(held.length + 2);
  expect(held.length).toBeGreaterThan(130);
  await pinged;
  expect(summary).toContain('400 received, 0% packet loss');

  await leader.restart();
  expect(await leads(leader)).toBe(false);
  await standby.stop();
  await land(leader, onBoth(999));
});

test.each([
  ['directly', false],
  ['behind PgBouncer in session mode', true],
])('a leader that is paused is deposed, and when it resumes it writes nothing and stands by: %s', async (_, pooled) => {
  const lab = await startLab();
  for (const dpid of [1, 2]) await lab.addBridge(`s${dpid}`, { dpid });
  const { leader, standby } = await startPair(lab, ['s1', 's2'], ['--lease', '3'], pooled);
  await land(leader, onBoth(1));
  leader.signal('SIGSTOP');
  const stale = leader.job('multi_job', onBoth(2).params).catch(() => undefined);
  await eventually(() => leads(standby));
  await land(standby, onBoth(3));
  leader.signal('SIGCONT');
  // It is either cut off, or passed on to the new leader.
  const expected = (await stale)?.status === 'FINISHED' ? [1, 2, 3, 4] : [1, 3, 4];
  await eventually(async () => !(await leads(leader)));
  await land(leader, onBoth(4));
  expect([await numbersOn(lab, 's1'), await numbersOn(lab, 's2')]).toEqual([expected, expected]);
  expect((await standby.get<Job[]>('/api/v1/jobs')).map(({ revision }) => revision)).toEqual(
    expected.map((_, index) => expected.length - index),
  );
  await standby.kill();
  await eventually(() => leads(leader));
  await land(leader, onBoth(5));
});

test('a leader that computes for longer than its lease in mid-job keeps the lead, and the job lands', async () => {
  const computeOnSignal = "process.on('SIGUSR2',()=>Atomics.wait(new Int32Array(new SharedArrayBuffer(4)),0,0,4000))";
  vi.stubEnv('NODE_OPTIONS', `--import=data:text/javascript,${encodeURIComponent(computeOnSignal)}`);
  onTestFinished(() => void vi.unstubAllEnvs());
  const lab = await startLab();
  for (const dpid of [1, 2]) await lab.addBridge(`s${dpid}`, { dpid });
  const { leader, standby } = await startPair(lab, ['s1', 's2'], ['--lease', '3']);
  const flows = Array.from({ length: 5000 }, (_, number) => `table=9,udp,tp_dst=${number},actions=drop`);
  const queued = await standby.fetch('/api/v1/jobs', { method: 'POST', body: JSON.stringify(add(flowsOf(1), flows)) });
  leader.signal('SIGUSR2');
  const { id } = await queued.json();
  await eventuallyPasses(async () =>
    expect(await standby.get(`/api/v1/jobs/${id}`)).toMatchObject({ status: 'FINISHED' }),
  );
  expect(await numbersOn(lab, 's1')).toHaveLength(flows.length);
  expect([leader, standby].map(({ output }) => output.split('Taking the lead').length - 1)).toEqual([1, 0]);
});

test('the leader is master on each switch, and the pair outlasts a crash of the database', async () => {
  const lab = await startLab();
  for (const dpid of [1, 2]) await lab.addBridge(`s${dpid}`, { dpid });
  const { postgres, leader, standby } = await startPair(lab, []);
  for (const bridge of ['s1', 's2']) await lab.vsctl('set-controller', bridge, leader.openflow, standby.openflow);
  await switchesUp(standby, 2);
  const roleOf = async ({ openflow }: Weft) =>
    lab.vsctl('--bare', '--columns=role', 'find', 'controller', `target="${openflow}"`);
  await eventuallyPasses(async () =>
    expect([await roleOf(leader), await roleOf(standby)]).toEqual(['master\n\nmaster\n', 'slave\n\nslave\n']),
  );
  expect((await leader.job('set', { path: 'switch:1,role', value: 'slave' })).message).toContain('always the master');
  await land(standby, onBoth(1));
  expect(await standby.get('/healthz?from=balancer')).toMatchObject({ role: 'standby' });

  await postgres.restart(() => eventually(async () => (await leader.fetch('/healthz')).status === 503));
  await switchesUp(standby, 2);
  await land(standby, onBoth(2));
  expect(await numbersOn(lab, 's2')).toEqual([1, 2]);
  expect([await leads(leader), await leads(standby)].sort()).toEqual([false, true]);
});
