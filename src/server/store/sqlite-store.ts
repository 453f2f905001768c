import { setImmediate } from 'node:timers/promises';
import type { Database, Statement } from 'better-sqlite3';
import { isWithin } from '../../config/changes.ts';
import type { Job } from '../../config/job.ts';
import type { Change } from '../../config/tree.ts';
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
} from '../../controller/store/store.ts';
import { type Log, messageOf } from '../../runtime/log.ts';
import { GroupCommit } from './group-commit.ts';
import { History } from './history.ts';
import { fromKey, toKey } from './key-text.ts';
import { isJobId, type Page, pageOf, partsOf } from './pages.ts';
import { PathIndex } from './path-index.ts';
import { pruneSome } from './retention.ts';
import { SqliteAudit } from './sqlite-audit.ts';

const FOLD_DELAY_MS = 1000;
/** A few milliseconds of work, with as much rest after it, so that switches and requests never wait for long. */
const FOLD_CHANGES = 2000;
const FOLD_REST_MS = 10;

const JOB_FILTERS = { before: 'id < :before', status: 'status = :status', user: 'user = :user' } as const;

/** Spelled as in the index `jobs_unconfirmed`, or SQLite would not use that. */
const UNCONFIRMED = "job ->> '$.confirmation.state' IN ('awaited', 'undoing')";
const OPEN = `id IN (SELECT id FROM jobs WHERE status IN ('WAITING', 'INPROGRESS')
  UNION SELECT id FROM jobs INDEXED BY jobs_unconfirmed WHERE ${UNCONFIRMED} AND status = 'FINISHED')`;

/** Spelled as ranges of the index, so that the requests of a long history are not read. */
const LOADED = `id IN (SELECT id FROM facts WHERE kind < '${REQUEST}' UNION ALL SELECT id FROM facts WHERE kind > '${REQUEST}'
  UNION ALL SELECT id FROM facts WHERE kind = '${REQUEST}' AND key IN (SELECT cast(id AS TEXT) FROM jobs WHERE status = 'WAITING'))`;

export type FactRow = Record<keyof Fact, string>;

export function factOf({ kind, key, value }: FactRow): Fact {
  return { kind, key: fromKey(key), value: JSON.parse(value) };
}

export class SqliteStore implements Store {
  readonly audit: SqliteAudit;
  private readonly history: History;
  private readonly index: PathIndex;
  private readonly group: GroupCommit;
  private readonly putJob: Statement<[id: number, status: string, user: string, job: string]>;
  private readonly getJob: Statement<[id: number], string>;
  private readonly putFact: Statement<[kind: string, key: string, value: string]>;
  private readonly removeFact: Statement<[kind: string, key: string]>;
  private folding?: NodeJS.Timeout;

  constructor(
    private readonly database: Database,
    private readonly log: Log,
  ) {
    this.history = new History(database);
    this.index = new PathIndex(database);
    this.group = new GroupCommit(database);
    this.audit = new SqliteAudit(database, (statements) => this.group.write(statements));
    this.putJob = database.prepare('INSERT OR REPLACE INTO jobs VALUES (?, ?, ?, ?)');
    this.getJob = database.prepare<[number], string>('SELECT job FROM jobs WHERE id = ?').pluck();
    this.putFact = database.prepare(
      'INSERT INTO facts (kind, key, value) VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET value = excluded.value',
    );
    this.removeFact = database.prepare('DELETE FROM facts WHERE kind = ? AND key = ?');
  }

  async load(): Promise<StoredState> {
    const facts = this.database
      .prepare<[], FactRow>(`SELECT kind, key, value FROM facts WHERE ${LOADED} ORDER BY id`)
      .all();
    this.foldAfter(FOLD_DELAY_MS);
    return {
      ...this.history.config(),
      oldest: this.oldest(),
      lastJob: this.database.prepare<[], number>('SELECT max(id) FROM jobs').pluck().get() ?? 0,
      unfinished: this.selectJobs(`${OPEN} ORDER BY id`),
      facts: facts.map(factOf),
    };
  }

