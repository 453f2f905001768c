/** Runs jobs in the order in which they came. Jobs that wait together land together. */
import { JobError } from '../../config/errors.ts';
import { isOver, type Job, type SwitchResult } from '../../config/job.ts';
import { rulesPath } from '../../config/path.ts';
import { summaryOf } from '../../config/request.ts';
import type { Change } from '../../config/tree.ts';
import { InexpressibleError } from '../../openflow/wire/index.ts';
import { type Log, messageOf } from '../log.ts';
import type { Store, StoredState } from '../store.ts';
import { ConnectionLost, Refused } from '../switches/connection.ts';
import type { Switch } from '../switches/switch.ts';
import { Landing, type LandingParts, type PlannedJob } from './landing.ts';
import { Plan } from './plan.ts';
import { Planner } from './planner.ts';
import { plannedResults } from './results.ts';

export interface Submission {
  /** `{method, params}`. It is checked when its turn comes, so a mistake in it shows as ERROR. */
  readonly request: unknown;
  readonly user: string;
  readonly source: string;
  readonly crq?: string;
  /** Why it may break guards. The API lets only an admin give it. */
  readonly override?: string;
}

export interface Preview {
  readonly error?: string;
  /** Unless there is an error. */
  readonly plan?: Plan;
  readonly changes: readonly Change[];
  readonly warnings: readonly string[];
  readonly switches: readonly SwitchResult[];
}

interface QueueParts extends LandingParts {
  readonly store: Store;
  readonly log: Log;
  readonly readOnly: boolean;
}

interface Ticket {
  readonly job: Job;
  fill(plan: Plan): Promise<void>;
  /** False if the job could not be stored, so that its submitter was told it failed. */
  readonly accepted?: Promise<boolean>;
  onEnd?(job: Job): void;
}

const MAX_BATCH = 64;
const GATHER_MS = 3;
export const RECENT_JOBS = 50;

/** Open vSwitch dials again within 8 seconds. */
const RETURN_WAIT_MS = 10_000;

export class JobQueue {
  /** Rises with every change to a job. */
  version = 0;
  private readonly planner: Planner;
  private readonly waiting: Ticket[] = [];
  /** Those that are not over, and the newest of those that are. */
  private readonly known = new Map<string, Job>();
  private lastId: number;
  private running?: Promise<void>;
  private onArrival?: () => void;
  private stopped = false;

  constructor(
    private readonly parts: QueueParts,
    { lastJob, unfinished }: StoredState,
    recent: readonly Job[],
  ) {
    this.planner = new Planner(parts.config, parts.network, parts.fabric.rules, parts.clock);
    this.lastId = lastJob;
    for (const job of [...recent.toReversed(), ...unfinished]) this.known.set(job.id, job);
    const requests = parts.facts.recall('request');
    for (const id of requests.keys())
      if (!unfinished.some((job) => job.id === id)) parts.facts.remember('request', id, undefined);
    if (unfinished.length === 0 || parts.readOnly) return;
    for (const job of unfinished) {
      if (job.status === 'WAITING')
        this.waiting.push({ job, fill: (plan) => this.planner.fill(plan, requests.get(job.id)) });
    }
    this.start(() => this.recover(unfinished.filter(({ status }) => status === 'INPROGRESS')));
  }

  /** Resolves once the job is on disk. */
  async submit(submission: Submission): Promise<Job> {
    const { facts } = this.parts;
    const job = this.open(submission);
    const asQueued = { ...job };
    facts.remember('request', job.id, submission.request);
    const saved = facts.save({ jobs: [asQueued] });
    const accepted = saved.then(
      () => true,
      () => false,
    );
    this.enqueue({ job, accepted, fill: (plan) => this.planner.fill(plan, submission.request) });
    await saved;
    return asQueued;
  }

  /** Resolves once the job is over. Nothing is promised before that, so it waits for no disk sync of its own. */
  run(submission: Submission): Promise<Job> {
    return new Promise((onEnd) => {
      this.enqueue({ job: this.open(submission), onEnd, fill: (plan) => this.planner.fill(plan, submission.request) });
    });
  }

  /** Takes flows that have timed out from config, unless they have been added again since. */
  expire(target: Switch, keys: readonly string[]): void {
    const path = rulesPath(target.dpid, 'flows');
    const request = { method: 'delete', params: { path, value: keys } };
    this.enqueue({
      job: this.open({ request, user: 'weft', source: 'weft', crq: 'Flows timed out' }),
      async fill(plan) {
        for (const key of keys) if (!plan.held(target, key)) plan.draft.put(path, key, undefined);
      },
    });
  }

  async preview(request: unknown): Promise<Preview> {
    const plan = new Plan(this.parts.config);
    try {
      await this.planner.fill(plan, request);
      return { plan, changes: plan.changes(), warnings: plan.warnings, switches: plannedResults(plan) };
    } catch (error) {
      return { error: this.explain(error).message, changes: [], warnings: [], switches: [] };
    }
  }

  async find(id: string): Promise<Job | undefined> {
    return this.known.get(id) ?? this.parts.store.job(id);
  }

  /** Newest first. */
  recent(): Job[] {
    return [...this.known.values()].slice(-RECENT_JOBS).reverse();
  }

  async stop(): Promise<void> {
    this.stopped = true;
    await this.running;
  }

