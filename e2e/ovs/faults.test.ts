/** Jobs under faults, on real bridges. `WEFT_FAULTS=long` runs it at full length, and `WEFT_SEED` picks other moments. */
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { tenant } from '../../src/config/request.testkit.ts';
import { seededRandom } from '../../src/simulator/random.ts';
import { eventually, eventuallyPasses } from '../support/eventually.ts';
import { Meddler } from '../support/meddler.ts';
import { Postgres } from '../support/postgres.ts';
import { land, startLab, startWeft, switchesUp } from '../support/stage.ts';
import { Weft } from '../support/weft.ts';
import { BRIDGES, Workload } from '../support/workload.ts';

const SEED = Number(process.env.WEFT_SEED ?? 10);
const TIMES =
  process.env.WEFT_FAULTS === 'long'
    ? { kills: 200, mishaps: 4, pauses: 10, jobsPerWriter: 50, floodJobs: 200 }
    : { kills: 8, mishaps: 1, pauses: 1, jobsPerWriter: 5, floodJobs: 20 };

vi.setConfig({ testTimeout: process.env.WEFT_FAULTS === 'long' ? 1_800_000 : 240_000 });

const times = (count: number) => Array.from({ length: count }, (_, index) => index);
const tell = (what: string, work: Workload) =>
  console.log(`${what}: ${work.whole} jobs whole, ${work.absent} absent, none in between (seed ${SEED})`);

async function bridges() {
  const lab = await startLab();
  for (const [index, name] of BRIDGES.entries()) await lab.addBridge(name, { dpid: index + 1, ports: 2 });
  return lab;
}

async function meddled() {
  const lab = await bridges();
  const meddlers = await Promise.all(BRIDGES.map((bridge) => Meddler.start(lab.target(bridge))));
  const weft = await Weft.start({ args: meddlers.flatMap(({ target }) => ['--connect', target]) });
  onTestFinished(async () => {
    await weft.stop();
    for (const meddler of meddlers) meddler.stop();
  });
  await switchesUp(weft, BRIDGES.length);
  return { lab, weft, meddlers };
}

/** Writers that go on, one job after another, until the function that this gives is called. */
function keepWriting(work: Workload, weft: Weft, writers: number): () => Promise<unknown> {
  let stopped = false;
  const write = async (writer: number) => {
    for (let left = 200; left > 0 && !stopped; left--) {
      const job = await work.submit(weft, writer > 0);
      if (writer === 0 || !job) await sleep(25);
    }
  };
  const running = Promise.all(times(writers).map(write));
  return () => {
    stopped = true;
    return running;
  };
}

test('kill -9 at random moments leaves each job whole or absent', async () => {
  const [lab, random] = [await bridges(), seededRandom(SEED)];
  const [weft, work] = [await startWeft(lab, BRIDGES), new Workload(lab)];
  for (const _ of times(TIMES.kills)) {
    const stop = keepWriting(work, weft, 3);
    await sleep(20 + random() * 120);
    await Promise.all([weft.kill(), stop()]);
    await weft.restart();
    await switchesUp(weft, BRIDGES.length);
    await work.check(weft);
  }
  expect(work.whole).toBeGreaterThan(0);
  tell(`${TIMES.kills} kills`, work);
});

test('so do switches that drop, stall, send garbage or restart empty in mid-job', async () => {
  const { lab, weft, meddlers } = await meddled();
  const [work, random] = [new Workload(lab), seededRandom(SEED)];
  const below = (count: number) => Math.floor(random() * count);
  expect(await work.submit(weft, true)).toMatchObject({ status: 'FINISHED' });
  for (const _ of times(TIMES.mishaps)) {
    for (const mishap of ['drop', 'garbage', 'restart', 'short stall', 'stall'] as const) {
      const meddler = meddlers[below(meddlers.length)] ?? expect.unreachable();
      const noise = Uint8Array.from(times(8 + below(200)), () => below(256));
      const struck = meddler.after(1 + below(9), mishap === 'drop' || mishap === 'garbage' ? mishap : 'stall', noise);
      const job = work.submit(weft, true);
      await struck;
      if (mishap === 'restart') await lab.restartSwitches();
      if (mishap === 'short stall' || mishap === 'restart') await sleep(below(500)).then(() => meddler.resume());
      const { status } = (await job) ?? {};
      if (mishap.endsWith('stall')) expect(status).toBe(mishap === 'stall' ? 'ERROR' : 'FINISHED');
      meddler.resume();
      await eventuallyPasses(
        async () => expect(await work.submit(weft, true)).toMatchObject({ status: 'FINISHED' }),
        60_000,
      );
      await work.check(weft);
    }
  }
  expect(weft.output).not.toContain('"level":50');
  tell(`${TIMES.mishaps * 5} mishaps`, work);
});

