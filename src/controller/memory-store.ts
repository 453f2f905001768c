import { isOver, type Job } from '../config/job.ts';
import type { Change, Entry } from '../config/tree.ts';
import type { Commit, Fact, JobQuery, Store, StoredState, StoreWrite } from './store.ts';

/** A store that lasts as long as the process: for tests, and for a browser. */
export class MemoryStore implements Store {
  private revision = 0;
  private readonly entries = new Map<string, Entry>();
  private readonly history = new Map<string, Job>();
  private readonly commits = new Map<string, readonly Change[]>();
  private readonly makers = new Map<number, string>();
  private readonly facts = new Map<string, Fact>();

  async load(): Promise<StoredState> {
    const jobs = this.newestFirst();
    return structuredClone({
      revision: this.revision,
      entries: [...this.entries.values()],
      lastJob: Number(jobs[0]?.id ?? 0),
      unfinished: jobs.filter((job) => !isOver(job)).reverse(),
      facts: [...this.facts.values()],
    });
  }

  async write(write: StoreWrite): Promise<void> {
    const { jobs = [], commits = [], facts = [] }: StoreWrite = JSON.parse(JSON.stringify(write));
    for (const job of jobs) this.history.set(job.id, job);
    for (const commit of commits) this.commit(commit);
    for (const fact of facts) {
      const key = `${fact.kind}\n${fact.key}`;
      if (fact.value === undefined) this.facts.delete(key);
      else this.facts.set(key, fact);
    }
  }

  async job(id: string): Promise<Job | undefined> {
    return this.history.get(id);
  }

  async jobOfRevision(revision: number): Promise<Job | undefined> {
    return this.history.get(this.makers.get(revision) ?? '');
  }

  async jobs({ before = Infinity, status, user, limit }: JobQuery): Promise<Job[]> {
    return this.newestFirst()
      .filter(
        (job) => Number(job.id) < before && job.status === (status ?? job.status) && job.user === (user ?? job.user),
      )
      .slice(0, limit);
  }

  async changes(job: string, offset: number, limit: number): Promise<Change[]> {
    return this.commits.get(job)?.slice(offset, offset + limit) ?? [];
  }

  private commit({ job, stamp, changes }: Commit): void {
    this.revision = stamp.revision;
    this.commits.set(job, changes);
    if (changes.length > 0) this.makers.set(stamp.revision, job);
    for (const { parent, name, after, foreign } of changes) {
      if (foreign) continue;
      if (after === undefined) this.entries.delete(`${parent}\n${name}`);
      else this.entries.set(`${parent}\n${name}`, { parent, name, value: after, stamp });
    }
  }

  private newestFirst(): Job[] {
    return [...this.history.values()].sort((a, b) => Number(b.id) - Number(a.id));
  }
}
