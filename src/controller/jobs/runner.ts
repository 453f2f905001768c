/** Takes jobs through their turns: plans them, lands them, and records how they ended. */
import { JobError } from '../../config/errors.ts';
import type { FailureCause, Job } from '../../config/job.ts';
import { Lock } from '../../runtime/lock.ts';
import { type Log, messageOf } from '../../runtime/log.ts';
import { ConflictError } from '../history/conflicts.ts';
import { HostPlan } from '../hosts/host-plan.ts';
import { refusedBy } from '../plan/line-book.ts';
import { asJobError, Misfit } from './failures.ts';
import { Landing, type LandingParts } from './landing.ts';
import type { Ledger } from './ledger.ts';
import { JobPlan } from './planner.ts';
import { type Entry, NotYet, Schedule, type Turn } from './schedule.ts';

export interface Ticket extends Entry {
  readonly job: Job;
  readonly request: unknown;
  readonly admin: boolean;
  /** It is on disk as WAITING, and would run after a restart. */
  readonly isStored: boolean;
  /** False if the job could not be stored, so that its submitter was told it failed. */
  readonly accepted?: Promise<boolean>;
  isWithdrawn?: boolean;
  fill(plan: JobPlan): Promise<void>;
}

interface RunnerParts extends LandingParts {
  readonly ledger: Ledger;
  readonly log: Log;
  readonly readOnly: boolean;
  ended(job: Job): void;
}

const OF_OBJECTS: readonly FailureCause[] = ['missing', 'exists', 'used', 'conflict', 'refused'];

/** Which other jobs may mend a failure. A change of a host can bring a switch, and mends nothing else. */
function mendersOf(error: unknown, { onlyRules }: Entry): Entry['mendedBy'] {
  if (!(error instanceof JobError)) return undefined;
  if (error.failure === 'away') return (other) => !other.onlyRules;
  if (error instanceof Misfit || error.failure === 'guard' || (!onlyRules && OF_OBJECTS.includes(error.failure)))
    return (other) => !other.onlyRules && !other.footprint.isOfHosts;
  return undefined;
}

export class Runner {
  readonly schedule: Schedule<Ticket>;
  private readonly commits = new Lock();

  constructor(private readonly parts: RunnerParts) {
    this.schedule = new Schedule(parts.clock, parts.log, (turn) => this.run(turn));
  }

  async fail(job: Job, error: unknown): Promise<void> {
    const { facts, clock, log, ended } = this.parts;
    const { message, failure } = asJobError(error, log);
    const end = {
      status: 'ERROR',
      finishedAt: clock.now(),
      message,
      cause: failure,
      conflicts: error instanceof ConflictError ? [...error.conflicts] : undefined,
      refused: refusedBy(error),
      confirmation: undefined,
      progress: undefined,
    } as const;
    await facts.save({ jobs: [{ ...job, ...end }] }).catch((cause) => {
      log.error({ job: job.id, error: messageOf(cause) }, 'cannot store a job that failed');
    });
    ended(Object.assign(job, end));
  }

  /** If anything goes wrong among several jobs, each is tried alone, so that only the one at fault fails. */
  private async run(turn: Turn<Ticket>): Promise<void> {
    const { schedule, commits, parts } = this;
    const { first, entries } = turn;
    let landing: Landing | undefined;
    try {
      const batch = await this.planAll(turn);
      landing = new Landing(parts, batch, {
        commits,
        admit: (footprint, changes) => schedule.admit(turn, footprint, changes),
        beside: () => schedule.landingBeside(turn),
        isStale: () => turn.ended.some((other) => !other.first.onlyRules),
        planAgain: (applied) => this.plan(first, undefined, applied),
        changed: () => parts.ledger.version++,
      });
      await landing.land();
      for (const { job } of entries) parts.ended(job);
    } catch (error) {
      const isFinal = first.rank < 0 || first.mendedBy || landing?.hasBegun;
      const mendedBy = isFinal ? undefined : mendersOf(error, first);
      if (entries.length > 1) for (const ticket of entries) ticket.alone = true;
      else if (first.isWithdrawn) return;
      else if (mendedBy && schedule.unseenBy(turn).some(mendedBy)) first.mendedBy = mendedBy;
      else if (!(error instanceof NotYet)) return this.fail(first.job, error);
      this.putBack(entries.splice(0));
    }
  }

  /** Leaves in the turn those that can land together. It throws only for the first, and then leaves only that. */
  private async planAll({ entries }: Turn<Ticket>): Promise<{ job: Job; plan: JobPlan }[]> {
    const batch: { job: Job; plan: JobPlan }[] = [];
    try {
      await this.begin(entries);
      for (const ticket of entries) {
        const plan = await this.plan(ticket, batch.at(-1)?.plan);
        // What becomes of such a job hangs on an earlier one that a switch has yet to take.
        if (plan.supersedesEarlier()) break;
        batch.push({ job: ticket.job, plan });
        if (ticket.isOnTrial) break;
      }
    } catch (error) {
      if (batch.length === 0) throw error;
    } finally {
      this.putBack(entries.splice(Math.max(batch.length, 1)));
    }
    return batch;
  }

  /** A job that ends Weft, as by taking all its memory, must not do so again at each start. */
  private async begin(tickets: readonly Ticket[]): Promise<void> {
    for (const { accepted } of tickets) if (accepted) await accepted;
    await this.store(tickets, 'INPROGRESS');
  }

  private putBack(tickets: readonly Ticket[]): void {
    const { ledger, log } = this.parts;
    for (const ticket of tickets.filter(({ isWithdrawn }) => !isWithdrawn)) {
      const unbegun = { status: 'WAITING', switches: [], warnings: [], violations: undefined, progress: undefined };
      ledger.file(Object.assign(ticket.job, unbegun));
      this.schedule.add(ticket);
    }
    this.store(tickets, 'WAITING').catch((error) =>
      log.error({ error: messageOf(error) }, 'cannot store that jobs wait'),
    );
  }

  private async store(tickets: readonly Ticket[], status: Job['status']): Promise<void> {
    const jobs = tickets.flatMap(({ job, isStored, isWithdrawn }) =>
      isStored && !isWithdrawn ? { ...job, status } : [],
    );
    if (jobs.length > 0) await this.parts.facts.save({ jobs });
  }

  private async plan(ticket: Ticket, earlier: JobPlan | undefined, applied?: HostPlan): Promise<JobPlan> {
    const { config, hosts, ledger, readOnly } = this.parts;
    if (ticket.accepted && !(await ticket.accepted)) throw new JobError('', 'the job could not be stored', 'internal');
    if (ticket.isWithdrawn) throw new NotYet();
    if (readOnly) throw new JobError('', 'Weft runs with --read-only');
    const plan = new JobPlan(config, earlier, applied ?? new HostPlan(hosts, config, ticket.admin));
    ledger.file(Object.assign(ticket.job, { status: 'INPROGRESS', switches: [] }));
    await ticket.fill(plan).catch((error) => {
      if (!applied) plan.hosts.release();
      throw error;
    });
    return plan;
  }
}