  private open({ request, user, source, crq, override }: Submission): Job {
    const job: Job = {
      id: String(++this.lastId),
      status: 'WAITING',
      user,
      source,
      crq,
      override,
      summary: summaryOf(request),
      submittedAt: this.parts.clock.now(),
      warnings: [],
      switches: [],
    };
    this.known.set(job.id, job);
    this.version++;
    return job;
  }

  private enqueue(ticket: Ticket): void {
    this.waiting.push(ticket);
    this.onArrival?.();
    // One turn of the event loop lets the requests that came in together join the batch.
    if (!this.running) this.start(() => this.parts.clock.breathe());
  }

  private start(first: () => Promise<void>): void {
    this.running = (async () => {
      await first();
      while (this.waiting.length > 0 && !this.stopped) {
        const batch = this.waiting.splice(0, MAX_BATCH);
        await this.runTogether(batch);
        await this.gather(batch.filter(({ onEnd }) => onEnd).length + this.waiting.length);
      }
      this.running = undefined;
    })();
  }

  /**
   * Clients that have just been answered are often about to ask again. Without a moment's wait for them, a group of
   * clients falls into two halves that take turns, and each half pays for its own syncs.
   */
  private async gather(expected: number): Promise<void> {
    if (expected < 2 || this.waiting.length >= Math.min(expected, MAX_BATCH)) return;
    await new Promise<void>((resolve) => {
      const cancel = this.parts.clock.after(GATHER_MS, resolve);
      this.onArrival = () => {
        if (this.waiting.length < expected) return;
        cancel();
        resolve();
      };
    });
    this.onArrival = undefined;
  }

  /** If anything goes wrong among several jobs, each is tried alone, so that only the one at fault fails. */
  private async runTogether(tickets: readonly Ticket[]): Promise<void> {
    const batch: (PlannedJob & { ticket: Ticket })[] = [];
    const rest = [...tickets];
    for (let ticket = rest.shift(); ticket; ticket = rest.shift()) {
      try {
        const plan = await this.plan(ticket, batch.at(-1)?.plan);
        if (!plan.supersedesEarlier()) {
          batch.push({ ticket, job: ticket.job, plan });
          continue;
        }
      } catch (error) {
        if (batch.length === 0) {
          await this.fail(ticket, error);
          continue;
        }
      }
      // What becomes of this job hangs on an earlier one that a switch has yet to take.
      this.waiting.unshift(ticket, ...rest.splice(0));
    }
    if (batch.length === 0) return;
    try {
      await new Landing(this.parts, batch, () => this.version++).land();
      for (const { ticket } of batch) this.end(ticket);
    } catch (error) {
      for (const { ticket } of batch)
        await (batch.length === 1 ? this.fail(ticket, error) : this.runTogether([ticket]));
    }
  }

  private async plan(ticket: Ticket, earlier: Plan | undefined): Promise<Plan> {
    if (this.parts.readOnly) throw new JobError('', 'Weft runs with --read-only');
    if (ticket.accepted && !(await ticket.accepted)) throw new JobError('', 'the job could not be stored', 'internal');
    const plan = new Plan(this.parts.config, earlier);
    Object.assign(ticket.job, { status: 'INPROGRESS', switches: [] });
    this.version++;
    await ticket.fill(plan);
    return plan;
  }

  private async fail(ticket: Pick<Ticket, 'job' | 'onEnd'>, error: unknown): Promise<void> {
    const { facts, clock, log } = this.parts;
    const { job } = ticket;
    const { message, failure } = this.explain(error);
    const end = { status: 'ERROR', finishedAt: clock.now(), message, cause: failure } as const;
    await facts.save({ jobs: [{ ...job, ...end }] }).catch((cause) => {
      log.error({ job: job.id, error: messageOf(cause) }, 'cannot store a job that failed');
    });
    Object.assign(job, end);
    this.end(ticket);
  }

  private end({ job, onEnd }: Pick<Ticket, 'job' | 'onEnd'>): void {
    if (!onEnd) this.parts.facts.remember('request', job.id, undefined);
    this.version++;
    for (const old of this.known.values()) {
      if (this.known.size <= RECENT_JOBS || !isOver(old)) break;
      this.known.delete(old.id);
    }
    onEnd?.(job);
  }

  private explain(error: unknown): JobError {
    if (error instanceof JobError) return error;
    if (error instanceof ConnectionLost) return new JobError('', `a switch went away: ${error.message}`, 'away');
    if (error instanceof Refused || error instanceof InexpressibleError)
      return new JobError('', error.message, 'refused');
    this.parts.log.error({ error: error instanceof Error ? error.stack : error }, 'a job failed unexpectedly');
    return new JobError('', messageOf(error), 'internal');
  }

  /** Each switch takes its undo as it returns. Only then is a job that a crash cut short called ERROR. */
  private async recover(interrupted: readonly Job[]): Promise<void> {
    const { network, clock } = this.parts;
    const deadline = clock.now() + RETURN_WAIT_MS;
    const isBack = (dpid: string): boolean => network.switches.get(dpid)?.synced ?? false;
    while (![...network.switches.keys()].every(isBack) && clock.now() < deadline) {
      if (this.stopped) return;
      await new Promise<void>((resolve) => clock.after(50, resolve));
    }
    for (const job of interrupted) {
      job.switches = job.switches.map((result) => ({ ...result, state: isBack(result.dpid) ? 'undone' : 'away' }));
      await this.fail(
        { job },
        new JobError('', 'Weft stopped while the job was in progress, so it was undone', 'internal'),
      );
    }
  }
}