  /** Jobs and facts are turned to text at once. Changes stay as they are, so their pages are made over several turns. */
  async write({ jobs = [], commits = [], facts = [] }: StoreWrite): Promise<void> {
    const jobRows = jobs.map((job) => [Number(job.id), job.status, job.user, JSON.stringify(job)] as const);
    const parts = commits.flatMap(partsOf);
    const pages: Page[] = [];
    const addPage = (): boolean => {
      const part = parts[pages.length];
      return part !== undefined && pages.push(pageOf(part)) < parts.length;
    };
    const factRows = facts.map(({ kind, key, value }) => ({
      kind,
      key: toKey(key),
      json: value === undefined ? undefined : JSON.stringify(value),
    }));
    await this.group.write(() => {
      for (const { kind, key, json } of factRows) {
        if (json === undefined) this.removeFact.run(kind, key);
        else this.putFact.run(kind, key, json);
      }
      for (const row of jobRows) this.putJob.run(...row);
      while (addPage());
      for (const page of pages) this.history.append(page);
      if (pages.length > 0) this.foldAfter(FOLD_DELAY_MS);
    }, addPage);
  }

  async job(id: string): Promise<Job | undefined> {
    const json = isJobId(id) ? this.getJob.get(Number(id)) : undefined;
    return json === undefined ? undefined : JSON.parse(json);
  }

  async request(job: string): Promise<unknown> {
    const select = this.database.prepare<string[], string>('SELECT value FROM facts WHERE kind = ? AND key = ?');
    const json = select.pluck().get(REQUEST, job);
    return json && JSON.parse(json);
  }

  async jobOfRevision(revision: number): Promise<Job | undefined> {
    return this.job(String(this.history.maker(revision)));
  }

  async jobs(query: JobQuery): Promise<Job[]> {
    const filters = (['before', 'status', 'user'] as const).filter((name) => query[name] !== undefined);
    const where = filters.map((name) => JOB_FILTERS[name]).join(' AND ') || 'TRUE';
    return this.selectJobs(`${where} ORDER BY id DESC LIMIT :limit`, query);
  }

  async changes(job: string, offset: number, limit: number): Promise<Change[]> {
    return isJobId(job) ? this.history.changes(Number(job), offset, limit) : [];
  }

  async *commits({ after, upTo, path }: Span): AsyncIterable<Commit> {
    const pages = path ? (await this.wholeIndex()).pages(path, after, upTo) : this.history.pages(after, upTo);
    for (const id of pages) {
      const commit = this.history.page(id);
      yield path ? { ...commit, changes: commit.changes.filter((change) => isWithin(change, path)) } : commit;
    }
  }

  async revisionsOf(path: string, upTo: number, limit: number): Promise<number[]> {
    return (await this.wholeIndex()).revisions(path, upTo, limit);
  }

  async prune(retention: Retention): Promise<number> {
    const before = this.oldest();
    while (pruneSome(this.database, retention)) await setImmediate();
    const oldest = this.oldest();
    if (oldest > before) this.database.prepare('DELETE FROM touches WHERE revision <= ?').run(oldest);
    this.database.prepare('DELETE FROM audit WHERE at < ?').run(retention.before);
    return oldest;
  }

  /** Finishes the writes that wait, and closes the database. */
  close(): void {
    this.group.close();
    clearTimeout(this.folding);
    this.database.close();
  }

  private oldest(): number {
    return this.database.prepare<[], number>('SELECT oldest FROM state').pluck().get() ?? 0;
  }

  private async wholeIndex(): Promise<PathIndex> {
    while (this.index.extend(FOLD_CHANGES)) await setImmediate();
    return this.index;
  }

  private selectJobs(condition: string, parameters: object = {}): Job[] {
    const select = this.database.prepare<[object], string>(`SELECT job FROM jobs WHERE ${condition}`).pluck();
    return select.all({ ...parameters }).map((json) => JSON.parse(json));
  }

  private foldAfter(milliseconds: number): void {
    this.folding ??= setTimeout(() => {
      this.folding = undefined;
      try {
        if (this.history.fold(FOLD_CHANGES) || this.index.extend(FOLD_CHANGES)) this.foldAfter(FOLD_REST_MS);
      } catch (error) {
        this.log.warn({ reason: messageOf(error) }, 'Could not fold history into the config table; nothing is lost');
      }
    }, milliseconds).unref();
  }
}
