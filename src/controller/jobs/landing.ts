/** Takes planned jobs to the switches and to disk together, or back off both. */
import { JobError } from '../../config/errors.ts';
import type { Job, SwitchResult } from '../../config/job.ts';
import type { Change, Config, Stamp } from '../../config/tree.ts';
import type { Fabric } from '../../fabric/fabric.ts';
import { ANY_GENERATED } from '../../fabric/layout.ts';
import { mergedReach, type Reach, reachOf } from '../../fabric/reach.ts';
import { keysOf } from '../../fabric/rulebook.ts';
import { wavesOf } from '../../fabric/waves.ts';
import type { Dpid } from '../../openflow/model.ts';
import { flowOfKey, listOfKey } from '../../openflow/rule.ts';
import type { Clock } from '../../runtime/clock.ts';
import { messageOf } from '../../runtime/log.ts';
import type { Guards } from '../analysis/guards.ts';
import { rereadIfCheap } from '../analysis/rereading.ts';
import { generatedKeys, generatedWrites, takenKeys } from '../drift/drift.ts';
import type { Reconciler } from '../drift/reconciler.ts';
import type { UndoLog } from '../drift/undo-log.ts';
import type { HostLanding } from '../hosts/host-landing.ts';
import type { Network } from '../network/network.ts';
import type { Observer } from '../observe/observer.ts';
import type { Plan, SwitchPlan } from '../plan/plan.ts';
import type { Facts } from '../store/facts.ts';
import type { Timestamps } from '../store/timestamps.ts';
import { ConnectionLost } from '../switches/connection.ts';
import { irreplaceableKeys } from '../switches/irreplaceable.ts';
import type { Switch } from '../switches/switch.ts';
import type { Refusal, Write } from '../switches/writer.ts';
import { cautionsFor } from '../tenants/cautions.ts';
import type { Learning } from '../tenants/learning.ts';
import { plannedResults, withGenerated } from './results.ts';

export interface LandingParts {
  readonly config: Config;
  readonly network: Network;
  readonly fabric: Fabric;
  readonly learning: Learning;
  readonly observer: Observer;
  readonly reconciler: Reconciler;
  readonly guards: Guards;
  readonly undoLog: UndoLog;
  readonly facts: Facts;
  readonly timestamps: Timestamps;
  readonly clock: Clock;
}

export interface PlannedJob {
  /** Landing updates it as it goes. */
  readonly job: Job;
  readonly plan: Plan;
}

/** All that the jobs ask of one switch. */
interface Errand extends SwitchPlan {
  readonly generated: Set<string>;
}

export class Landing {
  private readonly errands = new Map<Switch, Errand>();
  private changes: Change[][];
  private readonly reaches: Reach[] = [];
  private readonly releases: (() => void)[] = [];
  private readonly states = new Map<Dpid, Pick<SwitchResult, 'state' | 'reason'>>();

  constructor(
    private readonly parts: LandingParts,
    private readonly batch: readonly PlannedJob[],
    private readonly onProgress: () => void,
    private readonly hosts?: HostLanding,
  ) {
    this.changes = batch.map(({ plan }) => plan.changes());
  }

  /** Resolves once all the jobs are FINISHED. If it throws, none of them has changed anything. */
  async land(): Promise<void> {
    const startedAt = this.parts.clock.now();
    const { guards } = this.parts;
    // A rule that someone added since the last audit can decide whether a guard holds.
    if (guards.areInForce)
      await rereadIfCheap(this.parts, [...new Set(this.batch.flatMap(({ plan }) => [...plan.switches.keys()]))]);
    guards.admit(this.batch);
    if (this.hosts && !this.hosts.goesLast) await this.hosts.apply();
    try {
      this.gather();
      for (const target of this.errands.keys()) this.releases.push(await target.claim.acquire());
      await this.recordUndo();
      if (this.reaches.some(({ terrain }) => terrain)) await this.turnPaths();
      await this.sendAll();
      await (this.hosts ? this.commitWith(this.hosts, startedAt) : this.commit(startedAt));
    } catch (error) {
      await this.undo();
      throw error;
    } finally {
      for (const release of this.releases) release();
      this.settle();
    }
  }

