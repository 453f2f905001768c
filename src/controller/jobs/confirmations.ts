/** Jobs that are undone unless someone confirms them in time. */
import { JobError } from '../../config/errors.ts';
import type { Confirmation, Job } from '../../config/job.ts';
import type { Clock } from '../../runtime/clock.ts';
import { type Log, messageOf } from '../../runtime/log.ts';
import type { Past } from '../history/past.ts';
import { Reservation } from '../history/unconfirmed.ts';
import { type Fault, fault } from '../network/fault.ts';
import type { Network } from '../network/network.ts';
import type { Facts } from '../store/facts.ts';
import type { Ledger } from './ledger.ts';

const RETRY = { firstMs: 10_000, longestMs: 600_000 } as const;

interface ConfirmationParts {
  readonly network: Network;
  readonly facts: Facts;
  readonly clock: Clock;
  readonly log: Log;
  readonly past: Past;
  readonly ledger: Ledger;
  /** Runs the job that takes one back, in someone's name. */
  revert(job: Job, user: string, reason: string): Promise<Job>;
}

interface Awaited {
  readonly job: Job;
  readonly terms: Confirmation & { readonly deadline: number };
  reservation?: Reservation;
  /** It is being confirmed or undone just now. */
  busy?: boolean;
  setback?: Setback;
}

/** An undo that failed. */
interface Setback {
  readonly count: number;
  readonly message: string;
  readonly retryAt: number;
  /** The return of one of these switches is reason to try sooner. */
  readonly away: readonly string[];
}

export class Confirmations {
  private readonly awaited = new Map<string, Awaited>();

  constructor(private readonly parts: ConfirmationParts) {}

  /** The deadline follows from the record that was stored with the job's changes, so no crash can part the two. */
  watch(job: Job): void {
    const { confirmation, finishedAt = 0 } = job;
    if (!confirmation) return;
    const terms = { ...confirmation, deadline: finishedAt + confirmation.within * 1000 };
    job.confirmation = terms;
    this.awaited.set(job.id, { job, terms });
  }

  reservations(): Promise<Reservation[]> {
    return Promise.all(
      Array.from(this.awaited.values(), async (one) => {
        one.reservation ??= new Reservation(one.job, await this.parts.past.changesOf(one.job));
        return one.reservation;
      }),
    );
  }

  /** After the deadline, only a job that could not be undone can still be kept. */
  async confirm(job: Job, user: string): Promise<void> {
    const one = this.idle(job);
    if (this.isDue(one) && !one.setback) throw new JobError('', `Job ${job.id} is being undone`, 'conflict');
    await this.exclusively(one, () => this.record(one, { state: 'confirmed', by: user }));
  }

  /** Resolves with the job that undoes it. If that fails, it is tried again as after a deadline. */
  undoNow(job: Job, user: string): Promise<Job> {
    const one = this.idle(job);
    return this.exclusively(one, async () => {
      await this.record(one, { state: 'undoing', by: user });
      return this.undo(one);
    });
  }

  /** Starts the undos that are due, the newest job's first. */
  tick(): void {
    for (const one of [...this.awaited.values()].reverse()) {
      if (one.busy || !this.isDue(one) || !this.mayTry(one)) continue;
      this.exclusively(one, () => this.undo(one)).catch((error) => {
        this.setBack(one, messageOf(error));
        this.parts.log.error({ job: one.job.id, error: messageOf(error) }, 'cannot store that a job was undone');
      });
    }
  }

  *faults(): Iterable<Fault> {
    for (const { job, setback } of this.awaited.values()) {
      if (!setback) continue;
      const message = `Job ${job.id} was not confirmed and is still in force, since its undo failed: ${setback.message}`;
      yield fault('critical', 'job', job.id, 'undo', message);
    }
  }

  private idle({ id, confirmation, status }: Job): Awaited {
    const one = this.awaited.get(id);
    if (one && !one.busy) return one;
    const settled =
      confirmation && status === 'FINISHED' ? `is already ${confirmation.state}` : 'awaits no confirmation';
    throw new JobError('', `Job ${id} ${one ? 'is being confirmed or undone' : settled}`, 'conflict');
  }

  private isDue({ job, terms }: Awaited): boolean {
    return job.confirmation?.state === 'undoing' || this.parts.clock.now() >= terms.deadline;
  }

  private mayTry({ setback }: Awaited): boolean {
    return !setback || this.parts.clock.now() >= setback.retryAt || setback.away.some((dpid) => this.isUp(dpid));
  }

  private isUp(dpid: string): boolean {
    return this.parts.network.switches.get(dpid)?.synced ?? false;
  }

  private async exclusively<T>(one: Awaited, work: () => Promise<T>): Promise<T> {
    one.busy = true;
    try {
      return await work();
    } finally {
      one.busy = false;
    }
  }

  /** A crash before the outcome is stored does no harm: a second undo finds nothing left to do. */
  private async undo(one: Awaited): Promise<Job> {
    const { job } = one;
    const by = job.confirmation?.by;
    const reason = `Undo of job ${job.id}, which was not confirmed${by ? '' : ' in time'}`;
    const undo = await this.parts.revert(job, by ?? 'weft', reason);
    if (undo.status === 'ERROR') this.setBack(one, undo.message ?? '');
    await this.record(one, { state: undo.status === 'ERROR' ? 'undoing' : 'undone', by, undo: undo.id });
    return undo;
  }

  private setBack(one: Awaited, message: string): void {
    const count = (one.setback?.count ?? 0) + 1;
    const retryAt = this.parts.clock.now() + Math.min(RETRY.firstMs * 2 ** (count - 1), RETRY.longestMs);
    const away = one.job.switches.map(({ dpid }) => dpid).filter((dpid) => !this.isUp(dpid));
    one.setback = { count, message, retryAt, away };
  }

  private async record({ job, terms }: Awaited, outcome: Pick<Confirmation, 'state' | 'by' | 'undo'>): Promise<void> {
    const confirmation = { within: terms.within, deadline: terms.deadline, ...outcome };
    await this.parts.facts.save({ jobs: [{ ...job, confirmation }] });
    job.confirmation = confirmation;
    if (outcome.state !== 'undoing') this.awaited.delete(job.id);
    this.parts.ledger.file(job);
  }
}
