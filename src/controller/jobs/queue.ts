/** Takes jobs in, keeps those that are to run later, and takes up again what a restart finds unfinished. */
import { JobError } from '../../config/errors.ts';
import { asListed, isUnconfirmed, type Job } from '../../config/job.ts';
import { rulesPath } from '../../config/path.ts';
import type { Cancel } from '../../runtime/clock.ts';
import type { Limits } from '../../runtime/limits.ts';
import { type Log, messageOf } from '../../runtime/log.ts';
import type { WebhookSecrets } from '../alarms/webhook-secrets.ts';
import { Past } from '../history/past.ts';
import type { Fault } from '../network/fault.ts';
import { Footprint } from '../plan/footprint.ts';
import type { SlicePasswords } from '../slices/passwords.ts';
import type { Store, StoredState } from '../store/store.ts';
import type { Switch } from '../switches/switch.ts';
import { Admission } from './admission.ts';
import { Confirmations } from './confirmations.ts';
import { estimate } from './estimate.ts';
import type { LandingParts } from './landing.ts';
import { Ledger, type Submission } from './ledger.ts';
import { type JobPlan, Planner } from './planner.ts';
import { PortNaming } from './port-naming.ts';
import { type Preview, previewOf } from './preview.ts';
import { Recovery } from './recovery.ts';
import { Runner, type Ticket } from './runner.ts';

export { RECENT_JOBS, type Submission } from './ledger.ts';
export type { Preview } from './preview.ts';

interface QueueParts extends LandingParts {
  readonly store: Store;
  readonly log: Log;
  readonly readOnly: boolean;
  readonly passwords: SlicePasswords;
  readonly limits: Limits;
  readonly webhookSecrets: WebhookSecrets;
}

/** A job that is not over. */
interface Order
  extends Pick<Ticket, 'job' | 'request'>,
    Partial<Pick<Ticket, 'admin' | 'accepted' | 'isStored' | 'fill'>> {
  readonly size?: number;
  readonly isUndo?: boolean;
  isWithdrawn?: boolean;
  onEnd?(job: Job): void;
  /** From when it is due. */
  ticket?: Ticket;
}

/** Jobs of more characters than this take turns, since planning one needs many times its size in memory. */
const LARGE_JOB = 4 * 2 ** 20;
const TICK_MS = 250;

/** A scheduled job that Weft was not there to run is given up after this long: its maintenance window may be over. */
const MAX_LATENESS_MINUTES = 15;

/** A script may set the same long list every minute. Such requests change nothing, and would fill the store. */
const SMALL_REQUEST = 2 ** 12;

const succeeds = async (work: Promise<void>): Promise<boolean> =>
  (await Promise.allSettled([work]))[0].status === 'fulfilled';

