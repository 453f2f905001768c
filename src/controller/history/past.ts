/** What config was, and what has become of it: read from the store's history. */
import { attributesWritten, isSame, type Named, pathOf } from '../../config/changes.ts';
import { JobError } from '../../config/errors.ts';
import { isInDatabase } from '../../config/hosts.ts';
import type { Job } from '../../config/job.ts';
import type { Wholesale } from '../../config/request.ts';
import { type Change, type Config, type ConfigReader, Draft, readObject } from '../../config/tree.ts';
import type { Clock } from '../../runtime/clock.ts';
import type { Span, Store } from '../store/store.ts';

const CHANGES_PER_TURN = 4000;

export interface PastParts {
  readonly config: Config;
  readonly store: Store;
  readonly clock: Clock;
}

export class Past {
  /** History has been dropped up to this revision. */
  oldest = 0;

  constructor(private readonly parts: PastParts) {}

  get revision(): number {
    return this.parts.config.revision;
  }

  require(revision: number, place = ''): void {
    if (revision > this.revision)
      throw new JobError(place, `there is no revision ${revision} yet; config is at ${this.revision}`, 'missing');
    if (revision < this.oldest)
      throw new JobError(
        place,
        `revision ${revision} is older than the history that is kept, which starts at ${this.oldest}`,
        'missing',
      );
  }

  /** Each entry that was written in the span, with its first `before` and its last `after`. They may be the same. */
  async netChanges(span: Span): Promise<Change[]> {
    this.require(span.after);
    const net = new Map<string, Change>();
    let sinceTurn = 0;
    for await (const { changes } of this.parts.store.commits(span)) {
      for (const change of changes) {
        const key = `${change.foreign ? 'foreign' : ''} ${pathOf(change)}`;
        const first = net.get(key);
        net.set(key, first ? { ...change, before: first.before } : change);
      }
      sinceTurn += 1 + changes.length;
      if (sinceTurn < CHANGES_PER_TURN) continue;
      sinceTurn = 0;
      await this.parts.clock.breathe();
    }
    return [...net.values()];
  }

  /** What leads from one revision to another, forwards or backwards. */
  async diff(from: number, to: number, path?: string): Promise<Change[]> {
    this.require(from, 'from');
    this.require(to, 'to');
    const net = await this.netChanges({ after: Math.min(from, to), upTo: Math.max(from, to), path });
    const real = net.filter(({ before, after }) => !isSame(before, after));
    return from <= to ? real : real.map((change) => ({ ...change, before: change.after, after: change.before }));
  }

  /** It lies over today's config, so `read` must be done before another job lands. */
  async readAt<T>(revision: number, read: (config: ConfigReader) => T): Promise<T> {
    this.require(revision, 'revision');
    const spans: Change[][] = [];
    for (let after = revision; after < this.revision; ) {
      const upTo = this.revision;
      spans.unshift(await this.netChanges({ after, upTo }));
      after = upTo;
    }
    if (spans.length === 0) return read(this.parts.config);
    const then = new Draft(this.parts.config);
    for (const { parent, name, before, foreign } of spans.flat()) if (!foreign) then.put(parent, name, before);
    return read(then);
  }

  /** The jobs that made revisions, newest first; with a path, those that wrote it or anything that it holds. */
  async revisions(before: number, limit: number, path?: string): Promise<Job[]> {
    const { store } = this.parts;
    const upTo = Math.min(before - 1, this.revision);
    const numbers = path
      ? await store.revisionsOf(path, upTo, limit)
      : Array.from({ length: Math.min(limit, upTo) }, (_, index) => upTo - index);
    const jobs = await Promise.all(numbers.map((revision) => store.jobOfRevision(revision)));
    return jobs.filter((job) => job !== undefined);
  }

  /** The last job after a revision that changed the entry, or one of these attributes of it. */
  async lastToChange(entry: Named, after: number, attributes?: readonly string[]): Promise<Job | undefined> {
    const path = pathOf(entry);
    const counts = (change: Change): boolean =>
      pathOf(change) === path &&
      !isSame(change.before, change.after) &&
      (!attributes || (attributesWritten(change)?.some((one) => attributes.includes(one)) ?? true));
    let last: string | undefined;
    for await (const { job, changes } of this.parts.store.commits({ after, upTo: this.revision, path }))
      if (changes.some(counts)) last = job;
    return last === undefined ? undefined : this.parts.store.job(last);
  }

  async changesOf({ revision = 0, changes }: Job): Promise<Change[]> {
    return changes ? this.netChanges({ after: revision - 1, upTo: revision }) : [];
  }

  /** The changes that a step takes back, and the revision that they led to. A restore leaves checkpoints and hosts' databases alone. */
  async toTakeBack(
    step: Extract<Wholesale, { method: 'revert' | 'restore' }>,
  ): Promise<{ since: number; changes: Change[] }> {
    if (step.method === 'revert') {
      const id = String(step.params.job);
      const job = await this.parts.store.job(id);
      if (!job) throw new JobError('revert', `there is no job ${id}`, 'missing');
      if (job.status !== 'FINISHED')
        throw new JobError('revert', `job ${id} is ${job.status}, and has changed nothing`);
      return { since: job.revision ?? 0, changes: await this.changesOf(job) };
    }
    const { checkpoint = '', revision = this.revisionNamed(checkpoint) } = step.params;
    this.require(revision, 'restore');
    const since = this.revision;
    const changes = await this.netChanges({ after: revision, upTo: since });
    return {
      since,
      changes: changes.filter((change) => !change.name.startsWith('checkpoint:') && !isInDatabase(change)),
    };
  }

  private revisionNamed(checkpoint: string): number {
    const { config } = this.parts;
    const name = `checkpoint:${checkpoint}`;
    const { revision } = readObject(config, '', 'checkpoint', checkpoint) ?? {};
    if (revision === undefined) throw new JobError(name, 'no such object', 'missing');
    if (revision >= (config.stamp('', name)?.revision ?? 0))
      throw new JobError(name, `it was imported, and revision ${revision} is of another Weft's history`);
    return revision;
  }
}
