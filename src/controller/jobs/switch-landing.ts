/** The switches' part in a landing: their own rules and settings, and the generated rules. */
import { JobError } from '../../config/errors.ts';
import type { Job, SwitchResult } from '../../config/job.ts';
import type { Config } from '../../config/tree.ts';
import type { Fabric } from '../../fabric/fabric.ts';
import { ANY_GENERATED } from '../../fabric/layout.ts';
import type { Preparation } from '../../fabric/preparation.ts';
import type { ChangesBySwitch, RuleChanges } from '../../fabric/rulebook.ts';
import { wavesOf } from '../../fabric/waves.ts';
import type { Dpid } from '../../openflow/model.ts';
import { listOfKey } from '../../openflow/rule.ts';
import type { Clock } from '../../runtime/clock.ts';
import { Lock } from '../../runtime/lock.ts';
import { messageOf } from '../../runtime/log.ts';
import { inTurns, type Progress } from '../../runtime/steps.ts';
import { generatedKeys, generatedWrites, takenKeys } from '../drift/drift.ts';
import type { Reconciler } from '../drift/reconciler.ts';
import type { UndoLog } from '../drift/undo-log.ts';
import { lossesOf, noteOverwritten } from '../history/overwritten.ts';
import type { Network } from '../network/network.ts';
import type { Observer } from '../observe/observer.ts';
import { LineError, type LineFault, listed, withLinesOfAll } from '../plan/line-book.ts';
import type { Participant } from '../plan/participant.ts';
import type { Plan, SwitchPlan } from '../plan/plan.ts';
import { ConnectionLost } from '../switches/connection.ts';
import { irreplaceableKeys } from '../switches/irreplaceable.ts';
import type { Switch } from '../switches/switch.ts';
import type { Refusal, Write } from '../switches/writer.ts';
import { cautionsFor } from '../tenants/cautions.ts';
import { plannedResults, withGenerated } from './results.ts';

const MOST_TENANTS_WARNED_OF = 20;

export interface SwitchLandingParts {
  readonly config: Config;
  readonly network: Network;
  readonly fabric: Fabric;
  readonly observer: Observer;
  readonly reconciler: Reconciler;
  readonly undoLog: UndoLog;
  readonly clock: Clock;
}

/** All that the jobs ask of one switch. */
interface Errand extends SwitchPlan {
  readonly generated: RuleChanges;
  /** More generated keys: those that the switch turned out to lack, and those of the undo. */
  readonly also: Set<string>;
  isBlamed?: boolean;
}

class RulesRefused extends Error {
  constructor(readonly refusals: readonly Refusal[]) {
    super(explain(refusals));
  }
}

export class SwitchLanding implements Participant {
  private readonly errands = new Map<Switch, Errand>();
  private readonly releases: (() => void)[] = [];
  private readonly turns = new Lock();
  private confirmed = 0;

  constructor(
    private readonly parts: SwitchLandingParts,
    private readonly batch: readonly { readonly job: Job; readonly plan: Plan }[],
    private readonly prepared: Preparation | undefined,
    private readonly show: (progress?: Progress) => void,
  ) {}

  /**
   * The fabric adopts the preparation before anything is sent, so that a link that fails meanwhile is mended in the
   * rules that the switches are being given.
   */
  async recordUndo(): Promise<boolean> {
    const { fabric, network, observer } = this.parts;
    const generated: ChangesBySwitch = this.prepared ? fabric.adopt(this.prepared) : new Map();
    for (const [dpid, changes] of generated) {
      const target = network.switches.get(dpid);
      if (target) this.errandFor(target, changes);
    }
    for (const [target, { writes, settings }] of this.batch.flatMap(({ plan }) => [...plan.switches])) {
      const errand = this.errandFor(target);
      for (const [key, write] of writes) errand.writes.set(key, write);
      for (const [key, value] of settings) errand.settings.set(key, value);
    }
    const vtns = this.prepared?.reach.vtns.slice(0, MOST_TENANTS_WARNED_OF) ?? [];
    const cautions = vtns.flatMap((vtn) => cautionsFor(this.parts, vtn, observer.discovery !== undefined));
    for (const { job, plan } of this.batch) {
      job.warnings = [...plan.warnings, ...cautions];
      job.switches = withGenerated(plannedResults(plan), generated, this.prepared?.changes ?? [], network);
    }
    this.show();
    // In one order for all jobs, so that no two wait for each other.
    for (const { claim } of [...this.errands.keys()].sort((a, b) => (a.dpid < b.dpid ? -1 : 1)))
      this.releases.push(await claim.acquire());
    await this.readAndRecord();
    return this.errands.size > 0;
  }

