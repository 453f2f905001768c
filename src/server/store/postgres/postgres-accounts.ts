/** Users and the audit log. Any Weft on the database may write them, and so may `weft user`. */
import type pg from 'pg';
import type { Account, AccountStore, Credential } from '../../../api/access/account-store.ts';
import type { AuditEntry, AuditQuery, AuditStore } from '../../../api/access/audit-store.ts';
import { inTransaction, LOCKS, type Queryable, quoted } from './schema.ts';

async function selectJson<T>(client: Queryable, text: string, values: unknown[] = []): Promise<T[]> {
  const { rows } = await client.query<[string]>({ text, values, rowMode: 'array' });
  return rows.map(([json]) => JSON.parse(json));
}

export async function allAccounts(client: Queryable): Promise<Account[]> {
  const accounts = await selectJson<Account>(client, 'SELECT account FROM weft.accounts');
  return accounts.sort((a, b) => (a.name < b.name ? -1 : 1));
}

export function allCredentials(client: Queryable): Promise<Credential[]> {
  return selectJson(client, 'SELECT credential FROM weft.credentials ORDER BY number');
}

export async function putAccount(client: Queryable, account: Account): Promise<void> {
  await client.query(
    'INSERT INTO weft.accounts VALUES ($1, $2) ON CONFLICT (name) DO UPDATE SET account = excluded.account',
    [quoted(account.name), JSON.stringify(account)],
  );
}

export async function putCredential(client: Queryable, credential: Credential): Promise<void> {
  const { id, kind, digest, user, expiresAt } = credential;
  await client.query(
    'INSERT INTO weft.credentials (id, kind, digest, username, expires_at, credential) VALUES ($1, $2, $3, $4, $5, $6)',
    [quoted(id), kind, digest, quoted(user), expiresAt, JSON.stringify(credential)],
  );
}

export async function putAudit(client: Queryable, entries: readonly AuditEntry[]): Promise<void> {
  await client.query(
    'INSERT INTO weft.audit (at, username, entry) SELECT * FROM unnest($1::float8[], $2::text[], $3::text[])',
    [
      entries.map(({ at }) => at),
      entries.map(({ user }) => quoted(user)),
      entries.map((entry) => JSON.stringify(entry)),
    ],
  );
}

export class PostgresAccounts implements AccountStore {
  constructor(private readonly pool: pg.Pool) {}

  async account(name: string): Promise<Account | undefined> {
    return (
      await selectJson<Account>(this.pool, 'SELECT account FROM weft.accounts WHERE name = $1', [quoted(name)])
    )[0];
  }

  accounts(): Promise<Account[]> {
    return allAccounts(this.pool);
  }

  reviseAccount(
    name: string,
    revise: (all: readonly Account[]) => Account | undefined,
    keepsSession = '',
  ): Promise<void> {
    return inTransaction(this.pool, async (client) => {
      await client.query('SELECT pg_advisory_xact_lock($1, $2)', [LOCKS.space, LOCKS.accounts]);
      const all = await allAccounts(client);
      const next = revise(all);
      if (next?.passwordHash !== all.find((account) => account.name === name)?.passwordHash)
        await client.query("DELETE FROM weft.credentials WHERE username = $1 AND kind = 'session' AND id != $2", [
          quoted(name),
          keepsSession,
        ]);
      if (next) await putAccount(client, { ...next, name });
      else await client.query('DELETE FROM weft.accounts WHERE name = $1', [quoted(name)]);
    });
  }

  async credential(digest: string): Promise<Credential | undefined> {
    return (
      await selectJson<Credential>(this.pool, 'SELECT credential FROM weft.credentials WHERE digest = $1', [digest])
    )[0];
  }

  tokens(kind: Credential['kind'] = 'token'): Promise<Credential[]> {
    return selectJson(this.pool, 'SELECT credential FROM weft.credentials WHERE kind = $1 ORDER BY number', [kind]);
  }

  addCredential(credential: Credential): Promise<void> {
    return inTransaction(this.pool, async (client) => {
      await client.query('DELETE FROM weft.credentials WHERE expires_at <= $1', [credential.createdAt]);
      await putCredential(client, credential);
    });
  }

  async removeCredential(id: string): Promise<void> {
    await inTransaction(this.pool, (client) =>
      client.query('DELETE FROM weft.credentials WHERE id = $1', [quoted(id)]),
    );
  }
}

export class PostgresAudit implements AuditStore {
  constructor(private readonly pool: pg.Pool) {}

  append(entries: readonly AuditEntry[]): Promise<void> {
    return inTransaction(this.pool, (client) => putAudit(client, entries));
  }

  async entries({ before, user, limit }: AuditQuery): ReturnType<AuditStore['entries']> {
    const { rows } = await this.pool.query<{ id: number; entry: string }>(
      `SELECT id, entry FROM weft.audit WHERE ($1::bigint IS NULL OR id < $1) AND ($2::text IS NULL OR md5(username) = md5($2))
       ORDER BY id DESC LIMIT $3`,
      [before, user === undefined ? null : quoted(user), limit],
    );
    return rows.map(({ id, entry }) => ({ id, ...JSON.parse(entry) }));
  }
}
