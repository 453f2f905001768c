/** Numbered jobs that each change three bridges, and the check that each is whole or absent. */
import { expect } from 'vitest';
import type { Job } from '../../src/config/job.ts';
import { add, flowsOf, set } from '../../src/config/request.testkit.ts';
import { eventually } from './eventually.ts';
import type { Lab } from './lab.ts';
import type { Weft } from './weft.ts';

export const BRIDGES = ['s1', 's2', 's3'];
const FLOWS_PER_JOB = 5;

/** Each job adds flows of its own on every bridge, and overwrites one flow and one group that all jobs share. */
function requestFor(number: number) {
  const own = Array.from(
    { length: FLOWS_PER_JOB },
    (_, index) => `table=9,cookie=${number},priority=${index},metadata=${number},actions=drop`,
  );
  const jobs = BRIDGES.flatMap((_, index) => [
    add(flowsOf(index + 1), [...own, `table=8,cookie=${number},actions=group:1`]),
    set(`switch:${index + 1},groups`, `group_id=1,type=all,bucket=set_queue:${number}`),
  ]);
  return { method: 'multi_job', crq: `#${number}`, params: { jobs: [...jobs, add(`checkpoint:n${number}`, {})] } };
}

export class Workload {
  private last = 0;
  private checkedUpTo = 0;
  /** What each job's submitter was last told. */
  private readonly told = new Map<number, Job>();
  private readonly ended = new Map<number, Job>();

  constructor(private readonly lab: Lab) {}

  /** Nothing if no answer came. With `wait`, the answer is the job's end. */
  async submit(weft: Weft, wait: boolean): Promise<Job | undefined> {
    const number = ++this.last;
    const body = JSON.stringify(requestFor(number));
    const job = await weft
      .fetch(`/api/v1/jobs?wait=${wait}`, { method: 'POST', body })
      .then((answer) => (answer.ok ? (answer.json() as Promise<Job>) : undefined))
      .catch(() => undefined);
    if (job) this.told.set(number, job);
    return job;
  }

  get whole(): number {
    return [...this.ended.values()].filter(({ status }) => status === 'FINISHED').length;
  }

  /** Those that failed, or never reached the store. */
  get absent(): number {
    return this.last - this.whole;
  }

  /** Once all jobs are over, history, config and every bridge must tell the same story, and the one that submitters were told. */
  async check(weft: Weft): Promise<void> {
    const jobs = await eventually(async () => {
      const listed = await this.newJobs(weft);
      expect(listed.filter(({ status }) => status === 'WAITING' || status === 'INPROGRESS')).toEqual([]);
      return listed;
    }, 60_000);
    for (const job of jobs.filter(({ crq }) => crq?.startsWith('#'))) {
      const number = Number(job.crq?.slice(1));
      expect(this.ended.get(number), `job ${number} ran twice`).toBeUndefined();
      this.ended.set(number, job);
    }
    this.checkedUpTo = Number(jobs[0]?.id ?? this.checkedUpTo);
    for (const [number, { id, status }] of this.told)
      expect(this.ended.get(number), `acknowledged job ${number}`).toMatchObject(
        status === 'WAITING' ? { id } : { id, status },
      );
    this.told.clear();

    const finished = [...this.ended]
      .filter(([, { status }]) => status === 'FINISHED')
      .sort(([, a], [, b]) => (a.revision ?? 0) - (b.revision ?? 0))
      .map(([number]) => number);
    const shared = finished.slice(-1);
    const expected = [
      ...finished.flatMap((number) => Array(FLOWS_PER_JOB).fill(`9 ${number}`)),
      ...shared.flatMap((number) => [`8 ${number}`, `group ${number}`]),
    ].sort();
    const { value: config } = await weft.get<{ value: Record<string, { flows?: string[]; groups?: string[] }> }>(
      '/api/v1/config',
    );
    expect(Object.keys(config).filter((name) => name.startsWith('checkpoint:n'))).toHaveLength(finished.length);
    for (const [index, bridge] of BRIDGES.entries()) {
      const { flows = [], groups = [] } = config[flowsOf(index + 1).replace(',flows', '')] ?? {};
      expect(marksIn([...flows, ...groups]), `config of ${bridge}`).toEqual(expected);
      const held = [
        ...(await this.lab.flows(bridge)),
        ...(await this.lab.ofctl('-O', 'OpenFlow13', 'dump-groups', bridge)).split('\n'),
      ];
      expect(marksIn(held), bridge).toEqual(expected);
    }
  }

  private async newJobs(weft: Weft): Promise<Job[]> {
    const jobs: Job[] = [];
    for (;;) {
      const page = await weft.get<Job[]>(
        `/api/v1/jobs?limit=200${jobs.length > 0 ? `&before=${jobs.at(-1)?.id}` : ''}`,
      );
      const unseen = page.filter(({ id }) => Number(id) > this.checkedUpTo);
      jobs.push(...unseen);
      if (unseen.length < 200) return jobs;
    }
  }
}

function marksIn(rules: readonly string[]): string[] {
  const marks = rules.flatMap((line) => {
    const [, cookie, table] = /cookie=(\w+), table=([89]),/.exec(line) ?? [];
    const [, queue] = /group_id=1,.*set_queue:(\d+)/.exec(line) ?? [];
    return queue ? `group ${queue}` : table ? `${table} ${Number(cookie)}` : [];
  });
  return marks.sort();
}
