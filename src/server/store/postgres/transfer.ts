/** Copies a whole store between PostgreSQL and an SQLite file. */
import type { Database } from 'better-sqlite3';
import type pg from 'pg';
import { silentLog } from '../../../runtime/log.ts';
import { openFile } from '../database.ts';
import { History } from '../history.ts';
import type { Page } from '../pages.ts';
import { SqliteAccounts } from '../sqlite-accounts.ts';
import { type FactRow, factOf, SqliteStore } from '../sqlite-store.ts';
import { allAccounts, allCredentials, putAccount, putAudit, putCredential } from './postgres-accounts.ts';
import { factIn, type KeyedRow, readState } from './postgres-store.ts';
import { putEntries, putFacts, putJobs, putPage, type Statement } from './rows.ts';
import { inTransaction, LOCKS, ONE_MOMENT, openPool, type Queryable } from './schema.ts';

const ROWS_AT_ONCE = 500;
const TABLES = ['jobs', 'history', 'touches', 'entries', 'facts', 'credentials', 'accounts', 'audit'];

interface Ends {
  readonly client: Queryable;
  readonly database: Database;
  readonly store: SqliteStore;
  readonly users: SqliteAccounts;
}

async function between(
  url: string,
  file: string,
  way: 'from' | 'to',
  copy: (ends: Ends) => Promise<void>,
): Promise<void> {
  const pool = await openPool(url, way === 'to');
  const database = openFile(file);
  const store = new SqliteStore(database, silentLog);
  try {
    const work = async (client: Queryable): Promise<void> => {
      await client.query('SET LOCAL idle_in_transaction_session_timeout = 0');
      await copy({ client, database, store, users: new SqliteAccounts(database) });
    };
    await inTransaction(pool, work, way === 'from' ? ONE_MOMENT : undefined);
  } finally {
    store.close();
    await pool.end();
  }
}

export function copyFromPostgres(url: string, file: string): Promise<void> {
  return between(url, file, 'from', async ({ client, database, store, users }) => {
    async function* rowsOf<Row extends pg.QueryResultRow>(table: string): AsyncIterable<Row[]> {
      for (let after = 0; ; ) {
        const { rows } = await client.query<Row>(
          `SELECT * FROM weft.${table} WHERE id > $1 ORDER BY id LIMIT ${ROWS_AT_ONCE}`,
          [after],
        );
        if (rows.length === 0) return;
        after = rows.at(-1)?.id;
        yield rows;
      }
    }
    const { entries, revision, oldest } = await readState(client);
    const {
      rows: [{ use }],
    } = await client.query('SELECT use FROM weft.state');
    const history = new History(database);
    for await (const rows of rowsOf<KeyedRow>('facts')) await store.write({ facts: rows.map(factIn) });
    for await (const rows of rowsOf<{ job: string }>('jobs'))
      await store.write({ jobs: rows.map(({ job }) => JSON.parse(job)) });
    for await (const rows of rowsOf<{ entry: string }>('audit'))
      await store.audit.append(rows.map(({ entry }) => JSON.parse(entry)));
    for await (const pages of rowsOf<Page>('history'))
      database.transaction(() => pages.map((page) => history.append(page)))();
    history.replaceConfig(entries, revision);
    database.prepare('UPDATE state SET use = ?, oldest = ?').run(use, oldest);
    for (const account of await allAccounts(client)) await users.reviseAccount(account.name, () => account);
    for (const credential of await allCredentials(client)) await users.addCredential(credential);
  });
}

/** The generation stays as it is, since switches remember it. */
export function copyToPostgres(file: string, url: string, force: boolean): Promise<void> {
  return between(url, file, 'to', async ({ client, database, store, users }) => {
    const run = async (statements: readonly Statement[]): Promise<void> => {
      for (const { text, values } of statements) await client.query(text, [...values]);
    };
    function* rowsOf<Row>(table: string): Iterable<Row[]> {
      const select = database.prepare<[number], Row & { id: number }>(
        `SELECT * FROM ${table} WHERE id > ? ORDER BY id LIMIT ${ROWS_AT_ONCE}`,
      );
      for (let rows = select.all(0); rows.length > 0; rows = select.all(rows.at(-1)?.id ?? 0)) yield rows;
    }
    const {
      rows: [found],
    } = await client.query(
      'SELECT pg_try_advisory_xact_lock($1, $2) AS free, EXISTS (SELECT FROM weft.jobs) OR EXISTS (SELECT FROM weft.accounts) AS used',
      [LOCKS.space, LOCKS.leader],
    );
    if (!found.free) throw new Error('A Weft is serving that database. Stop all of them first.');
    if (found.used && !force) throw new Error('That database already holds Weft data. Use --force to replace it.');
    // After TRUNCATE, a backup that is under way would find the tables empty.
    for (const table of TABLES) await client.query(`DELETE FROM weft.${table}`);
    const { entries, revision, oldest } = await store.load();
    const use = database.prepare('SELECT use FROM state').pluck().get();
    await client.query('UPDATE weft.state SET use = $1, revision = $2, oldest = $3', [use, revision, oldest]);
    await run(putEntries([...entries]));
    for (const rows of rowsOf<FactRow>('facts')) await run(putFacts(rows.map(factOf)));
    for (const rows of rowsOf<{ job: string }>('jobs')) await run(putJobs(rows.map(({ job }) => JSON.parse(job))));
    for (const rows of rowsOf<{ entry: string }>('audit'))
      await putAudit(
        client,
        rows.map(({ entry }) => JSON.parse(entry)),
      );
    for (const pages of rowsOf<Page>('history')) await run(pages.map((page) => putPage(page)));
    for (const account of await users.accounts()) await putAccount(client, account);
    for (const credential of users.credentials()) await putCredential(client, credential);
  });
}
