import { isWithin } from '../../config/changes.ts';
import { isOpen, type Job } from '../../config/job.ts';
import type { Change, Entry } from '../../config/tree.ts';
import {
  type Commit,
  type Fact,
  type JobQuery,
  REQUEST,
  type Retention,
  type Span,
  type Store,
  type StoredState,
  type StoreWrite,
} from './store.ts';

/** A store that lasts as long as the process: for tests, and for a browser. */
export class MemoryStore implements Store {
  private revision = 0;
  private oldest = 0;
  private readonly entries = new Map<string, Entry>();
  private readonly history = new Map<string, Job>();
  private readonly commitOfJob = new Map<string, Commit>();
  private readonly makers = new Map<number, string>();
  private readonly facts = new Map<string, Fact>();

  async load(): Promise<StoredState> {
    const jobs = this.newestFirst();
    return structuredClone({
      revision: this.revision,
      oldest: this.oldest,
      entries: [...this.entries.values()],
      lastJob: Number(jobs[0]?.id ?? 0),
      unfinished: jobs.filter(isOpen).reverse(),
      facts: [...this.facts.values()].filter(
        ({ kind, key }) => kind !== REQUEST || this.history.get(key)?.status === 'WAITING',
      ),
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

  async request(job: string): Promise<unknown> {
    return this.facts.get(`${REQUEST}\n${job}`)?.value;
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
    return this.commitOfJob.get(job)?.changes.slice(offset, offset + limit) ?? [];
  }

  async *commits({ after, upTo, path }: Span): AsyncIterable<Commit> {
    for (let revision = after + 1; revision <= upTo; revision++) {
      const commit = this.commitAt(revision, path);
      if (commit) yield commit;
    }
  }

  async revisionsOf(path: string, upTo: number, limit: number): Promise<number[]> {
    const found: number[] = [];
    for (let revision = upTo; revision > 0 && found.length < limit; revision--)
      if (this.commitAt(revision, path)) found.push(revision);
    return found;
  }

  async prune({ before, keepAfter }: Retention): Promise<number> {
    for (const job of this.newestFirst().slice(1)) {
      const { id, finishedAt = before, revision = 0 } = job;
      if (isOpen(job) || finishedAt >= before || revision > keepAfter) continue;
      this.history.delete(id);
      this.commitOfJob.delete(id);
      this.facts.delete(`${REQUEST}\n${id}`);
      if (this.makers.get(revision) === id) this.makers.delete(revision);
      this.oldest = Math.max(this.oldest, revision);
    }
    return this.oldest;
  }

  private commitAt(revision: number, path: string | undefined): Commit | undefined {
    const commit = this.commitOfJob.get(this.makers.get(revision) ?? '');
    if (!commit || !path) return commit;
    const changes = commit.changes.filter((change) => isWithin(change, path));
    return changes.length > 0 ? { ...commit, changes } : undefined;
  }

  private commit({ job, stamp, changes }: Commit): void {
    this.revision = stamp.revision;
    this.commitOfJob.set(job, { job, stamp, changes });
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
