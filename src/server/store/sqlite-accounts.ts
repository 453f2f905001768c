import type { Database, Statement } from 'better-sqlite3';
import type { Account, AccountStore, Credential } from '../../api/access/account-store.ts';

const ACCOUNTS = 'SELECT name, role, password_hash AS passwordHash FROM accounts';
const CREDENTIALS =
  'SELECT id, kind, digest, user, label, created_at AS createdAt, expires_at AS expiresAt FROM credentials';

type CredentialRow = Omit<Credential, 'expiresAt'> & { expiresAt: number | null };

export class SqliteAccounts implements AccountStore {
  private readonly getAccount: Statement<[name: string], Account>;
  private readonly getCredential: Statement<[digest: string], CredentialRow>;

  private readonly seenThisTurn = new Map<string, Account | undefined>();

  constructor(private readonly database: Database) {
    this.getAccount = database.prepare(`${ACCOUNTS} WHERE name = ?`);
    this.getCredential = database.prepare(`${CREDENTIALS} WHERE digest = ?`);
  }

  async account(name: string): Promise<Account | undefined> {
    // Another process may change an account at any time, but requests that came in together can share one look.
    if (this.seenThisTurn.size === 0) setImmediate(() => this.seenThisTurn.clear());
    if (!this.seenThisTurn.has(name)) this.seenThisTurn.set(name, this.getAccount.get(name));
    return this.seenThisTurn.get(name);
  }

  async accounts(): Promise<Account[]> {
    return this.allAccounts();
  }

  async reviseAccount(
    name: string,
    revise: (all: readonly Account[]) => Account | undefined,
    keepsSession = '',
  ): Promise<void> {
    this.seenThisTurn.clear();
    this.atomically(() => {
      const next = revise(this.allAccounts());
      if (!next) return this.run('DELETE FROM accounts WHERE name = ?', name);
      if (next.passwordHash !== this.getAccount.get(name)?.passwordHash) {
        this.run("DELETE FROM credentials WHERE user = ? AND kind = 'session' AND id != ?", name, keepsSession);
      }
      this.run(
        `INSERT INTO accounts VALUES (:name, :role, :passwordHash)
         ON CONFLICT DO UPDATE SET role = excluded.role, password_hash = excluded.password_hash`,
        { ...next, name },
      );
    });
  }

  async credential(digest: string): Promise<Credential | undefined> {
    const row = this.getCredential.get(digest);
    return row && credentialOf(row);
  }

  async tokens(wanted: Credential['kind'] = 'token'): Promise<Credential[]> {
    return this.credentials().filter(({ kind }) => kind === wanted);
  }

  async addCredential(credential: Credential): Promise<void> {
    const row: CredentialRow = { ...credential, expiresAt: credential.expiresAt ?? null };
    this.atomically(() => {
      this.run('DELETE FROM credentials WHERE expires_at <= ?', credential.createdAt);
      this.run('INSERT INTO credentials VALUES (:id, :kind, :digest, :user, :label, :createdAt, :expiresAt)', row);
    });
  }

  async removeCredential(id: string): Promise<void> {
    this.run('DELETE FROM credentials WHERE id = ?', id);
  }

  /** Sessions too, oldest first. */
  credentials(): Credential[] {
    return this.database.prepare<[], CredentialRow>(`${CREDENTIALS} ORDER BY rowid`).all().map(credentialOf);
  }

  private allAccounts(): Account[] {
    return this.database.prepare<[], Account>(`${ACCOUNTS} ORDER BY name`).all();
  }

  private atomically(statements: () => void): void {
    this.database.transaction(statements).immediate();
  }

  private run(sql: string, ...parameters: unknown[]): void {
    this.database.prepare(sql).run(...parameters);
  }
}

function credentialOf(row: CredentialRow): Credential {
  return { ...row, expiresAt: row.expiresAt ?? undefined };
}