export class JobQueue {
  readonly past: Past;
  readonly admission: Admission;
  readonly confirmations: Confirmations;
  private readonly planner: Planner;
  private readonly ledger: Ledger;
  private readonly runner: Runner;
  private readonly scheduled = new Set<Order>();
  /** Those that are not over. */
  private readonly orders = new Map<string, Order>();
  private readonly recovery: Recovery;
  private readonly portNaming: PortNaming;
  private readonly stopTicking: Cancel;
  private recovering?: Promise<void>;
  private arrivals = 0;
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
    this.runner = new Runner({ ...parts, ledger, ended: (job) => this.end(job) });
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
    const order = this.open({ job, request, accepted, admin, size, isStored: true });
    this.place(order);
    // Its turn ends a job that could not be stored, whatever its time.
    if (!(await accepted) && this.scheduled.delete(order)) this.enqueue(order);
    await saved;
    return asQueued;
  }

  /** Resolves once the job is over. Nothing is promised before that, so it waits for no disk sync of its own. */
  async run(submission: Submission): Promise<Job> {
    const size = this.admission.requireRoom(submission.request);
    const { admin, compose } = submission;
    const { request, hashed } = this.seal(submission);
    const fill = async (plan: JobPlan): Promise<void> => this.fill(plan, compose?.(plan.draft) ?? request);
    return this.toTheEnd({
      job: this.ledger.begin(submission),
      request,
      admin,
      size,
      fill,
      accepted: hashed && succeeds(hashed),
    });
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
      if (job.status !== 'FINISHED') await this.runner.fail(job, new JobError('', messageOf(error), 'refused'));
      throw error;
    }
  }

  /** Ends a job that is WAITING as ERROR. */
  async cancel(job: Job, user: string): Promise<void> {
    await this.withdraw(this.waiting(job, 'cancel', 'cancelled'), `cancelled by ${user}`);
  }

  /** Gives a job that is WAITING another time. Resolves once that is on disk. */
  async reschedule(found: Job, at: number): Promise<void> {
    await this.orders.get(found.id)?.accepted;
    const order = this.waiting(found, 'move', 'moved');
    const { job, isStored } = order;
    if (!isStored) throw new JobError('', `Job ${job.id} cannot be moved: its submitter is waiting for it`, 'conflict');
    const before = job.scheduledFor;
    const moveTo = (scheduledFor: number | undefined): void => {
      this.unqueue(order);
      this.ledger.file(Object.assign(job, { scheduledFor }));
      this.place(order);
    };
    moveTo(at);
    await this.parts.facts.save({ jobs: [job] }).catch((error) => {
      if (this.scheduled.has(order)) moveTo(before);
      throw error;
    });
  }

  /** What a job that is not over asks for, and with what rights. */
  requestOf(id: string): Pick<Submission, 'request' | 'admin'> | undefined {
    return this.orders.get(id);
  }

  /** What any job asked for, with its secrets sealed, unless that has not been kept. */
  async keptRequest(id: string): Promise<unknown> {
    const { facts, store } = this.parts;
    return this.orders.get(id)?.request ?? (await store.request(id)) ?? facts.saveAll().then(() => store.request(id));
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
    const fill = async (plan: JobPlan): Promise<void> => {
      for (const key of keys) if (!plan.held(target, key)) plan.draft.put(path, key, undefined);
    };
    this.enqueue(this.open({ job, request, fill }));
  }

  async preview(request: unknown, admin = false): Promise<Preview> {
    this.admission.measure(request);
    const { passwords, webhookSecrets } = this.parts;
    return previewOf(this.parts, admin, (plan) =>
      this.fill(plan, passwords.conceal(webhookSecrets.seal(request, false))),
    );
  }

  async find(id: string): Promise<Job | undefined> {
    return this.ledger.get(id) ?? this.parts.store.job(id);
  }

  /** Newest first: all that are waiting, running or unconfirmed, and the last to have ended. */
  recent(): Job[] {
    return this.ledger.newestFirst().map(asListed);
  }

  async stop(): Promise<void> {
    this.stopped = true;
    this.stopTicking();
    await Promise.all([this.runner.schedule.pause(), this.recovering]);
  }

  private seal({ request, admin = false }: Submission): ReturnType<SlicePasswords['seal']> {
    return this.parts.passwords.seal(this.parts.webhookSecrets.seal(request, admin));
  }

  private resume(unfinished: readonly Job[]): void {
    const { facts, readOnly } = this.parts;
    const [requests, admins] = [facts.recall('request'), facts.recall('admin')];
    const waiting = new Map(unfinished.flatMap((job) => (job.status === 'WAITING' ? [[job.id, job] as const] : [])));
    for (const id of admins.keys()) if (!waiting.has(id)) facts.remember('admin', id, undefined);
    if (readOnly) return;
    for (const job of waiting.values()) {
      job.confirmWithin ??= job.confirmation?.within;
      this.place(this.open({ job, request: requests.get(job.id), admin: admins.has(job.id), isStored: true }));
    }
    const interrupted = unfinished.filter(({ status }) => status === 'INPROGRESS');
    if (this.arrivals + interrupted.length > 0) this.recovering = this.recover(interrupted);
  }

  /** Times are compared, not waited for: a timer cannot span months, nor follow a clock that is set. */
  private tick(): void {
    if (this.parts.readOnly || this.recovery.awaitsSwitches()) return;
    void this.portNaming.tick();
    this.confirmations.tick();
    const now = this.parts.clock.now();
    const lateness = ({ job }: Order): number => now - (job.scheduledFor ?? now);
    const due = [...this.scheduled].filter((order) => lateness(order) >= 0);
    for (const order of due.sort((a, b) => lateness(b) - lateness(a))) {
      this.scheduled.delete(order);
      if (lateness(order) <= MAX_LATENESS_MINUTES * 60_000) this.enqueue(order);
      else void this.withdraw(order, `Weft was not running at its time, nor for ${MAX_LATENESS_MINUTES} minutes after`);
    }
  }

  private waiting({ id, status, source }: Job, verb: string, done: string): Order {
    const order = this.orders.get(id);
    if (source === 'weft') throw new JobError('', `Job ${id} is Weft's own, and cannot be ${done}`, 'conflict');
    if (order?.job.status === 'WAITING' && !order.isWithdrawn) return order;
    throw new JobError('', `Job ${id} is ${status === 'WAITING' ? 'ending' : status}: too late to ${verb}`, 'conflict');
  }

  private place(order: Order): void {
    if (order.job.scheduledFor === undefined) this.enqueue(order);
    else this.scheduled.add(order);
  }

  private unqueue(order: Order): void {
    this.scheduled.delete(order);
    if (order.ticket) this.runner.schedule.remove(Object.assign(order.ticket, { isWithdrawn: true }));
    order.ticket = undefined;
  }

  private async withdraw(order: Order, reason: string): Promise<void> {
    order.isWithdrawn = true;
    this.unqueue(order);
    await order.accepted;
    await this.runner.fail(order.job, new JobError('', reason, 'cancelled'));
  }

  /** Nothing may stand in the way of an undo: not a guard, not a change made on a switch, and no job that waits. */
  private revert({ id }: Job, user: string, reason: string): Promise<Job> {
    const request = { method: 'revert', params: { job: id, force: true } };
    const job = this.ledger.begin({ request, user, source: 'weft', crq: reason, override: reason });
    const fill = (plan: JobPlan): Promise<void> => this.planner.fill(plan, request, []);
    return this.toTheEnd({ job, request, fill, admin: true, isUndo: true });
  }

  private async fill(plan: JobPlan, request: unknown): Promise<void> {
    await this.planner.fill(plan, request, await this.confirmations.reservations());
  }

  private toTheEnd(order: Order): Promise<Job> {
    return new Promise((onEnd) => this.enqueue(this.open({ ...order, onEnd })));
  }

  private open(order: Order): Order {
    this.orders.set(order.job.id, order);
    this.admission.enter(order.job.id, order.size ?? 0);
    return order;
  }

  private enqueue(order: Order): void {
    const { job, request, admin = false, accepted, isStored = false, size = 0, isUndo, onEnd } = order;
    const { fill = (plan) => this.fill(plan, request) } = order;
    const { config, fabric, hosts } = this.parts;
    const footprintOf = (id: string): Footprint => this.footprintOf(id);
    const { footprint, onlyRules } = estimate({ config, fabric, hosts, footprintOf }, request);
    if (size > LARGE_JOB) footprint.write('memory');
    const rank = this.arrivals++ - (isUndo ? Number.MAX_SAFE_INTEGER : 0);
    const [isOnTrial, isAwaited] = [job.confirmation !== undefined, onEnd !== undefined];
    order.ticket = { job, request, admin, accepted, isStored, fill, footprint, onlyRules, rank, isOnTrial, isAwaited };
    this.runner.schedule.add(order.ticket);
  }

  /** Of a job that is over, only its switches are at hand. */
  private footprintOf(id: string): Footprint {
    const switches = this.ledger.get(id)?.switches.map(({ dpid }) => `switch:${dpid}`) ?? [];
    return this.orders.get(id)?.ticket?.footprint ?? new Footprint().write(...switches);
  }

  private end(job: Job): void {
    const order = this.orders.get(job.id);
    if (order) this.keepRequest(order);
    this.orders.delete(job.id);
    this.admission.leave(job.id);
    this.confirmations.watch(job);
    this.ledger.file(job);
    order?.onEnd?.(job);
  }

  /** A large request is kept only if its job can fail or be undone while its submitter is away. */
  private keepRequest({ job, request, size = 0, isStored, admin }: Order): void {
    const { facts } = this.parts;
    const most = job.status === 'FINISHED' && !job.changes ? SMALL_REQUEST : LARGE_JOB;
    const isKept = size <= most || job.scheduledFor !== undefined || job.confirmWithin !== undefined;
    if (isStored && admin) facts.remember('admin', job.id, undefined);
    if (isStored && !isKept) facts.remember('request', job.id, undefined);
    if (!isStored && isKept && job.source !== 'weft') facts.remember('request', job.id, request);
  }

  /** Only once it is undone is a job that a crash cut short called ERROR. No job runs before that. */
  private async recover(interrupted: readonly Job[]): Promise<void> {
    await this.runner.schedule.pause();
    if (!(await this.recovery.undone(interrupted, () => this.stopped))) return;
    const error = new JobError('', 'Weft stopped while the job was in progress, so it was undone', 'internal');
    for (const job of interrupted) await this.runner.fail(job, error);
    if (!this.stopped) this.runner.schedule.resume();
  }
}