test('so does a leader that is paused and resumed', async () => {
  const [lab, postgres, random] = [await bridges(), await Postgres.start(), seededRandom(SEED)];
  onTestFinished(() => postgres.stop());
  const args = ['--database', await postgres.newDatabase(), '--lease', '3'];
  const wefts = [await startWeft(lab, BRIDGES, ...args), await startWeft(lab, BRIDGES, ...args)] as const;
  const leads = async (weft: Weft) => (await weft.get<{ role?: string }>('/healthz')).role !== 'standby';
  const work = new Workload(lab);
  for (const _ of times(TIMES.pauses)) {
    const [leader, standby] = (await leads(wefts[0])) ? wefts : [wefts[1], wefts[0]];
    const stops = wefts.map((weft) => keepWriting(work, weft, 2));
    await sleep(50 + random() * 150);
    leader.signal('SIGSTOP');
    await eventually(() => leads(standby));
    await sleep(random() * 300);
    leader.signal('SIGCONT');
    await sleep(300);
    await Promise.all(stops.map((stop) => stop()));
    await switchesUp(standby, BRIDGES.length);
    await work.check(standby);
  }
  expect(work.whole).toBeGreaterThan(0);
  tell(`${TIMES.pauses} pauses`, work);
});

test('20 writers at once all land', async () => {
  const lab = await bridges();
  const [weft, work] = [await startWeft(lab, BRIDGES), new Workload(lab)];
  await Promise.all(
    times(20).map(async (writer) => {
      for (const _ of times(TIMES.jobsPerWriter)) await work.submit(weft, writer % 2 === 0);
    }),
  );
  await work.check(weft);
  expect(work.whole).toBe(20 * TIMES.jobsPerWriter);
  tell('20 writers', work);
});

test('jobs land during a flood of packet-ins from ever new stations', async () => {
  const { lab, weft, meddlers } = await meddled();
  const [meddler = expect.unreachable()] = meddlers;
  const work = new Workload(lab);
  await land(weft, tenant('red', [1, 1], [1, 2]));
  const source = Buffer.from('020000abcdef', 'hex');
  const sample = await eventually(async () => {
    await lab.appctl(
      'netdev-dummy/receive',
      's1p1',
      'eth(src=02:00:00:ab:cd:ef,dst=ff:ff:ff:ff:ff:ff),eth_type(0x88b5)',
    );
    expect(Buffer.from(meddler.packetIn ?? []).includes(source)).toBe(true);
    return Buffer.from(meddler.packetIn ?? []);
  });
  const [offset, startedAt] = [sample.indexOf(source) + 3, Date.now()];
  let sent = 0;
  const flood = setInterval(() => {
    const burst = times(500).map(() => Buffer.from(sample));
    for (const packetIn of burst) packetIn.writeUIntBE(++sent, offset, 3);
    meddler.toWeft(Buffer.concat(burst));
    if (sent > 2_000_000) clearInterval(flood);
  }, 10);
  onTestFinished(() => clearInterval(flood));
  for (const _ of times(TIMES.floodJobs))
    expect(await work.submit(weft, true).finally(() => sleep(20))).toMatchObject({ status: 'FINISHED' });
  clearInterval(flood);
  await work.check(weft);
  expect((await weft.get<unknown[]>('/api/v1/stations')).length).toBeGreaterThan(100);
  tell(`${Math.round((1000 * sent) / (Date.now() - startedAt))} packet-ins a second`, work);
});

test.skipIf(process.getuid?.() !== 0)('a full disk fails the job and nothing else', async () => {
  const [lab, disk] = [await bridges(), mkdtempSync(join(tmpdir(), 'weft-disk-'))];
  execFileSync('mount', ['-t', 'tmpfs', '-o', 'size=8m', 'weft-test', disk]);
  onTestFinished(() => {
    execFileSync('umount', [disk]);
    rmSync(disk, { recursive: true });
  });
  const [weft, work] = [await startWeft(lab, BRIDGES, '--data', disk), new Workload(lab)];
  expect(await work.submit(weft, true)).toMatchObject({ status: 'FINISHED' });
  const before = await lab.flows('s1');
  expect(() => writeFileSync(join(disk, 'ballast'), Buffer.alloc(8 * 2 ** 20))).toThrow('ENOSPC');

  const flows = times(3000).map((number) => `table=7,metadata=${number},actions=drop`);
  expect(await weft.job('add', { path: 'switch:1,flows', value: flows })).toMatchObject({
    status: 'ERROR',
    message: expect.stringContaining('disk is full'),
  });
  const queued = await weft.fetch('/api/v1/jobs', {
    method: 'POST',
    body: JSON.stringify({ method: 'add', params: { path: 'switch:1,flows', value: flows } }),
  });
  expect([queued.status, await queued.text()]).toEqual([507, expect.stringContaining('disk is full')]);
  expect(await lab.flows('s1')).toEqual(before);
  await switchesUp(weft, BRIDGES.length);

  rmSync(join(disk, 'ballast'));
  expect(await work.submit(weft, true)).toMatchObject({ status: 'FINISHED' });
  await weft.kill();
  await weft.restart();
  await switchesUp(weft, BRIDGES.length);
  await work.check(weft);
  expect((await lab.flows('s1')).join()).not.toContain('table=7');
});
