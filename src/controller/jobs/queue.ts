/** Runs jobs in the order in which they came. Jobs that wait together land together. */
import { JobError } from '../../config/errors.ts';
import { isUnconfirmed, type Job } from '../../config/job.ts';
import { rulesPath } from '../../config/path.ts';
import type { Cancel } from '../../runtime/clock.ts';
import type { Limits } from '../../runtime/limits.ts';
import { type Log, messageOf } from '../../runtime/log.ts';
import type { WebhookUrls } from '../alarms/webhook-urls.ts';
import { ConflictError } from '../history/conflicts.ts';
import { Past } from '../history/past.ts';
import { StationPlan } from '../hosts/host-plan.ts';
import type { Fault } from '../network/fault.ts';
import { Plan } from '../plan/plan.ts';
import type { SlicePasswords } from '../slices/passwords.ts';
import type { Store, StoredState } from '../store/store.ts';
import type { Switch } from '../switches/switch.ts';
import { Admission } from './admission.ts';
import { Confirmations } from './confirmations.ts';
import { asJobError } from './failures.ts';
import { type Landable, type LandParts, land } from './land.ts';
import { Ledger, type Submission } from './ledger.ts';
import { Planner } from './planner.ts';
import { PortNaming } from './port-naming.ts';
import { type Preview, previewOf } from './preview.ts';
import { Recovery } from './recovery.ts';

export { RECENT_JOBS, type Submission } from './ledger.ts';
export type { Preview } from './preview.ts';

interface QueueParts extends LandParts {
  readonly store: Store;
  readonly log: Log;
  readonly readOnly: boolean;
  readonly passwords: SlicePasswords;
  readonly limits: Limits;
  readonly webhookUrls: WebhookUrls;
}

interface Ticket {
  readonly job: Job;
  readonly request: unknown;
  readonly admin?: boolean;
  fill(plan: Plan): Promise<void>;
  /** False if the job could not be stored, so that its submitter was told it failed. */
  readonly accepted?: Promise<boolean>;
  onEnd?(job: Job): void;
}

const MAX_BATCH = 64;
const GATHER_MS = 3;
const TICK_MS = 250;

/** A scheduled job that Weft was not there to run is given up after this long: its maintenance window may be over. */
const MAX_LATENESS_MINUTES = 15;

const succeeds = async (work: Promise<void>): Promise<boolean> =>
  (await Promise.allSettled([work]))[0].status === 'fulfilled';

export class JobQueue {
  readonly past: Past;
  readonly admission: Admission;
  readonly confirmations: Confirmations;
  private readonly planner: Planner;
  private readonly ledger: Ledger;
  private waiting: Ticket[] = [];
  private readonly scheduled = new Set<Ticket>();
  /** Those that are neither over nor cancelled. */
  private readonly tickets = new Map<string, Ticket>();
  private readonly recovery: Recovery;
  private readonly portNaming: PortNaming;
  private readonly stopTicking: Cancel;
  private running?: Promise<void>;
  private onArrival?: () => void;
  private stopped = false;

  constructor(
    private readonly parts: QueueParts,
    { lastJob, unfinished }: StoredState,
    recent: readonly Job[],
  ) {
    const ledger = new Ledger(lastJob, parts.clock);
    const past = new Past(parts);
    this.past = past;
    this.planner = new Planner({ ...parts, book: parts.fabric.rules, past });
    this.confirmations = new Confirmations({ ...parts, past, ledger, revert: (...undo) => this.revert(...undo) });
    this.ledger = ledger;
    this.admission = new Admission(parts.limits);
    this.recovery = new Recovery(parts);
    this.portNaming = new PortNaming(parts, this);
    this.stopTicking = parts.clock.every(TICK_MS, () => this.tick());
    for (const job of [...recent.toReversed(), ...unfinished]) ledger.file(job);
    for (const job of unfinished.filter(isUnconfirmed)) this.confirmations.watch(job);
    this.resume(unfinished);
  }

