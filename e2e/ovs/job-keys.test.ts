/** What a job's submitter can count on across a crash and a take-over. */
import { expect, onTestFinished, test } from 'vitest';
import type { Job } from '../../src/config/job.ts';
import { add, flowsOf } from '../../src/config/request.testkit.ts';
import { eventuallyPasses } from '../support/eventually.ts';
import { Postgres } from '../support/postgres.ts';
import { startLab, startWeft, switchesUp } from '../support/stage.ts';
import type { Weft } from '../support/weft.ts';

const inSeconds = (seconds: number): string => new Date(Date.now() + seconds * 1000).toISOString();
const dropOf = (protocol: string): object => add(flowsOf(1), `table=9,${protocol},actions=drop`);

async function post(weft: Weft, path: string, body: object, key?: string): Promise<Job> {
  const headers: Record<string, string> = key ? { 'idempotency-key': key } : {};
  return (await weft.fetch(`/api/v1${path}`, { method: 'POST', headers, body: JSON.stringify(body) })).json();
}

test.each(['a restart', 'a take-over'])('keys, requests and a new time outlast kill -9 and %s', async (how) => {
  const lab = await startLab();
  await lab.addBridge('s1', { dpid: 1 });
  const postgres = how === 'a take-over' ? await Postgres.start() : undefined;
  onTestFinished(() => postgres?.stop());
  const args = postgres ? ['--database', await postgres.newDatabase()] : [];
  const first = await startWeft(lab, ['s1'], ...args);
  const next = postgres ? await startWeft(lab, ['s1'], ...args) : first;
  await switchesUp(first, 1);

  const landed = await post(first, '/jobs?wait=true', dropOf('arp'), 'now');
  const night = { ...dropOf('tcp'), crq: 'at night', confirm_within: 60, at: inSeconds(3600) };
  const cancelled = await post(first, '/jobs', night);
  await post(first, `/jobs/${cancelled.id}/cancel`, {});
  const later = { ...dropOf('udp'), at: inSeconds(3600) };
  const waiting = await post(first, '/jobs', later, 'later');
  const at = inSeconds(7200);
  await post(first, `/jobs/${waiting.id}/reschedule`, { at });
  await first.kill();
  if (!postgres) await first.restart();
  await switchesUp(next, 1);

  expect(await post(next, '/jobs?wait=true', dropOf('arp'), 'now')).toMatchObject({
    id: landed.id,
    status: 'FINISHED',
  });
  expect(await post(next, '/jobs', later, 'later')).toMatchObject({ id: waiting.id, scheduledFor: Date.parse(at) });
  expect(await next.get(`/api/v1/jobs/${landed.id}/request`)).toEqual(dropOf('arp'));
  expect(await next.get(`/api/v1/jobs/${cancelled.id}/request`)).toEqual(night);
  await eventuallyPasses(async () =>
    expect(await post(next, `/jobs/${waiting.id}/reschedule`, { at: inSeconds(1) })).toHaveProperty('id'),
  );
  await eventuallyPasses(async () =>
    expect((await lab.flows('s1')).filter((line) => line.startsWith('table=9,')).sort()).toEqual([
      'table=9, arp actions=drop',
      'table=9, udp actions=drop',
    ]),
  );
  expect(await next.get('/api/v1/jobs')).toHaveLength(3);
});
