/**
 * Decides which jobs run now. Those whose footprints meet keep their order, undos first; the others do not wait for
 * each other. A job starts by its estimate, and is admitted by what its plan turns out to touch.
 */
import type { Change } from '../../config/tree.ts';
import type { Cancel, Clock } from '../../runtime/clock.ts';
import { type Log, logFailure } from '../../runtime/log.ts';
import { Footprint } from '../plan/footprint.ts';
import type { Estimate } from './estimate.ts';

const MAX_BATCH = 64;
const GATHER_MS = 3;
/** What a change of objects touches is known only once it is planned. Later jobs give it this long to find out. */
const HEAD_START_MS = 100;
const MOST_IN_PLANNING = 8;

export interface Entry extends Estimate {
  /** Lower goes first. An undo's is below zero. */
  readonly rank: number;
  /** It may have to be undone, so the jobs after it must know what it did. */
  readonly isOnTrial: boolean;
  /** Its submitter waits for the end, and will likely ask again. */
  readonly isAwaited: boolean;
  /** It has failed in a batch. */
  alone?: boolean;
  /** It has failed while earlier jobs that may mend that were not over. It waits for those, and has one more try. */
  mendedBy?: (earlier: Entry) => boolean;
}

/** The job must wait for another. It has changed nothing, and is planned again afterwards. */
export class NotYet extends Error {
  override readonly name = 'NotYet';
}

/** One try at a job, or at several that edit the same switches' rules. */
export class Turn<E extends Entry = Entry> {
  readonly entries: E[];
  readonly footprint: Footprint;
  /** Set once it is admitted. */
  objectChanges?: readonly Change[];
  /** Those that landed or failed while it was being planned. */
  readonly ended: Turn[] = [];

  constructor(
    readonly first: E,
    readonly startedAt: number,
  ) {
    this.entries = [first];
    this.footprint = new Footprint().add(first.footprint);
  }

  takes(entry: E): boolean {
    const isSociable = ({ onlyRules, alone, mendedBy }: Entry): boolean => onlyRules && !alone && !mendedBy;
    return (
      this.entries.length < MAX_BATCH &&
      isSociable(this.first) &&
      isSociable(entry) &&
      this.footprint.covers(entry.footprint)
    );
  }
}

export class Schedule<E extends Entry> {
  /** By rank. */
  private readonly waiting: E[] = [];
  private readonly turns = new Map<Turn<E>, Promise<void>>();
  private readonly arrivals = new Set<() => void>();
  private isDue = false;
  private cancelWait?: Cancel;
  private paused = false;

  constructor(
    private readonly clock: Clock,
    private readonly log: Log,
    private readonly run: (turn: Turn<E>) => Promise<void>,
  ) {}

  /** Also takes back one whose turn came too early. */
  add(entry: E): void {
    this.waiting.splice(this.waiting.findLastIndex(({ rank }) => rank < entry.rank) + 1, 0, entry);
    for (const notify of this.arrivals) notify();
    this.startSoon();
  }

  remove(entry: E): void {
    const index = this.waiting.indexOf(entry);
    if (index >= 0) this.waiting.splice(index, 1);
    this.startSoon();
  }

  /** Resolves once the turns under way are over. */
  async pause(): Promise<void> {
    this.paused = true;
    this.cancelWait?.();
    await Promise.all(this.turns.values());
  }

  resume(): void {
    this.paused = false;
    this.startSoon();
  }

  /** Throws `NotYet` if the footprint meets that of a job which is earlier, is landing, or landed during the planning. */
  admit(turn: Turn<E>, footprint: Footprint, objectChanges: readonly Change[]): void {
    turn.footprint.add(footprint);
    const isOnTrial = ({ first }: Turn): boolean => first.isOnTrial && !first.onlyRules && !turn.first.onlyRules;
    const others = [...this.landingBeside(turn), ...turn.ended, ...this.before(turn)];
    if (
      !turn.objectChanges &&
      (turn.ended.some(isOnTrial) || others.some((one) => one.footprint.meets(turn.footprint)))
    ) {
      if (turn.entries.length === 1) turn.first.footprint.add(footprint);
      throw new NotYet();
    }
    turn.objectChanges = objectChanges;
    this.startSoon();
  }

