import type { Database } from 'better-sqlite3';
import type { AuditEntry, AuditQuery, AuditStore } from '../../api/access/audit-store.ts';

export class SqliteAudit implements AuditStore {
  /** `write` may run statements in the store's next transaction, so that entries need no sync of their own. */
  constructor(
    private readonly database: Database,
    private readonly write = async (statements: () => void): Promise<void> => statements(),
  ) {}

  append(entries: readonly AuditEntry[]): Promise<void> {
    const insert = this.database.prepare('INSERT INTO audit (at, user, entry) VALUES (?, ?, ?)');
    return this.write(() => {
      for (const entry of entries) insert.run(entry.at, entry.user, JSON.stringify(entry));
    });
  }

  async entries({ before = Number.MAX_SAFE_INTEGER, user, limit }: AuditQuery): ReturnType<AuditStore['entries']> {
    return this.database
      .prepare<object, { id: number; entry: string }>(
        `SELECT id, entry FROM audit WHERE id < :before ${user === undefined ? '' : 'AND user = :user'} ORDER BY id DESC LIMIT :limit`,
      )
      .all({ before, user, limit })
      .map(({ id, entry }) => ({ id, ...JSON.parse(entry) }));
  }
}
