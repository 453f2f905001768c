/** Answers questions about packets from the rules that switches hold. It changes nothing. */
import type { Config } from '../../config/tree.ts';
import type { Fabric } from '../../fabric/fabric.ts';
import type { Memory } from '../../fabric/network.ts';
import { reachOf } from '../../fabric/reach.ts';
import type { Clock } from '../../runtime/clock.ts';
import { inTurns, type Steps } from '../../runtime/steps.ts';
import { Datapaths } from './datapaths.ts';
import { EFFORT, type Effects, effectsOf } from './effects.ts';
import { type Future, foresee, type Supposition } from './future.ts';
import type { GuardReport } from './guard-report.ts';
import { Guards } from './guards.ts';
import { HazardSearch, hazardWarnings } from './hazards.ts';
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

export class Analyst {
  readonly guards: Guards;
  private readonly parts: AnalystParts;

  constructor(parts: Omit<AnalystParts, 'datapaths'>) {
    this.parts = { ...parts, datapaths: new Datapaths((target, keys) => proofs.rulesChanged(target, keys)) };
    const proofs = new Proofs(this.parts);
    this.guards = new Guards({ ...this.parts, proofs });
  }

  /** The network as it is. Ask again for each question: it does not follow changes. */
  present(): World {
    return presentWorld(this.parts);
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
    const guards = await inTurns(clock, this.guards.check(present, { ...supposed, prepared }, future));
    const effects = await inTurns(clock, effectsOf(this.parts, present, future, EFFORT[effort]));
    return { future, effects, guards };
  }

  /** Whether a job changes anything that a guard's proof rests on. */
  *concernsGuards(supposed: Supposition): Steps<boolean> {
    const present = this.present();
    return yield* this.guards.concern(present, yield* foresee(this.parts, present, supposed));
  }

  /**
   * It finds the loops and leaks that a quick preview would. `earlier` is of the job's changes of hosts, if those have
   * been made since: the network has them by now, though Weft may not have noticed yet that links are gone.
   */
  *judge(given: Supposition, earlier?: Judgement): Steps<Judgement> {
    const [present, supposed] = [this.present(), { ...given, failedLinks: earlier?.cut }];
    const future = yield* foresee(this.parts, present, supposed);
    const guards = yield* this.guards.check(present, supposed, future, earlier?.guards);
    const found = yield* new HazardSearch(this.parts, present, future, EFFORT.quick, false).run();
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