  private gather(): void {
    const { fabric, reconciler, network } = this.parts;
    reconciler.push();
    for (const [index, { job, plan }] of this.batch.entries()) {
      for (const [target, { writes, settings }] of plan.switches) {
        const errand = this.errandFor(target);
        for (const [key, write] of writes) errand.writes.set(key, write);
        for (const [key, value] of settings) errand.settings.set(key, value);
      }
      const changes = this.changes[index] ?? [];
      const reach = reachOf(changes);
      if (reach) this.reaches.push(reach);
      const [problem] = this.reaches.length > 0 ? fabric.configure(plan.draft, reach) : [];
      if (problem) throw new JobError(problem.path, problem.reason, 'refused');
      const discovery = this.parts.observer.discovery !== undefined;
      job.warnings = [
        ...plan.warnings,
        ...(reach?.vtns.slice(0, 20).flatMap((vtn) => cautionsFor(this.parts, vtn, discovery)) ?? []),
      ];
      const generated = fabric.rules.takeChanges();
      job.switches = withGenerated(plannedResults(plan), generated, changes, network);
      for (const [dpid, ruleChanges] of generated) {
        const target = network.switches.get(dpid);
        if (target) for (const key of keysOf(ruleChanges)) this.errandFor(target).generated.add(key);
      }
    }
    this.onProgress();
  }

  /** Those that touch a switch's own rules or settings. */
  private ownErrands(): [Switch, Errand][] {
    return [...this.errands].filter(([, errand]) => hasOwnWrites(errand));
  }

  private errandFor(target: Switch): Errand {
    const errand = this.errands.get(target) ?? { writes: new Map(), settings: new Map(), generated: new Set() };
    this.errands.set(target, errand);
    return errand;
  }

  /**
   * The undo must put back foreign rules too, so it is made from a fresh reading. Open vSwitch walks the whole table
   * for that, so a few writes to a large one go without if the switch takes them all or none.
   */
  private async recordUndo(): Promise<void> {
    const { undoLog, facts } = this.parts;
    for (const [target, errand] of this.ownErrands()) {
      await this.on(target, async () => {
        const read = !target.isCostlyToRead(errand.writes.size) || this.errands.size > 1 || !isAtomic(target, errand);
        if (read) await target.readSomeFlows(flowsIn(errand));
        await undoLog.record(target, errand.writes, errand.settings.keys(), read);
      });
    }
    if (this.errands.size > 0) await facts.saveAll({ jobs: this.batch.map(({ job }) => ({ ...job })) });
  }

  /** What goes wrong here is sent again with the rest, and judged then. */
  private async turnPaths(): Promise<void> {
    const { fabric, network } = this.parts;
    const changed = Array.from(this.errands, ([{ dpid }, { generated }]) => [dpid, generated] as const);
    for (const wave of wavesOf(fabric, changed)) {
      await Promise.allSettled(
        Array.from(wave, ([dpid, keys]) => {
          const target = network.switches.get(dpid);
          return target?.synced && target.write('each', () => generatedWrites(target, fabric.rules, keys));
        }),
      );
    }
  }

  /** A switch that could not be put back goes last, when no other can refuse any more. */
  private async sendAll(): Promise<void> {
    const last = new Map(
      this.ownErrands().filter(([target, { writes }]) => irreplaceableKeys(target, writes.keys()).length > 0),
    );
    const first = [...this.errands].filter(([target]) => !last.has(target));
    const outcomes = await Promise.allSettled(first.map(([target, errand]) => this.send(target, errand)));
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
    for (const [target, errand] of last) await this.send(target, errand);
  }

  private async send(target: Switch, errand: Errand): Promise<void> {
    const writes = (): Write[] => [...errand.writes.values(), ...this.generatedWrites(target)];
    try {
      await this.on(target, async () => {
        if (errand.generated.size > 0) await this.prepareGenerated(target, errand);
        const refusals = await target.write(target.profile.bundles ? 'bundle' : 'ordered', writes, errand.settings);
        if (refusals.length > 0) throw new Error(explain(refusals));
      });
      this.report(target, 'confirmed');
    } catch (error) {
      // What follows from a tenant reaches a switch when it returns.
      if (hasOwnWrites(errand) || !(error instanceof JobError && error.failure === 'away')) throw error;
    }
  }

