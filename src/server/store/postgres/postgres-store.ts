import type pg from 'pg';
import { isWithin } from '../../../config/changes.ts';
import type { Job } from '../../../config/job.ts';
import type { Change, Entry, Stamp } from '../../../config/tree.ts';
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
} from '../../../controller/store/store.ts';
import { CHANGES_PER_PAGE, changesIn, commitOf, isJobId, type Page } from '../pages.ts';
import { ROWS_AT_ONCE, type Statement, statementsOf } from './rows.ts';
import { inTransaction, ONE_MOMENT, type Queryable, quoted } from './schema.ts';

/** Runs statements as one transaction. Only the leader has one. */
export type Writer = (statements: Iterable<Statement>) => Promise<void>;

const PAGES_AT_ONCE = 200;
const JOBS_AT_ONCE = 100;

/** A request's key among the facts, as `quoted` spells it: how it begins, and the whole for the job `id`. */
const REQUESTS = `["${REQUEST}",`;
const REQUEST_KEY = `'${REQUESTS}"' || id || '"]'`;

export type KeyedRow = { key: string; value: string };

export class PostgresStore implements Store {
  constructor(
    private readonly pool: pg.Pool,
    private readonly writer: Writer,
  ) {}

  load(): Promise<StoredState> {
    return inTransaction(this.pool, readState, ONE_MOMENT);
  }

  async write(write: StoreWrite): Promise<void> {
    await this.writer(statementsOf(write));
  }

  async job(id: string): Promise<Job | undefined> {
    return isJobId(id) ? (await selectJobs(this.pool, 'id = $1', [id]))[0] : undefined;
  }

  async request(job: string): Promise<unknown> {
    const { rows } = await this.pool.query<KeyedRow>('SELECT key, value FROM weft.facts WHERE md5(key) = md5($1)', [
      quoted(REQUEST, job),
    ]);
    return rows.map(factIn)[0]?.value;
  }

  /** A job that changes nothing has the revision of the job before it. */
  async jobOfRevision(revision: number): Promise<Job | undefined> {
    const maker = "SELECT job FROM weft.history WHERE revision = $1 AND changes != '[]' ORDER BY id LIMIT 1";
    return (await selectJobs(this.pool, `id = (${maker})`, [revision]))[0];
  }

  jobs({ before, status, user, limit }: JobQuery): Promise<Job[]> {
    const conditions =
      '($1::bigint IS NULL OR id < $1) AND ($2::text IS NULL OR status = $2) AND ($3::text IS NULL OR md5(username) = md5($3))';
    return selectJobs(this.pool, `${conditions} ORDER BY id DESC LIMIT $4`, [
      before,
      status,
      user === undefined ? null : quoted(user),
      limit,
    ]);
  }

  async changes(job: string, offset: number, limit: number): Promise<Change[]> {
    if (!isJobId(job)) return [];
    const { rows } = await this.pool.query<Page>(
      'SELECT * FROM weft.history WHERE job = $1 AND first > $2::bigint AND first < $3::bigint ORDER BY first',
      [job, offset - CHANGES_PER_PAGE, offset + limit],
    );
    return changesIn(rows, offset, limit);
  }

  async *commits({ after, upTo, path }: Span): AsyncIterable<Commit> {
    const { rows: ids } = await this.pool.query<{ id: number }>(
      path
        ? 'SELECT page AS id FROM weft.touches WHERE path = md5($3)::uuid AND revision > $1 AND revision <= $2 ORDER BY revision, page'
        : 'SELECT id FROM weft.history WHERE revision > $1 AND revision <= $2 ORDER BY revision, id',
      path ? [after, upTo, quoted(path)] : [after, upTo],
    );
    for (let start = 0; start < ids.length; start += PAGES_AT_ONCE) {
      const some = ids.slice(start, start + PAGES_AT_ONCE).map(({ id }) => id);
      const { rows } = await this.pool.query<Page>(
        'SELECT * FROM weft.history WHERE id = ANY ($1) ORDER BY revision, id',
        [some],
      );
      for (const commit of rows.map(commitOf))
        yield path ? { ...commit, changes: commit.changes.filter((change) => isWithin(change, path)) } : commit;
    }
  }

