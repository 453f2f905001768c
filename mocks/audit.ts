import type { AuditEntry, AuditQuery, AuditStore } from '../src/api/access/audit-store.ts';

export class MemoryAudit implements AuditStore {
  private readonly all: (AuditEntry & { id: number })[] = [];

  async append(entries: readonly AuditEntry[]): Promise<void> {
    for (const entry of entries) this.all.push({ ...entry, id: this.all.length + 1 });
  }

  async entries({ before = Number.POSITIVE_INFINITY, user, limit }: AuditQuery): ReturnType<AuditStore['entries']> {
    const chosen = this.all.filter((entry) => entry.id < before && (user === undefined || entry.user === user));
    return chosen.slice(-limit).reverse();
  }
}
