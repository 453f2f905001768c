/**
 * The one connection that holds the leader's lock. All of the leader's writes go through it, so a Weft that has lost the
 * lock has lost the means to write. PostgreSQL ends the session when it has been silent for the length of the lease.
 */
import pg from 'pg';
import { Lock } from '../../../runtime/lock.ts';
import { messageOf } from '../../../runtime/log.ts';
import type { Statement } from './rows.ts';
import { connectionTo, LOCKS } from './schema.ts';

interface Waiting {
  readonly statements: readonly Statement[];
  resolve(): void;
  reject(error: unknown): void;
}

const BEAT_MS = 500;

/**
 * PostgreSQL's time-outs run only between statements. A leader that falls silent half-way through sending one, or dies
 * while one waits, would keep the lock, so the others end its session. Its name tells them its lease.
 */
const END_OVERDUE_LEADER = `SELECT pg_terminate_backend(pid) FROM pg_stat_activity
  WHERE datname = current_database() AND state = 'active' AND pid != pg_backend_pid()
    AND clock_timestamp() - state_change > substring(application_name FROM '^weft, lease (\\d+ ms)$')::interval`;

const plain = (text: string): Statement => ({ text, values: [] });

export class LeaderSession {
  /** Runs once, before anything else learns of the loss. */
  onLost: (reason: string) => void = () => {};
  private readonly turn = new Lock();
  private readonly waiting: Waiting[] = [];
  private timer?: NodeJS.Timeout;
  /** When the last statement that was answered had been sent. The server's time-out began no earlier. */
  private heardAt = performance.now();
  private isBeating = false;
  private ended = false;

  private constructor(
    private readonly client: pg.Client,
    private readonly leaseMs: number,
  ) {
    client.on('error', (error) => this.lose(error.message)).on('end', () => this.lose('the connection closed'));
  }

  static async open(url: string, leaseMs: number): Promise<LeaderSession> {
    const session = new LeaderSession(new pg.Client(connectionTo(url)), leaseMs);
    try {
      await session.client.connect();
      session.timer = setInterval(() => session.beat(), BEAT_MS).unref();
      await session.query(
        `SET idle_session_timeout = ${leaseMs}; SET idle_in_transaction_session_timeout = ${leaseMs};
         SET tcp_user_timeout = ${leaseMs}; SET application_name = 'weft, lease ${leaseMs} ms';
         SET synchronous_commit = on; SET default_transaction_isolation = 'read committed'`,
      );
      return session;
    } catch (error) {
      session.close();
      throw error;
    }
  }

  /** Also after a pause in which no timer has run yet. */
  get isValid(): boolean {
    if (performance.now() - this.heardAt >= this.leaseMs) this.lose('its lease ran out');
    return !this.ended;
  }

  async tryLock(): Promise<boolean> {
    const [row] = await this.query<{ won: boolean }>('SELECT pg_try_advisory_lock($1, $2) AS won', [
      LOCKS.space,
      LOCKS.leader,
    ]);
    if (!row?.won) await this.query(END_OVERDUE_LEADER);
    return row?.won ?? false;
  }

  query<Row extends object>(text: string, values: readonly unknown[] = []): Promise<Row[]> {
    return this.turn.run(() => this.ask<Row>({ text, values }));
  }

  /** Writes that wait together share a transaction. One whose session is lost never settles: its fate is not known here. */
  write = (statements: readonly Statement[]): Promise<void> =>
    new Promise((resolve, reject) => {
      if (this.waiting.push({ statements, resolve, reject }) === 1)
        void this.turn.run(() => this.commit(this.waiting.splice(0)));
    });

  close(): void {
    this.ended = true;
    clearInterval(this.timer);
    this.client.end().catch(() => {});
  }

  private async commit(writes: readonly Waiting[]): Promise<void> {
    try {
      for (const statement of [plain('BEGIN'), ...writes.flatMap(({ statements }) => statements), plain('COMMIT')])
        await this.ask(statement);
      for (const { resolve } of writes) resolve();
    } catch (error) {
      await this.ask(plain('ROLLBACK')).catch((cause) => this.lose(messageOf(cause)));
      if (this.ended) return;
      if (writes.length === 1) writes[0]?.reject(error);
      else for (const write of writes) await this.commit([write]);
    }
  }

  private async ask<Row extends object>({ text, values }: Statement): Promise<Row[]> {
    if (!this.isValid) throw new Error('the session has ended');
    const sentAt = performance.now();
    const { rows } = await this.client.query(text, [...values]);
    this.heardAt = sentAt;
    return rows;
  }

  private beat(): void {
    if (!this.isValid || this.isBeating) return;
    this.isBeating = true;
    this.query('SELECT 1').then(
      () => {
        this.isBeating = false;
      },
      (error) => this.lose(messageOf(error)),
    );
  }

  private lose(reason: string): void {
    if (this.ended) return;
    this.close();
    this.onLost(reason);
  }
}
