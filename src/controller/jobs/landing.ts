/** Takes planned jobs to their participants and to disk together, or back off all: prepare, judge, land, commit. */
import { JobError } from '../../config/errors.ts';
import { checkIntegrity } from '../../config/integrity.ts';
import type { Job } from '../../config/job.ts';
import { type Change, Draft, type Stamp } from '../../config/tree.ts';
import type { Preparation } from '../../fabric/preparation.ts';
import { reachOf } from '../../fabric/reach.ts';
import type { Lock } from '../../runtime/lock.ts';
import { atOnce, inTurns, type Progress, type Steps } from '../../runtime/steps.ts';
import type { Analyst, Judgement } from '../analysis/analyst.ts';
import { rereadIfCheap } from '../analysis/rereading.ts';
import { requireUndoable } from '../history/overwritten.ts';
import { HostLanding, type HostLandingParts } from '../hosts/host-landing.ts';
import type { HostPlan } from '../hosts/host-plan.ts';
import { ALL_CONFIG, Footprint } from '../plan/footprint.ts';
import type { Participant } from '../plan/participant.ts';
import type { Timestamps } from '../store/timestamps.ts';
import type { Learning } from '../tenants/learning.ts';
import type { JobPlan } from './planner.ts';
import { NotYet, type Turn } from './schedule.ts';
import { SwitchLanding, type SwitchLandingParts } from './switch-landing.ts';

export interface LandingParts extends SwitchLandingParts, HostLandingParts {
  readonly learning: Learning;
  readonly analyst: Analyst;
  readonly timestamps: Timestamps;
}

interface PlannedJob {
  /** Landing updates it as it goes. */
  readonly job: Job;
  readonly plan: JobPlan;
}

/** A landing's place among the others. */
interface Slot {
  /** Revisions are given out one commit at a time. */
  readonly commits: Lock;
  admit(footprint: Footprint, objectChanges: readonly Change[]): void;
  /** Those that are landing just now. */
  beside(): readonly Turn[];
  /** Objects have changed since the planning began. */
  isStale(): boolean;
  /** Plans the job anew, apart from what it has done to databases. */
  planAgain(applied: HostPlan): Promise<JobPlan>;
  changed(): void;
}

export class Landing {
  private readonly begun: Participant[] = [];
  private objectChanges: Change[] = [];
  private prepared?: Preparation;
  /** Of a job whose databases go before the rest of its plan: what was judged before they changed. */
  private ofHosts?: Judgement;

  /** Only jobs that edit nothing but switches' rules come several at once. */
  constructor(
    private readonly parts: LandingParts,
    private batch: readonly PlannedJob[],
    private readonly slot: Slot,
  ) {}

  /** Until then, nothing outside Weft has been touched. */
  get hasBegun(): boolean {
    return this.begun.length > 0;
  }

  private get isBound(): boolean {
    return this.batch.some(({ job }) => !job.override);
  }

  /** Resolves once all the jobs are FINISHED. If it throws, none of them has changed anything. */
  async land(): Promise<void> {
    const { parts, slot } = this;
    const startedAt = parts.clock.now();
    const [first] = this.batch;
    const hosts = first?.plan.hosts.isInvolved
      ? new HostLanding(parts, first.job, first.plan, first.plan.hosts)
      : undefined;
    let [switches, landed]: [SwitchLanding?, boolean?] = [];
    try {
      if (first && hosts?.precedesPlan) {
        // Guards can judge the rest only once the databases have changed, when it is too late to wait for others.
        this.admit(parts.analyst.guards.areInForce ? new Footprint().write(ALL_CONFIG) : new Footprint());
        await this.judgeHosts();
        await this.take(hosts);
        this.batch = [{ job: first.job, plan: await slot.planAgain(first.plan.hosts) }];
      }
      for (const { job, plan } of this.batch) if (job.confirmation) await requireUndoable(plan);
      await this.prepare();
      const { guards, hazards } = await this.judge();
      // No order of jobs would stop one that overrides the guards: it waits for none on their account, but others do.
      this.admit(this.isBound ? guards.footprint : new Footprint());
      if (!this.isBound) slot.admit(guards.footprint, this.objectChanges);
      if (hazards.length > 0 && this.batch.length > 1) throw new JobError('', 'each job is checked alone');
      this.batch[0]?.plan.warnings.push(...guards.warnings, ...hazards);
      guards.enforce(this.batch.map(({ job }) => job));
      switches = new SwitchLanding(parts, this.batch, this.prepared, (progress) => this.show(progress));
      for (const one of hosts?.goesLast ? [switches, hosts] : [hosts, switches]) if (one) await this.take(one);
      await slot.commits.run(() => this.commit(startedAt));
      landed = true;
    } finally {
      await this.end([switches, hosts], landed ?? false);
    }
  }

  private async prepare(): Promise<void> {
    const { fabric } = this.parts;
    this.objectChanges = this.batch.flatMap(({ plan }) => plan.objectChanges());
    const reach = reachOf(this.objectChanges);
    this.prepared = reach && fabric.prepare(this.objectChanges, reach);
    if (this.prepared) await this.inTurns(this.prepared.compile());
  }

  /** A guard must stop a job before its databases are written, so it is judged as far as it has been planned. */
  private async judgeHosts(): Promise<void> {
    const changes = this.batch.flatMap(({ plan }) => plan.objectChanges());
    const reach = reachOf(changes);
    const supposed = reach && this.parts.fabric.suppose(changes, reach);
    // What the compiler objects to may be mended by the databases.
    if (supposed) await this.inTurns(supposed.compile(true));
    this.ofHosts = await this.judge(supposed);
    this.ofHosts.guards.enforce(this.batch.map(({ job }) => job));
  }

