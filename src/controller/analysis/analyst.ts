/** Answers questions about packets from the rules that switches hold. It changes nothing. */
import type { Config } from '../../config/tree.ts';
import type { Fabric } from '../../fabric/fabric.ts';
import type { Memory } from '../../fabric/network.ts';
import { reachOf } from '../../fabric/reach.ts';
import type { Clock } from '../../runtime/clock.ts';
import { inTurns, type Progress, type Steps } from '../../runtime/steps.ts';
import { Datapaths } from './datapaths.ts';
import { EFFORT, type Effects, effectsOf } from './effects.ts';
import { type Future, foresee, type Supposition } from './future.ts';
import { GuardCheck } from './guard-check.ts';
import type { GuardReport } from './guard-report.ts';
import { GuardedStations } from './guarded-stations.ts';
import { Guards } from './guards.ts';
import { GuardsInForce } from './guards-in-force.ts';
import { HazardSearch } from './hazard-search.ts';
import { hazardWarnings } from './hazards.ts';
import { Proofs } from './proofs.ts';
import { rereadIfCheap } from './rereading.ts';
import { presentWorld, type World, type WorldParts } from './world.ts';

interface AnalystParts extends WorldParts {
  readonly config: Config;
  readonly fabric: Fabric;
  readonly facts: Memory;
  readonly clock: Clock;
}

export interface Outlook {
  readonly future: Future;
  readonly effects: Effects;
  readonly guards: GuardReport;
}

/** What a job must know before it lands. */
export interface Judgement {
  readonly guards: GuardReport;
  /** The loops and leaks that it makes. */
  readonly hazards: string[];
  /** The IDs of the links that it cuts. */
  readonly cut: readonly string[];
}

interface Judging {
  readonly earlier?: Judgement;
  /** Reads switches again. It is called if the job bears on a guard. */
  readonly reread?: () => Promise<void>;
  report(progress: Progress): void;
}

/** An index takes about as much memory again as its flows, so in a larger network bridges wait for their first trace. */
const MOST_INDEXED_AHEAD = 200_000;

export class Analyst {
  readonly guards: Guards;
  private readonly parts: AnalystParts;
  private readonly inForce: GuardsInForce;

  constructor(parts: Omit<AnalystParts, 'datapaths'>) {
    this.parts = { ...parts, datapaths: new Datapaths((target, keys) => proofs.rulesChanged(target, keys)) };
    const proofs = new Proofs(this.parts);
    this.inForce = new GuardsInForce({ ...this.parts, proofs, stations: new GuardedStations(this.parts) });
    this.guards = new Guards(this.inForce, parts.clock);
  }

  /** The network as it is. Ask again for each question: it does not follow changes. */
  present(): World {
    return presentWorld(this.parts);
  }

  /** Keeps the flows of observed bridges indexed, so that the first trace through a large one need not wait for that. */
  async tick(): Promise<void> {
    const { network, datapaths, clock } = this.parts;
    let allowance = MOST_INDEXED_AHEAD;
    for (const one of [...network.switches.values()].filter(({ profile, synced }) => profile.observed && synced)) {
      allowance -= one.holdings.flows.size;
      if (allowance >= 0) await inTurns(clock, datapaths.index(one));
    }
  }

  /** Throws the `JobError` that the compiler would. */
  async outlook(supposed: Supposition, effort: keyof typeof EFFORT = 'quick', isFresh = false): Promise<Outlook> {
    if (!isFresh) await rereadIfCheap(this.parts, supposed.plans?.flatMap((plan) => [...plan.switches.keys()]) ?? []);
    await this.landed();
    const { fabric, clock } = this.parts;
    const changes = supposed.plans?.flatMap((plan) => plan.objectChanges()) ?? [];
    const reach = reachOf(changes);
    const prepared = reach && fabric.suppose(changes, reach);
    if (prepared) await inTurns(clock, prepared.compile());
    const present = this.present();
    const future = await inTurns(clock, foresee(this.parts, present, { ...supposed, prepared }));
    const check = await inTurns(clock, GuardCheck.of(this.inForce, present, { ...supposed, prepared }, future));
    const guards = await inTurns(clock, check.run());
    const effects = await inTurns(clock, effectsOf(this.parts, present, future, EFFORT[effort]));
    return { future, effects, guards };
  }

  /**
   * It finds the loops and leaks that a quick preview would. `earlier` is of the job's changes of hosts, if those have
   * been made since: the network has them by now, though Weft may not have noticed yet that links are gone.
   */
  async judge(given: Supposition, { earlier, reread, report }: Judging): Promise<Judgement> {
    const { parts } = this;
    const run = <T>(steps: Steps<T>): Promise<T> => inTurns(parts.clock, steps, report);
    const [present, supposed] = [this.present(), { ...given, failedLinks: earlier?.cut }];
    const future = await run(foresee(parts, present, supposed));
    const check = await run(GuardCheck.of(this.inForce, present, supposed, future));
    if (reread && check.concernsAny) {
      await reread();
      return this.judge(given, { earlier, report });
    }
    const guards = await run(check.run(earlier?.guards));
    const found = await run(new HazardSearch(parts, present, future, EFFORT.quick, false).run());
    const hazards = [...new Set([...(earlier?.hazards ?? []), ...hazardWarnings(future.world, found)])];
    return { guards, hazards, cut: [...future.wiring.cut] };
  }

  /** While a tenant change lands, the compiler is ahead of both config and switches. Its job holds their claims. */
  private async landed(): Promise<void> {
    const { fabric, network } = this.parts;
    const changing = [...network.switches.values()].filter(({ dpid }) => fabric.isChanging(`switch:${dpid}`));
    await Promise.all(changing.map(({ claim }) => claim.run(async () => {})));
  }
}
