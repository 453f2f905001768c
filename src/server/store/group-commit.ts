import type { Database, Transaction } from 'better-sqlite3';

interface Waiting {
  readonly apply: () => void;
  readonly resolve: () => void;
  readonly reject: (error: unknown) => void;
}

/** Writes that are made in one turn of the event loop share one transaction, and so one sync. */
export class GroupCommit {
  private readonly waiting: Waiting[] = [];
  private readonly transaction: Transaction<(writes: readonly Waiting[]) => void>;

  constructor(database: Database) {
    this.transaction = database.transaction((writes) => {
      for (const { apply } of writes) apply();
    });
  }

  /** `apply` runs its statements, and may be called twice. */
  write(apply: () => void): Promise<void> {
    return new Promise((resolve, reject) => {
      if (this.waiting.push({ apply, resolve, reject }) === 1) setImmediate(() => this.flush());
    });
  }

  flush(): void {
    if (this.waiting.length > 0) this.commit(this.waiting.splice(0));
  }

  /** A savepoint would not do: on a full disk SQLite may roll the whole transaction back. So each is tried alone. */
  private commit(writes: readonly Waiting[]): void {
    try {
      this.transaction.immediate(writes);
      for (const { resolve } of writes) resolve();
    } catch (error) {
      if (writes.length === 1) writes[0]?.reject(error);
      else for (const write of writes) this.commit([write]);
    }
  }
}
