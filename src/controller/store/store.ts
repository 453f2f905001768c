import type { Job } from '../../config/job.ts';
import type { Change, Entry, Stamp } from '../../config/tree.ts';

/** A write that did not happen, as on a full disk. */
export class StoreFailure extends Error {
  override readonly name = 'StoreFailure';
}

/** Something that the controller must remember and that is not config: a link, a station, an undo record. */
export interface Fact {
  readonly kind: string;
  readonly key: string;
  /** Any JSON value. In a write, `undefined` removes the fact. */
  readonly value: unknown;
}

/** The kind of fact that is a job's request, under the job's ID. It is pruned with its job. */
export const REQUEST = 'request';

/** A finished job's changes: they become the job's history and, unless foreign, the config. */
export interface Commit {
  readonly job: string;
  readonly stamp: Stamp;
  readonly changes: readonly Change[];
}

export interface StoreWrite {
  /** Added, or replaced by ID. */
  readonly jobs?: readonly Job[];
  readonly commits?: readonly Commit[];
  readonly facts?: readonly Fact[];
}

export interface StoredState {
  readonly revision: number;
  /** History can lead back to this revision, and no further. */
  readonly oldest: number;
  /** In the order in which they were first written. */
  readonly entries: Iterable<Entry>;
  readonly lastJob: number;
  /** WAITING, INPROGRESS and unconfirmed, oldest first. */
  readonly unfinished: readonly Job[];
  /** Of requests, only those of jobs that are WAITING. */
  readonly facts: readonly Fact[];
}

export interface JobQuery {
  /** Only jobs with a lower ID. */
  readonly before?: number;
  readonly status?: Job['status'];
  readonly user?: string;
  readonly limit: number;
}

/** The revisions above `after`, up to and with `upTo`. With a path, only what they did to it and to all that it holds. */
export interface Span {
  readonly after: number;
  readonly upTo: number;
  readonly path?: string;
}

/** Jobs that ended before a time may go, with their history; but not those that made a revision above `keepAfter`. */
export interface Retention {
  readonly before: number;
  readonly keepAfter: number;
}

export interface Store {
  load(): Promise<StoredState>;
  /** All or nothing, in the order of the calls, and on disk when it resolves. Writes that wait together share a sync. */
  write(write: StoreWrite): Promise<void>;
  job(id: string): Promise<Job | undefined>;
  request(job: string): Promise<unknown>;
  /** The job that made the revision. */
  jobOfRevision(revision: number): Promise<Job | undefined>;
  /** Newest first. */
  jobs(query: JobQuery): Promise<Job[]>;
  changes(job: string, offset: number, limit: number): Promise<Change[]>;
  /** Oldest first. A large commit may come in several parts. */
  commits(span: Span): AsyncIterable<Commit>;
  /** The revisions up to `upTo` that wrote the path or anything that it holds, newest first. */
  revisionsOf(path: string, upTo: number, limit: number): Promise<number[]>;
  /** Gives the new `oldest`. The last job stays, and so does one that awaits confirmation. */
  prune(retention: Retention): Promise<number>;
}
