/** A lab and a Weft for one test, which end with it. */
import { expect, onTestFinished, TestRunner } from 'vitest';
import { isRoot } from '../../scripts/system.mjs';
import type { Link, Switch } from '../../src/api/v1/contract/network.ts';
import type { Job } from '../../src/config/job.ts';
import { eventuallyPasses } from './eventually.ts';
import { Lab } from './lab.ts';
import { Weft } from './weft.ts';

/** Skips the rest of the running test for any other user. */
export function needRoot(): void {
  if (!isRoot) TestRunner.getCurrentTest()?.context.skip('It needs root');
}

export async function startLab(datapath?: 'dummy' | 'netdev'): Promise<Lab> {
  if (datapath === 'netdev') needRoot();
  const lab = await Lab.start(datapath);
  onTestFinished(() => lab.stop());
  return lab;
}

/** A Weft that dials these bridges, once it has them all. */
export async function startWeft(lab: Lab, bridges: string[], ...args: string[]): Promise<Weft> {
  const weft = await Weft.start({ args: [...bridges.flatMap((bridge) => ['--connect', lab.target(bridge)]), ...args] });
  onTestFinished(() => weft.stop());
  await switchesUp(weft, bridges.length);
  return weft;
}

export async function switchesUp(weft: Weft, count: number): Promise<void> {
  await eventuallyPasses(async () => {
    const switches = await weft.get<Switch[]>('/api/v1/switches');
    expect(switches.filter(({ state }) => state === 'up')).toHaveLength(count);
  });
}

export async function linksUp(weft: Weft, count: number): Promise<void> {
  await eventuallyPasses(async () => {
    const links = await weft.get<Link[]>('/api/v1/links');
    expect(links.filter(({ state }) => state === 'up')).toHaveLength(count);
  });
}

/** Runs edits as one job, which must finish. */
export async function land(weft: Weft, ...jobs: object[]): Promise<Job> {
  const job = await weft.job('multi_job', { jobs });
  expect(job.message).toBeUndefined();
  expect(job.status).toBe('FINISHED');
  return job;
}

export { addRing } from './lab.ts';
