/** Which of the Wefts on one database leads. PostgreSQL's lock decides; there is no vote. */
import { setTimeout as sleep } from 'node:timers/promises';
import { randomHex } from '../../api/access/secrets.ts';
import { type Log, messageOf } from '../../runtime/log.ts';
import { LeaderSession } from '../store/postgres/leader-session.ts';

/** The last to have won. It may be dead by now. */
export interface Leader {
  readonly generation: number;
  /** Where the others reach it. */
  readonly url: string;
  /** Shows it that a request comes from one of them. */
  readonly secret: string;
}

export interface Candidate {
  /** Where the others can reach this Weft. */
  readonly url: string;
  /** Resolves once it serves. */
  won(session: LeaderSession, leader: Leader): Promise<void>;
  lost(): void;
  /** Another leads; or nobody is known to, since the database is away. */
  follow(leader: Leader | undefined): void;
}

const POLL_MS = 200;
const RETRY_MS = 1000;

/** It also rises above what a switch has seen from an earlier database. */
const NEXT_GENERATION = 'greatest(generation + 1, (extract(epoch FROM clock_timestamp()) * 1000)::bigint)';

export class Election {
  private session?: LeaderSession;
  private isLeading = false;
  private stopped = false;
  private lastTrouble?: string;

  constructor(
    private readonly database: string,
    private readonly leaseMs: number,
    private readonly candidate: Candidate,
    private readonly log: Log,
  ) {}

  /** Resolves after the first round, and throws what goes wrong in that one. Later rounds go on until `stop`. */
  async start(): Promise<void> {
    await this.round();
    void this.keepStanding();
  }

  /** It stands no more. The lock is held until `resign`, so that the leader can finish its job. */
  stop(): void {
    this.stopped = true;
  }

  resign(): void {
    this.session?.close();
  }

  private async keepStanding(): Promise<void> {
    while (!this.stopped) {
      await sleep(POLL_MS, undefined, { ref: false });
      if (this.stopped || this.isLeading) continue;
      try {
        await this.round();
        this.lastTrouble = undefined;
      } catch (error) {
        const reason = messageOf(error);
        if (reason !== this.lastTrouble) this.log.error({ reason }, 'Cannot stand for leader; trying until it works');
        this.lastTrouble = reason;
        this.stepDown();
        this.candidate.follow(undefined);
        await sleep(RETRY_MS, undefined, { ref: false });
      }
    }
  }

  private async round(): Promise<void> {
    const { candidate, log } = this;
    const session = this.session?.isValid ? this.session : await LeaderSession.open(this.database, this.leaseMs);
    this.session = session;
    if (!(await session.tryLock())) {
      const [leader] = await session.query<Leader>(
        'SELECT generation, leader AS url, secret FROM weft.state WHERE leader IS NOT NULL',
      );
      candidate.follow(leader);
      return;
    }
    const [leader] = await session.query<Leader>(
      `UPDATE weft.state SET generation = ${NEXT_GENERATION}, leader = $1, secret = $2 RETURNING generation, leader AS url, secret`,
      [candidate.url, randomHex(32)],
    );
    if (!leader) throw new Error('The store has lost its state row');
    this.isLeading = true;
    const lost = new Promise<void>((resolve) => {
      session.onLost = (reason) => {
        log.warn({ reason }, 'No longer the leader');
        this.stepDown();
        resolve();
      };
    });
    log.info({ generation: leader.generation }, 'Taking the lead');
    await Promise.race([candidate.won(session, leader), lost]);
  }

  private stepDown(): void {
    this.session?.close();
    if (this.isLeading) this.candidate.lost();
    this.isLeading = false;
  }
}