  private judge(prepared = this.prepared): Promise<Judgement> {
    const plans = this.batch.map(({ plan }) => plan);
    // A rule that someone added since the last audit can decide whether a guard holds.
    const reread = (): Promise<void> => {
      const beside = this.slot.beside();
      const written = [...new Set(plans.flatMap((plan) => [...plan.switches.keys()]))];
      return rereadIfCheap(this.parts, written, ({ dpid }) =>
        beside.some(({ footprint }) => footprint.writes.has(`switch:${dpid}`)),
      );
    };
    return this.parts.analyst.judge(
      { plans, prepared },
      { earlier: this.ofHosts, reread: this.isBound ? reread : undefined, report: (progress) => this.show(progress) },
    );
  }

  /** Throws `NotYet` if the jobs must wait for others. */
  private admit(footprint: Footprint): void {
    const { prepared, slot, hasBegun } = this;
    const changes = this.batch.flatMap(({ plan }) => plan.objectChanges());
    if (prepared) atOnce(prepared.catchUp());
    for (const path of prepared?.touches ?? []) footprint.write(path);
    for (const { plan } of this.batch) footprint.add(plan.footprint());
    if (changes.length > 0 && !hasBegun) {
      const isOverdrawn = prepared && this.parts.fabric.isOverdrawnBy(prepared);
      if (isOverdrawn || (slot.isStale() && !this.fit([], changes))) throw new NotYet();
      for (const rival of this.rivals(changes)) footprint.add(rival.footprint);
    }
    slot.admit(footprint, changes);
  }

  /** What must hold between objects can be broken by changes that share none. Such jobs then wait for each other. */
  private rivals(changes: readonly Change[]): readonly Turn[] {
    const beside = this.slot.beside().filter(({ objectChanges }) => objectChanges?.length);
    if (beside.length === 0 || this.fit(beside, changes)) return [];
    const guilty = beside.filter((other) => !this.fit([other], changes));
    return guilty.length > 0 ? guilty : beside;
  }

  private fit(others: readonly Turn[], changes: readonly Change[]): boolean {
    const all = new Draft(this.parts.config);
    for (const { parent, name, after } of others.flatMap(({ objectChanges = [] }) => objectChanges).concat(changes))
      all.put(parent, name, after);
    try {
      checkIntegrity(all, changes);
      return true;
    } catch (error) {
      if (error instanceof JobError) return false;
      throw error;
    }
  }

  private async take(participant: Participant): Promise<void> {
    if (this.begun.includes(participant)) return;
    this.begun.push(participant);
    if (await participant.recordUndo())
      await this.parts.facts.saveAll({ jobs: this.batch.map(({ job }) => ({ ...job, progress: undefined })) });
    await participant.apply();
  }

  private async commit(at: number): Promise<void> {
    const { config, facts, timestamps, clock } = this.parts;
    let { revision } = config;
    const commits = this.batch.map(({ job, plan }) => {
      // Only now, since a database may have chosen other UUIDs than those planned.
      const changes = plan.changes();
      const stamp: Stamp = { revision: changes.length > 0 ? ++revision : revision, at };
      const warnings = [...plan.hosts.warnings, ...job.warnings];
      const end = {
        status: 'FINISHED',
        finishedAt: clock.now(),
        revision,
        changes: changes.length,
        warnings,
        progress: undefined,
      } as const;
      return { job, stamp, changes, end };
    });
    await facts.save({
      jobs: commits.map(({ job, end }) => ({ ...job, ...end })),
      commits: commits.map(({ job, stamp, changes }) => ({ job: job.id, stamp, changes })),
      facts: this.begun.flatMap((one) => one.undoFacts().map((fact) => ({ ...fact, value: undefined }))),
    });
    for (const { job, changes, stamp, end } of commits) {
      config.apply(changes, stamp);
      Object.assign(job, end);
    }
    if (this.prepared) timestamps.note(this.objectChanges, at);
  }

  /** Switches come first: putting a database back audits its bridges, which waits until they are let go. */
  private async end([switches, hosts]: readonly (Participant | undefined)[], landed: boolean): Promise<void> {
    const { fabric, network, learning, observer } = this.parts;
    const close = async (one: Participant | undefined): Promise<void> => {
      try {
        if (one && !landed && this.begun.includes(one)) await one.undo();
      } finally {
        await one?.finish(landed);
      }
    };
    try {
      await close(switches);
    } finally {
      if (this.prepared) {
        fabric.finish(this.prepared);
        learning.forget(fabric.settle());
      }
      for (const { old } of landed ? this.batch.flatMap(({ plan }) => plan.replacements) : []) {
        const replaced = network.switches.get(old.dpid);
        if (replaced && !replaced.connected) observer.forgetSwitch(replaced);
      }
      if (this.objectChanges.some(({ name }) => /^(vexternal|trunk|port):/.test(name))) observer.dropEdgeLinks();
      await close(hosts);
    }
  }

  private inTurns<T>(steps: Steps<T>): Promise<T> {
    return inTurns(this.parts.clock, steps, (progress) => this.show(progress));
  }

  private show(progress: Progress | undefined): void {
    for (const { job } of this.batch) job.progress = progress;
    this.slot.changed();
  }
}