  async revisionsOf(path: string, upTo: number, limit: number): Promise<number[]> {
    const { rows } = await this.pool.query<{ revision: number }>(
      'SELECT DISTINCT revision FROM weft.touches WHERE path = md5($1)::uuid AND revision <= $2 ORDER BY revision DESC LIMIT $3',
      [quoted(path), upTo, limit],
    );
    return rows.map(({ revision }) => revision);
  }

  async prune({ before, keepAfter }: Retention): Promise<number> {
    await this.inBatches(
      `SELECT id AS key FROM weft.jobs WHERE NOT open AND ended_at < $1 AND coalesce(revision, 0) <= $2
         AND id < (SELECT max(id) FROM weft.jobs) ORDER BY id LIMIT ${JOBS_AT_ONCE}`,
      [before, keepAfter],
      `WITH gone AS (DELETE FROM weft.jobs WHERE id = ANY ($1) AND NOT open RETURNING id, revision),
         pages AS (DELETE FROM weft.history WHERE job IN (SELECT id FROM gone)),
         requests AS (DELETE FROM weft.facts WHERE md5(key) IN (SELECT md5(${REQUEST_KEY}) FROM gone))
       UPDATE weft.state SET oldest = greatest(oldest, (SELECT max(revision) FROM gone))`,
    );
    const stale = 'revision <= (SELECT oldest FROM weft.state)';
    await this.inBatches(
      `SELECT ctid AS key FROM weft.touches WHERE ${stale} LIMIT ${ROWS_AT_ONCE}`,
      [],
      `DELETE FROM weft.touches WHERE ctid = ANY ($1) AND ${stale}`,
    );
    await this.inBatches(
      `SELECT id AS key FROM weft.audit WHERE at < $1 LIMIT ${ROWS_AT_ONCE}`,
      [before],
      'DELETE FROM weft.audit WHERE id = ANY ($1)',
    );
    return (await this.pool.query('SELECT oldest FROM weft.state')).rows[0].oldest;
  }

  /** The search is left to the pool, so that no job's write waits for it. */
  private async inBatches(find: string, values: unknown[], remove: string): Promise<void> {
    for (;;) {
      const { rows } = await this.pool.query<{ key: unknown }>(find, values);
      if (rows.length === 0) return;
      await this.writer([{ text: remove, values: [rows.map(({ key }) => key)] }]);
    }
  }
}

async function selectJobs(client: Queryable, condition: string, values: unknown[] = []): Promise<Job[]> {
  const { rows } = await client.query<{ job: string }>(`SELECT job FROM weft.jobs WHERE ${condition}`, values);
  return rows.map(({ job }) => JSON.parse(job));
}

export function factIn(row: KeyedRow): Fact {
  const [kind, key] = JSON.parse(row.key);
  return { kind, key, value: JSON.parse(row.value) };
}

export async function readState(client: Queryable): Promise<StoredState> {
  const {
    rows: [state],
  } = await client.query(
    'SELECT revision, oldest, coalesce((SELECT max(id) FROM weft.jobs), 0) AS "lastJob" FROM weft.state',
  );
  const entries = await client.query<KeyedRow & Stamp>('SELECT key, value, revision, at FROM weft.entries ORDER BY id');
  const facts = await client.query<KeyedRow>(
    `SELECT key, value FROM weft.facts
     WHERE NOT starts_with(key, '${REQUESTS}') OR key IN (SELECT ${REQUEST_KEY} FROM weft.jobs WHERE status = 'WAITING') ORDER BY id`,
  );
  // The entries of one job share one stamp, to save memory.
  const stamps = new Map<number, Stamp>();
  return {
    ...state,
    entries: entries.rows.map(({ key, value, revision, at }): Entry => {
      const [parent, name] = JSON.parse(key);
      const stamp = stamps.get(revision) ?? { revision, at };
      stamps.set(revision, stamp);
      return { parent, name, value: JSON.parse(value), stamp };
    }),
    unfinished: await selectJobs(client, 'open ORDER BY id'),
    facts: facts.rows.map(factIn),
  };
}