  landingBeside(turn: Turn<E>): Turn[] {
    return [...this.turns.keys()].filter((other) => other !== turn && other.objectChanges);
  }

  /** The jobs that it has gone ahead of, and those that ended while it was planned. They may be why it fails. */
  unseenBy(turn: Turn<E>): Entry[] {
    return [...this.before(turn), ...turn.ended.map(({ first }) => first)];
  }

  /** The earlier jobs that are not over. */
  private before({ first }: Pick<Turn<E>, 'first'>): Entry[] {
    const running = [...this.turns.keys()].flatMap(({ entries }) => entries);
    const later = this.waiting.findIndex(({ rank }) => rank >= first.rank);
    return [
      ...running.filter(({ rank }) => rank < first.rank),
      ...(later < 0 ? this.waiting : this.waiting.slice(0, later)),
    ];
  }

  /** One turn of the event loop lets the requests that came in together join a batch. */
  private startSoon(): void {
    if (this.isDue || this.waiting.length === 0) return;
    this.isDue = true;
    void this.clock.breathe().then(() => {
      this.isDue = false;
      this.startAll();
    });
  }

  private startAll(): void {
    if (this.paused) return;
    const [now, running] = [this.clock.now(), [...this.turns.keys()]];
    const planning = running.filter(({ first, objectChanges }) => !first.onlyRules && !objectChanges);
    let passed: Footprint | undefined;
    const starting: Turn<E>[] = [];
    const left = this.waiting.filter((entry) => {
      const { footprint, onlyRules, mendedBy, rank } = entry;
      const meets = (turn: Turn): boolean => turn.footprint.meets(footprint);
      const hasHeadStart = ({ first, startedAt }: Turn): boolean =>
        first.rank < rank && Math.abs(now - startedAt) < HEAD_START_MS;
      const yields = planning.some(hasHeadStart) || (!onlyRules && planning.length >= MOST_IN_PLANNING);
      const isEarly = mendedBy && this.before({ first: entry }).some(mendedBy);
      const [met, alsoMet] = starting.filter(meets);
      const waits =
        (rank >= 0 && yields) ||
        isEarly ||
        passed?.meets(footprint) ||
        running.some(meets) ||
        alsoMet ||
        met?.takes(entry) === false;
      if (waits) passed = (passed ?? new Footprint()).add(footprint);
      else if (met) met.entries.push(entry);
      else {
        const turn = new Turn(entry, now);
        starting.push(turn);
        if (!onlyRules) planning.push(turn);
      }
      return waits;
    });
    this.waiting.splice(0, Infinity, ...left);
    for (const turn of starting) this.turns.set(turn, this.take(turn));
    this.cancelWait?.();
    if (left.length > 0 && planning.length > 0)
      this.cancelWait = this.clock.after(HEAD_START_MS, () => this.startAll());
  }

  private async take(turn: Turn<E>): Promise<void> {
    // All that start together must be known before the first looks around.
    await Promise.resolve();
    await this.run(turn).catch((error) => logFailure(this.log, 'end a job', error));
    if (turn.objectChanges) for (const other of this.turns.keys()) if (!other.objectChanges) other.ended.push(turn);
    turn.ended.length = 0;
    if (turn.first.onlyRules) await this.gather(turn);
    this.turns.delete(turn);
    this.startSoon();
  }

  /**
   * Clients that have just been answered are often about to ask again. Without a moment's wait for them, a group of
   * clients falls into two halves that take turns, and each half pays for its own syncs.
   */
  private async gather({ entries, objectChanges }: Turn<E>): Promise<void> {
    const expected = Math.min(entries.filter(({ isAwaited }) => isAwaited).length + this.waiting.length, MAX_BATCH);
    if (!objectChanges || expected < 2 || this.waiting.length >= expected) return;
    await new Promise<void>((resolve) => {
      const end = (): void => {
        this.arrivals.delete(notify);
        cancel();
        resolve();
      };
      const notify = (): void => void (this.waiting.length >= expected && end());
      const cancel = this.clock.after(GATHER_MS, end);
      this.arrivals.add(notify);
    });
  }
}