  /** The job's rules work only with all the other generated ones, and must take the place of nobody's. */
  private async prepareGenerated(target: Switch, { generated, writes }: Errand): Promise<void> {
    const { rules } = this.parts.fabric;
    const asked = [...generated].filter((key) => !writes.has(key));
    if (await target.rereadIfMiscounted(ANY_GENERATED))
      for (const key of generatedKeys(target, rules)) generated.add(key);
    const taken = takenKeys(target, rules, asked);
    if (taken.length > 0) throw new Error(explain(taken));
  }

  /** Runs a step on a switch, and blames the switch for what goes wrong. */
  private async on(target: Switch, step: () => Promise<void>): Promise<void> {
    try {
      requireSynced(target);
      await step();
    } catch (error) {
      const failure = error instanceof ConnectionLost ? 'away' : 'refused';
      this.report(target, failure, messageOf(error));
      const what = failure === 'away' ? 'the switch went away' : 'the switch refused';
      throw new JobError(`switch:${target.dpid}`, `${what}: ${messageOf(error)}`, failure);
    }
  }

  private async commitWith(hosts: HostLanding, at: number): Promise<void> {
    await hosts.apply();
    // A database may have chosen other UUIDs than those planned.
    this.changes = this.batch.map(({ plan }) => plan.changes());
    await hosts.conclude(() => this.commit(at));
  }

  private async commit(at: number): Promise<void> {
    const { config, fabric, facts, undoLog, clock } = this.parts;
    let revision = config.revision;
    const commits = this.batch.map(({ job }, index) => {
      const changes = this.changes[index] ?? [];
      const stamp: Stamp = { revision: changes.length > 0 ? ++revision : revision, at };
      const end = { status: 'FINISHED', finishedAt: clock.now(), revision, changes: changes.length } as const;
      return { job: job.id, stamp, changes, record: job, end };
    });
    const recorded = this.ownErrands().map(([{ dpid }]) => dpid);
    await undoLog.dropWith(recorded, () =>
      facts.save({
        jobs: commits.map(({ record, end }) => ({ ...record, ...end })),
        commits: commits.map(({ job, stamp, changes }) => ({ job, stamp, changes })),
      }),
    );
    for (const { changes, stamp, record, end } of commits) {
      config.apply(changes, stamp);
      if (this.reaches.length > 0)
        this.parts.timestamps.note(this.hosts ? changes.filter(({ foreign }) => !foreign) : changes, at);
      Object.assign(record, end);
    }
    fabric.configure(config);
  }

  private async undo(): Promise<void> {
    const { config, fabric, undoLog } = this.parts;
    fabric.configure(config, mergedReach(this.reaches));
    await Promise.all(
      [...this.errands.keys()].map(async (target) => {
        const blamed = this.states.get(target.dpid)?.state === 'refused';
        try {
          requireSynced(target);
          const refusals = await undoLog.restore(target, () => this.generatedWrites(target));
          for (const { key, reason } of refusals) target.refused.set(key, reason);
          if (refusals.length > 0) this.report(target, 'refused', `it would not take back ${explain(refusals)}`);
          else if (!blamed) this.report(target, 'undone');
        } catch {
          if (!blamed) this.report(target, 'away', 'it is put back as it was when it returns');
        }
      }),
    );
  }

  private settle(): void {
    const { fabric, learning, observer, reconciler } = this.parts;
    learning.forget(fabric.settle());
    if (this.changes.some((changes) => changes.some(({ name }) => /^(vexternal|trunk|port):/.test(name))))
      observer.dropEdgeLinks();
    reconciler.push();
  }

  private generatedWrites(target: Switch): Write[] {
    return [...generatedWrites(target, this.parts.fabric.rules, this.errands.get(target)?.generated ?? [])];
  }

  private report({ dpid }: Switch, state: SwitchResult['state'], reason?: string): void {
    this.states.set(dpid, { state, reason });
    for (const { job } of this.batch) {
      job.switches = job.switches.map((result) => (result.dpid === dpid ? { ...result, state, reason } : result));
    }
    this.onProgress();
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

function flowsIn({ writes }: Errand): Parameters<Switch['readSomeFlows']>[0] {
  const keys = [...writes.keys()].filter((key) => listOfKey(key) === 'flows');
  return new Map(keys.map((key) => [key, () => flowOfKey(key)]));
}

function explain(refusals: readonly Refusal[]): string {
  const [first] = refusals;
  return `${first?.key}: ${first?.reason}${refusals.length > 1 ? `; and ${refusals.length - 1} more` : ''}`;
}
