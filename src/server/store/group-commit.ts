import { closeSync, fdatasync, fdatasyncSync, openSync } from 'node:fs';
import type { Database, Transaction } from 'better-sqlite3';

interface Waiting {
  readonly apply: () => void;
  /** Does a little of `apply`'s work ahead, and tells whether more is left. */
  readonly prepare?: () => boolean;
  readonly resolve: () => void;
  readonly reject: (error: unknown) => void;
}

const PREPARE_MS = 20;
/** SQLite's default. */
const CHECKPOINT_PAGES = 1000;

/**
 * Writes that wait together share one transaction and one sync. SQLite would sync on the event loop, so it is told not
 * to, and its write-ahead log is synced here, on a worker thread, before any of the writes is acknowledged.
 */
export class GroupCommit {
  private readonly waiting: Waiting[] = [];
  private readonly transaction: Transaction<(writes: readonly Waiting[]) => void>;
  /** The write-ahead log. SQLite keeps no lock on it, so opening and closing it here is safe. */
  private log?: number;
  private busy = false;

  constructor(private readonly database: Database) {
    this.transaction = database.transaction((writes) => {
      for (const { apply } of writes) apply();
    });
  }

  /** `apply` runs its statements, and may be called twice. */
  write(apply: () => void, prepare?: Waiting['prepare']): Promise<void> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ apply, prepare, resolve, reject });
      if (this.busy) return;
      this.busy = true;
      queueMicrotask(() => this.flush());
    });
  }

  /** Finishes the writes that wait. */
  close(): void {
    const written = this.commit(this.waiting.splice(0));
    if (this.log !== undefined) fdatasyncSync(this.log);
    if (this.log !== undefined && !this.busy) closeSync(this.log);
    this.log = undefined;
    for (const { resolve } of written) resolve();
  }

  private flush(isLarge = false): void {
    if (!this.prepareSome()) return void setImmediate(() => this.flush(true));
    // Copying a large write from the log into the file takes as long again, so that is left to the next commit.
    const defers = isLarge && this.database.open;
    if (defers) this.database.pragma('wal_autocheckpoint = 0');
    const written = this.commit(this.waiting.splice(0));
    if (defers) this.database.pragma(`wal_autocheckpoint = ${CHECKPOINT_PAGES}`);
    const synced = (error: Error | null): void => {
      // What is on disk is not known after a failed sync, so the only safe answer is none: the next start finds out.
      if (error) throw error;
      for (const { resolve } of written) resolve();
      this.busy = this.waiting.length > 0;
      if (this.busy) this.flush();
    };
    if (this.log === undefined || written.length === 0) synced(null);
    else fdatasync(this.log, synced);
  }

  /** Tells whether all writes are ready. One that throws here does so again when it is applied, and fails alone. */
  private prepareSome(): boolean {
    const until = performance.now() + PREPARE_MS;
    return this.waiting.every(({ prepare }) => {
      try {
        while (prepare?.()) if (performance.now() > until) return false;
      } catch {}
      return true;
    });
  }

  /** A savepoint would not do: on a full disk SQLite may roll the whole transaction back. So each is tried alone. */
  private commit(writes: readonly Waiting[]): readonly Waiting[] {
    if (writes.length === 0) return writes;
    try {
      this.withoutSync(() => this.transaction.immediate(writes));
      return writes;
    } catch (error) {
      if (writes.length > 1) return writes.flatMap((write) => this.commit([write]));
      writes[0]?.reject(error);
      return [];
    }
  }

  /** All other users of the database keep SQLite's own sync. */
  private withoutSync(run: () => void): void {
    if (!this.database.memory) this.log ??= openSync(`${this.database.name}-wal`, 'r+');
    this.database.exec('PRAGMA synchronous = NORMAL');
    try {
      run();
    } finally {
      this.database.exec('PRAGMA synchronous = FULL');
    }
  }
}