  /** A switch that could not be put back goes last, when no other can refuse any more. */
  async apply(): Promise<void> {
    if (this.prepared?.reach.terrain) await this.turnPaths();
    const last = new Map(
      this.ownErrands().filter(([target, { writes }]) => irreplaceableKeys(target, writes.keys()).length > 0),
    );
    const first = [...this.errands].filter(([target]) => !last.has(target));
    const outcomes = await Promise.allSettled(first.map(([target, errand]) => this.send(target, errand)));
    const errors = outcomes.flatMap((outcome) => (outcome.status === 'rejected' ? [outcome.reason] : []));
    if (errors.length > 0) throw withLinesOfAll(errors);
    for (const [target, errand] of last) await this.send(target, errand);
  }

  undoFacts(): ReturnType<Participant['undoFacts']> {
    return this.ownErrands().map(([{ dpid }]) => ({ kind: 'undo', key: dpid }));
  }

  async undo(): Promise<void> {
    const { undoLog } = this.parts;
    if (this.prepared) await this.takeBack(this.prepared);
    await Promise.all(
      Array.from(this.errands, async ([target, errand]) => {
        try {
          await this.takeTurn(errand);
          requireSynced(target);
          const refusals = await undoLog.restore(target, () => this.generatedWrites(target, errand));
          for (const { key, reason } of refusals) target.refused.set(key, reason);
          if (refusals.length > 0) this.report(target, 'refused', `it would not take back ${explain(refusals)}`);
          else if (!errand.isBlamed) this.report(target, 'undone');
        } catch {
          if (!errand.isBlamed) this.report(target, 'away', 'it is put back as it was when it returns');
        }
      }),
    );
  }

  finish(landed: boolean): void {
    if (landed) for (const [{ dpid }] of this.ownErrands()) this.parts.undoLog.dropped(dpid);
    for (const release of this.releases) release();
  }

  /** Those that touch a switch's own rules or settings. */
  private ownErrands(): [Switch, Errand][] {
    return [...this.errands].filter(([, errand]) => hasOwnWrites(errand));
  }

  private errandFor(target: Switch, generated: RuleChanges = new Map()): Errand {
    const errand = this.errands.get(target) ?? { writes: new Map(), settings: new Map(), generated, also: new Set() };
    this.errands.set(target, errand);
    return errand;
  }

  /**
   * The undo must put back foreign rules too, so it is made from a fresh reading. Open vSwitch walks the whole table
   * for that, so a few writes to a large one go without if the switch takes them all or none.
   */
  private async readAndRecord(): Promise<void> {
    const onTrial = this.batch.filter(({ job }) => job.confirmation);
    const justRead = await noteOverwritten(
      this.batch.map(({ plan }) => plan),
      onTrial.length > 0,
    );
    const [loss] = onTrial.flatMap(({ plan }) => lossesOf(plan));
    if (loss) throw new JobError('', `${loss}; give no deadline`, 'conflict');
    for (const [target, errand] of this.ownErrands()) {
      await this.on(target, errand, async () => {
        const read = !target.isCostlyToRead(errand.writes.size) || this.errands.size > 1 || !isAtomic(target, errand);
        const keys = read
          ? [...errand.writes.keys()].filter((key) => listOfKey(key) === 'flows' && !justRead.get(target)?.has(key))
          : [];
        if (keys.length > 0) await target.readSomeFlows(keys);
        await this.parts.undoLog.record(target, errand.writes, errand.settings.keys(), read);
      });
    }
  }

  /** What goes wrong here is sent again with the rest, and judged then. */
  private async turnPaths(): Promise<void> {
    const { fabric, network, clock } = this.parts;
    const changed = Array.from(this.errands, ([{ dpid }, { generated }]) => [dpid, generated] as const);
    for (const wave of await inTurns(clock, wavesOf(fabric, changed))) {
      await Promise.allSettled(
        Array.from(wave, async ([dpid, keys]) => {
          const target = network.switches.get(dpid);
          await this.takeTurn(target && this.errands.get(target));
          return target?.synced && target.write('each', () => generatedWrites(target, fabric.rules, keys));
        }),
      );
    }
  }

  private async send(target: Switch, errand: Errand): Promise<void> {
    const writes = (): Iterable<Write> => this.allWrites(target, errand);
    try {
      await this.on(target, errand, async () => {
        if (errand.generated.size > 0) await this.prepareGenerated(target, errand);
        const refusals = await target.write(target.profile.bundles ? 'bundle' : 'ordered', writes, errand.settings);
        if (refusals.length > 0) throw new RulesRefused(refusals);
      });
      this.confirmed++;
      this.report(target, 'confirmed');
    } catch (error) {
      // What follows from a tenant reaches a switch when it returns.
      if (hasOwnWrites(errand) || !(error instanceof JobError && error.failure === 'away')) throw error;
    }
  }