  /** Rises with every change to a job. */
  get version(): number {
    return this.ledger.version;
  }

  /** Resolves once the job is on disk. */
  async submit(submission: Submission): Promise<Job> {
    const { facts } = this.parts;
    const size = this.admission.requireRoom(submission.request);
    const job = Object.assign(this.ledger.begin(submission), { scheduledFor: submission.at });
    const asQueued = { ...job };
    const { admin } = submission;
    const { request, hashed } = this.seal(submission);
    facts.remember('request', job.id, request);
    if (admin) facts.remember('admin', job.id, true);
    const save = (): Promise<void> => facts.save({ jobs: [asQueued] });
    const saved = hashed ? hashed.then(save) : save();
    const accepted = succeeds(saved);
    const ticket = this.ticketFor(job, request, { accepted, admin }, size);
    if (job.scheduledFor !== undefined && (await accepted)) this.scheduled.add(ticket);
    else this.enqueue(ticket);
    await saved;
    return asQueued;
  }

  /** Resolves once the job is over. Nothing is promised before that, so it waits for no disk sync of its own. */
  async run(submission: Submission): Promise<Job> {
    const size = this.admission.requireRoom(submission.request);
    const { admin, compose } = submission;
    const { request, hashed } = this.seal(submission);
    const fill = async (plan: Plan): Promise<void> => this.fill(plan, compose?.(plan.draft) ?? request);
    const more = { admin, fill, accepted: hashed && succeeds(hashed) };
    return new Promise((onEnd) =>
      this.enqueue(this.ticketFor(this.ledger.begin(submission), request, { ...more, onEnd }, size)),
    );
  }

  /** Does something that is no change of config, such as flushing a MAC table, and keeps it on record as a job. */
  async perform<T>(summary: string, by: Pick<Submission, 'user' | 'source'>, work: () => Promise<T>): Promise<T> {
    const job = Object.assign(this.ledger.begin({ ...by, request: undefined }), { summary, status: 'INPROGRESS' });
    try {
      const result = await work();
      Object.assign(job, { status: 'FINISHED', finishedAt: this.parts.clock.now(), changes: 0 });
      this.ledger.file(job);
      await this.parts.facts.save({ jobs: [job] });
      return result;
    } catch (error) {
      if (job.status !== 'FINISHED') await this.fail({ job }, new JobError('', messageOf(error), 'refused'));
      throw error;
    }
  }

  /** Ends a job that is WAITING as ERROR. */
  async cancel({ id, status, source }: Job, user: string): Promise<void> {
    const ticket = this.tickets.get(id);
    if (source === 'weft') throw new JobError('', `Job ${id} is Weft's own, and cannot be cancelled`, 'conflict');
    if (ticket?.job.status !== 'WAITING')
      throw new JobError(
        '',
        `Job ${id} is ${status === 'WAITING' ? 'ending' : status}: too late to cancel`,
        'conflict',
      );
    this.waiting = this.waiting.filter((other) => other !== ticket);
    await this.withdraw(ticket, `cancelled by ${user}`);
  }

  /** What a job that is not over asks for, and with what rights. */
  requestOf(id: string): Pick<Submission, 'request' | 'admin'> | undefined {
    return this.tickets.get(id);
  }

  /** Undos that have failed. */
  faults(): Iterable<Fault> {
    return this.confirmations.faults();
  }

  /** Takes flows that have timed out from config, unless they have been added again since. */
  expire(target: Switch, keys: readonly string[]): void {
    const path = rulesPath(target.dpid, 'flows');
    const request = { method: 'delete', params: { path, value: keys } };
    const job = this.ledger.begin({ request, user: 'weft', source: 'weft', crq: 'Flows timed out' });
    const fill = async (plan: Plan): Promise<void> => {
      for (const key of keys) if (!plan.held(target, key)) plan.draft.put(path, key, undefined);
    };
    this.enqueue(this.ticketFor(job, request, { fill }));
  }

