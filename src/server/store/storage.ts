/** All that a server keeps, wherever it keeps it. */
import type pg from 'pg';
import type { AccountStore } from '../../api/access/account-store.ts';
import type { AuditStore } from '../../api/access/audit-store.ts';
import type { Store } from '../../controller/store/store.ts';
import type { Log } from '../../runtime/log.ts';
import { claimUse, openDatabase } from './database.ts';
import { PostgresAccounts, PostgresAudit } from './postgres/postgres-accounts.ts';
import { PostgresStore, type Writer } from './postgres/postgres-store.ts';
import { SqliteAccounts } from './sqlite-accounts.ts';
import { SqliteStore } from './sqlite-store.ts';

export interface Storage {
  readonly store: Store;
  readonly accounts: AccountStore;
  readonly audit: AuditStore;
  /** Marks it as a demo's or a real network's at its first use, and gives the mark that it has. */
  claimUse(use: string): Promise<string | undefined>;
}

/** Without a folder, it is in memory. */
export function sqliteStorage(folder: string | undefined, log: Log): Storage & { close(): void } {
  const database = openDatabase(folder);
  const store = new SqliteStore(database, log);
  return {
    store,
    accounts: new SqliteAccounts(database),
    audit: store.audit,
    claimUse: async (use) => claimUse(database, use),
    close: () => store.close(),
  };
}

export function postgresStorage(pool: pg.Pool, writer: Writer): Storage {
  return {
    store: new PostgresStore(pool, writer),
    accounts: new PostgresAccounts(pool),
    audit: new PostgresAudit(pool),
    claimUse: async (use) =>
      (await pool.query('UPDATE weft.state SET use = coalesce(use, $1) RETURNING use', [use])).rows[0]?.use,
  };
}