  /** The job's rules work only with all the other generated ones, and must take the place of nobody's. */
  private async prepareGenerated(target: Switch, errand: Errand): Promise<void> {
    const { rules } = this.parts.fabric;
    if (await target.rereadIfMiscounted(ANY_GENERATED))
      for (const key of generatedKeys(target, rules)) errand.also.add(key);
    await this.takeTurn(errand);
    const taken = takenKeys(target, rules, errand.generated.keys()).filter(({ key }) => !errand.writes.has(key));
    if (taken.length > 0) throw new Error(explain(taken));
  }

  /** The rules of a thousand switches are worked out one switch at a time, with other work let in between. */
  private async takeTurn(errand: Errand | undefined): Promise<void> {
    if (errand?.generated.size) await this.turns.run(() => this.parts.clock.breathe());
  }

  /** Other jobs may have been adopted since, so the fabric cannot simply go back to what it was. */
  private async takeBack(prepared: Preparation): Promise<void> {
    const { fabric, network, clock } = this.parts;
    const back = fabric.prepare([], prepared.reach, prepared);
    try {
      await inTurns(clock, back.compile(true));
      for (const [dpid, changes] of fabric.adopt(back, prepared)) {
        const target = network.switches.get(dpid);
        const errand = target && this.errands.get(target);
        if (errand) {
          for (const key of changes.keys()) errand.also.add(key);
        } else this.parts.reconciler.push(new Map([[dpid, changes]]));
      }
    } finally {
      fabric.finish(back);
    }
  }

  /** Runs a step on a switch, and blames the switch for what goes wrong. */
  private async on(target: Switch, errand: Errand, step: () => Promise<void>): Promise<void> {
    try {
      requireSynced(target);
      await step();
    } catch (error) {
      const failure = error instanceof ConnectionLost ? 'away' : 'refused';
      errand.isBlamed = failure === 'refused';
      this.report(target, failure, messageOf(error));
      const what = failure === 'away' ? 'the switch went away' : 'the switch refused';
      const [place, reason] = [`switch:${target.dpid}`, `${what}: ${messageOf(error)}`];
      const faults = error instanceof RulesRefused ? this.linesOf(target, error.refusals) : [];
      throw faults.length > 0 ? new LineError(place, reason, failure, faults) : new JobError(place, reason, failure);
    }
  }

  private linesOf({ dpid }: Switch, refusals: readonly Refusal[]): LineFault[] {
    return this.batch.flatMap(({ plan }) =>
      refusals.flatMap(({ key, reason }): LineFault[] => {
        const origin = plan.lines.originsOn(dpid).get(key);
        return origin ? [{ origin, reason, failure: 'refused', bySwitch: true }] : [];
      }),
    );
  }

  private *allWrites(target: Switch, errand: Errand): Iterable<Write> {
    yield* errand.writes.values();
    yield* this.generatedWrites(target, errand);
  }

  private generatedWrites(target: Switch, { generated, also }: Errand): Iterable<Write> {
    const keys = also.size > 0 ? new Set([...generated.keys(), ...also]) : generated.keys();
    return generatedWrites(target, this.parts.fabric.rules, keys);
  }

  private report({ dpid }: { readonly dpid: Dpid }, state: SwitchResult['state'], reason?: string): void {
    for (const { job } of this.batch) {
      const index = job.switches.findIndex((result) => result.dpid === dpid);
      const result = job.switches[index];
      if (result) job.switches = job.switches.with(index, { ...result, state, reason });
    }
    this.show(
      state === 'undone' ? undefined : { step: 'sending to switches', done: this.confirmed, total: this.errands.size },
    );
  }
}

/** What a switch holds after dialling again is not known until it has been read, which waits for this job to end. */
function requireSynced({ synced }: Switch): void {
  if (!synced) throw new ConnectionLost('it is not connected');
}

function hasOwnWrites({ writes, settings }: Errand): boolean {
  return writes.size + settings.size > 0;
}

function isAtomic({ profile }: Switch, { writes, settings, generated }: Errand): boolean {
  if (settings.size + generated.size > 0) return false;
  if (writes.size === 1) return true;
  for (const key of writes.keys()) if (listOfKey(key) === 'meters') return false;
  return profile.bundles;
}

function explain(refusals: readonly Refusal[]): string {
  return listed(refusals, ({ key, reason }) => `${key}: ${reason}`);
}