  async preview(request: unknown, admin = false): Promise<Preview> {
    this.admission.measure(request);
    const { passwords, webhookUrls } = this.parts;
    return previewOf(this.parts, admin, (plan) => this.fill(plan, passwords.conceal(webhookUrls.seal(request, false))));
  }

  async find(id: string): Promise<Job | undefined> {
    return this.ledger.get(id) ?? this.parts.store.job(id);
  }

  /** Newest first: all that are waiting, running or unconfirmed, and the last to have ended. */
  recent(): Job[] {
    return this.ledger.newestFirst();
  }

  async stop(): Promise<void> {
    this.stopped = true;
    this.stopTicking();
    await this.running;
  }

  private seal({ request, admin = false }: Submission): ReturnType<SlicePasswords['seal']> {
    return this.parts.passwords.seal(this.parts.webhookUrls.seal(request, admin));
  }

  private resume(unfinished: readonly Job[]): void {
    const { facts, readOnly } = this.parts;
    const [requests, admins] = [facts.recall('request'), facts.recall('admin')];
    const waiting = new Map(unfinished.flatMap((job) => (job.status === 'WAITING' ? [[job.id, job] as const] : [])));
    for (const id of requests.keys()) if (!waiting.has(id)) this.forgetRequest(id);
    if (readOnly) return;
    for (const job of waiting.values()) {
      const ticket = this.ticketFor(job, requests.get(job.id), { admin: admins.has(job.id) });
      if (job.scheduledFor === undefined) this.waiting.push(ticket);
      else this.scheduled.add(ticket);
    }
    const interrupted = unfinished.filter(({ status }) => status === 'INPROGRESS');
    if (this.waiting.length + interrupted.length > 0) this.start(() => this.recover(interrupted));
  }

  /** Times are compared, not waited for: a timer cannot span months, nor follow a clock that is set. */
  private tick(): void {
    if (this.parts.readOnly || this.recovery.awaitsSwitches()) return;
    void this.portNaming.tick();
    this.confirmations.tick();
    const now = this.parts.clock.now();
    const lateness = ({ job }: Ticket): number => now - (job.scheduledFor ?? now);
    const due = [...this.scheduled].filter((ticket) => lateness(ticket) >= 0);
    for (const ticket of due.sort((a, b) => lateness(b) - lateness(a))) {
      this.scheduled.delete(ticket);
      if (lateness(ticket) <= MAX_LATENESS_MINUTES * 60_000) this.enqueue(ticket);
      else
        void this.withdraw(ticket, `Weft was not running at its time, nor for ${MAX_LATENESS_MINUTES} minutes after`);
    }
  }

  private withdraw(ticket: Ticket, reason: string): Promise<void> {
    this.tickets.delete(ticket.job.id);
    this.scheduled.delete(ticket);
    return this.fail(ticket, new JobError('', reason, 'cancelled'));
  }

  /** Nothing may stand in the way of an undo: not a guard, and not a change made on a switch. */
  private revert({ id }: Job, user: string, reason: string): Promise<Job> {
    const request = { method: 'revert', params: { job: id, force: true } };
    const job = this.ledger.begin({ request, user, source: 'weft', crq: reason, override: reason });
    const fill = (plan: Plan): Promise<void> => this.planner.fill(plan, request, []);
    return new Promise((onEnd) => this.enqueue(this.ticketFor(job, request, { onEnd, fill, admin: true })));
  }

  private async fill(plan: Plan, request: unknown): Promise<void> {
    await this.planner.fill(plan, request, await this.confirmations.reservations());
  }

