/**
 * The one connection that holds the leader's lock. All of the leader's writes go through it, so a Weft that has lost the
 * lock has lost the means to write. The others end the session when its pulse has been silent for the lease; and
 * PostgreSQL does when the session itself has been silent for so long that its Weft must have hung.
 */
import type pg from 'pg';
import { Lock } from '../../../runtime/lock.ts';
import { messageOf } from '../../../runtime/log.ts';
import { requireOwnSessions } from './pooling.ts';
import { Pulse } from './pulse.ts';
import type { Statement } from './rows.ts';
import { BEAT_MS, connectionTo, HUNG_MS, LOCKS, SHARED_SESSIONS, TidyClient } from './schema.ts';

interface Waiting {
  readonly statements: Iterable<Statement>;
  resolve(): void;
  reject(error: unknown): void;
}

const END_THOSE_WITHOUT_PULSE = `WITH held AS MATERIALIZED (SELECT pid, classid, objid FROM pg_locks
    WHERE locktype = 'advisory' AND objsubid = 2 AND database = (SELECT oid FROM pg_database WHERE datname = current_database()))
  SELECT pg_terminate_backend(pid) FROM held WHERE classid = ${LOCKS.space} AND objid = ${LOCKS.hasPulse}
    AND pid::oid NOT IN (SELECT objid FROM held WHERE classid = ${LOCKS.pulses})`;

/**
 * PostgreSQL's time-outs run only between statements. A session that falls silent half-way through sending one would
 * keep the lock, so the others end it. Its name tells them when.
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
  private pid?: number;
  private pulse?: Pulse;
  private timer?: NodeJS.Timeout;
  /** When the last statement that was answered had been sent. The server's time-out began no earlier. */
  private heardAt = performance.now();
  private isBeating = false;
  private ended = false;

  private constructor(
    private readonly client: pg.Client,
    private readonly terms: { url: string; leaseMs: number; silenceMs: number },
  ) {
    client.on('error', (error) => this.lose(error.message)).on('end', () => this.lose('the connection closed'));
  }

  static async open(url: string, leaseMs: number, silenceMs = leaseMs + HUNG_MS): Promise<LeaderSession> {
    await requireOwnSessions(url);
    const session = new LeaderSession(new TidyClient(connectionTo(url)), { url, leaseMs, silenceMs });
    try {
      await session.client.connect();
      session.timer = setInterval(() => session.beat(), BEAT_MS).unref();
      await session.query(
        `SET idle_session_timeout = ${silenceMs}; SET idle_in_transaction_session_timeout = ${silenceMs};
         SET tcp_user_timeout = ${silenceMs}; SET application_name = 'weft, lease ${silenceMs} ms';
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
    if (this.pulse?.isOverdue) this.lose('its lease ran out');
    if (performance.now() - this.heardAt >= this.terms.silenceMs) this.lose('it hung, or its session did');
    return !this.ended;
  }

  async tryLock(): Promise<boolean> {
    if (!this.pulse) await this.startPulse();
    const [row] = await this.query<{ won: boolean }>(
      'SELECT pg_try_advisory_lock($1, $2) AS won WHERE pg_backend_pid() = $3',
      [LOCKS.space, LOCKS.leader, this.pid],
    );
    if (!row) throw new Error(SHARED_SESSIONS);
    if (!row.won) for (const text of [END_THOSE_WITHOUT_PULSE, END_OVERDUE_LEADER]) await this.query(text);
    return row.won;
  }

  query<Row extends object>(text: string, values: readonly unknown[] = []): Promise<Row[]> {
    return this.turn.run(() => this.ask<Row>({ text, values }));
  }

  /** Writes that wait together share a transaction. One whose session is lost never settles: its fate is not known here. */
  write = (statements: Iterable<Statement>): Promise<void> =>
    new Promise((resolve, reject) => {
      if (this.waiting.push({ statements, resolve, reject }) === 1)
        void this.turn.run(() => this.commit(this.waiting.splice(0)));
    });

  close(): void {
    this.ended = true;
    clearInterval(this.timer);
    this.pulse?.stop();
    this.client.end().catch(() => {});
  }

  private async startPulse(): Promise<void> {
    const { url, leaseMs } = this.terms;
    const [{ pid = 0 } = {}] = await this.query<{ pid: number }>('SELECT pg_backend_pid() AS pid');
    this.pid = pid;
    this.pulse = new Pulse({ url, leaseMs, pid }, (reason) => this.lose(reason));
    await this.pulse.started;
    await this.query('SELECT pg_advisory_lock_shared($1, $2)', [LOCKS.space, LOCKS.hasPulse]);
  }

  private async commit(writes: readonly Waiting[]): Promise<void> {
    try {
      await this.ask(plain('BEGIN'));
      for (const { statements } of writes) for (const statement of statements) await this.ask(statement);
      await this.ask(plain('COMMIT'));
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