  private ticketFor(job: Job, request: unknown, more: Partial<Ticket> = {}, size = 0): Ticket {
    const ticket = { job, request, fill: (plan: Plan) => this.fill(plan, request), ...more };
    this.tickets.set(job.id, ticket);
    this.admission.enter(job.id, size);
    return ticket;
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
    const batch: (Landable & { ticket: Ticket })[] = [];
    const rest = [...tickets];
    for (let ticket = rest.shift(); ticket; ticket = rest.shift()) {
      const accepted = (await ticket.accepted) ?? true;
      if (!this.tickets.has(ticket.job.id)) continue;
      try {
        if (!accepted) throw new JobError('', 'the job could not be stored', 'internal');
        const plan = await this.plan(ticket, batch.at(-1)?.plan);
        if (!plan.supersedesEarlier()) {
          batch.push({ ticket, job: ticket.job, plan, planAgain: () => this.plan(ticket, undefined, plan.hosts) });
          // The jobs behind one that may be undone must keep out of that undo's way, once it is known.
          if (ticket.job.confirmation || plan.hosts?.isInvolved) this.waiting.unshift(...rest.splice(0));
          continue;
        }
      } catch (error) {
        if (batch.length === 0) {
          await this.fail(ticket, error);
          continue;
        }
      }
      // What becomes of this job hangs on an earlier one that a switch has yet to take.
      ticket.job.status = 'WAITING';
      this.waiting.unshift(ticket, ...rest.splice(0));
    }
    if (batch.length === 0) return;
    try {
      await land(this.parts, batch, () => this.ledger.version++);
      for (const { ticket } of batch) this.end(ticket);
    } catch (error) {
      for (const { ticket } of batch)
        await (batch.length === 1 ? this.fail(ticket, error) : this.runTogether([ticket]));
    }
  }

  private async plan(ticket: Ticket, earlier: Plan | undefined, applied?: StationPlan): Promise<Plan> {
    if (this.parts.readOnly) throw new JobError('', 'Weft runs with --read-only');
    const hosts = applied ?? new StationPlan(this.parts.hosts, this.parts.config, ticket.admin ?? false);
    const plan = new Plan(this.parts.config, earlier, hosts);
    Object.assign(ticket.job, { status: 'INPROGRESS', switches: [] });
    this.ledger.file(ticket.job);
    await ticket.fill(plan).catch((error) => {
      if (!applied) hosts.release();
      throw error;
    });
    return plan;
  }

  private async fail(ticket: Pick<Ticket, 'job' | 'onEnd'>, error: unknown): Promise<void> {
    const { facts, clock, log } = this.parts;
    const { job } = ticket;
    const { message, failure } = asJobError(error, log);
    const conflicts = error instanceof ConflictError ? [...error.conflicts] : undefined;
    const end = {
      status: 'ERROR',
      finishedAt: clock.now(),
      message,
      cause: failure,
      conflicts,
      confirmation: undefined,
    } as const;
    await facts.save({ jobs: [{ ...job, ...end }] }).catch((cause) => {
      log.error({ job: job.id, error: messageOf(cause) }, 'cannot store a job that failed');
    });
    Object.assign(job, end);
    this.end(ticket);
  }

  private end({ job, onEnd }: Pick<Ticket, 'job' | 'onEnd'>): void {
    if (!onEnd) this.forgetRequest(job.id);
    this.tickets.delete(job.id);
    this.admission.leave(job.id);
    this.confirmations.watch(job);
    this.ledger.file(job);
    onEnd?.(job);
  }

  private forgetRequest(id: string): void {
    for (const kind of ['request', 'admin'] as const) this.parts.facts.remember(kind, id, undefined);
  }

  /** Only once it is undone is a job that a crash cut short called ERROR. */
  private async recover(interrupted: readonly Job[]): Promise<void> {
    if (!(await this.recovery.undone(interrupted, () => this.stopped))) return;
    const error = new JobError('', 'Weft stopped while the job was in progress, so it was undone', 'internal');
    for (const job of interrupted) await this.fail({ job }, error);
  }
}
