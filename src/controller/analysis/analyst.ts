/** Answers questions about packets from the rules that switches hold. It changes nothing. */
import type { Config } from '../../config/tree.ts';
import type { Fabric } from '../../fabric/fabric.ts';
import type { Memory } from '../../fabric/network.ts';
import { reachOf } from '../../fabric/reach.ts';
import type { Clock } from '../../runtime/clock.ts';
import { inTurns } from '../../runtime/steps.ts';
import { Datapaths } from './datapaths.ts';
import { EFFORT, EffectSurvey, type Effects } from './effects.ts';
import { type Future, foresee, type Supposition } from './future.ts';
import { type GuardReport, Guards } from './guards.ts';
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

export class Analyst {
  readonly guards: Guards;
  private readonly parts: AnalystParts;

  constructor(parts: Omit<AnalystParts, 'datapaths'>) {
    this.parts = { ...parts, datapaths: new Datapaths() };
    this.guards = new Guards(this.parts);
  }

  /** The network as it is. Ask again for each question: it does not follow changes. */
  present(): World {
    return presentWorld(this.parts);
  }

  /** Throws the `JobError` that the compiler would. */
  async outlook(supposed: Supposition, effort: keyof typeof EFFORT = 'quick'): Promise<Outlook> {
    await rereadIfCheap(this.parts, supposed.plans?.flatMap((plan) => [...plan.switches.keys()]) ?? []);
    await this.landed();
    const { fabric, clock } = this.parts;
    const changes = supposed.plans?.flatMap((plan) => plan.objectChanges()) ?? [];
    const reach = reachOf(changes);
    const prepared = reach && fabric.suppose(changes, reach);
    if (prepared) await inTurns(clock, prepared.compile());
    const present = this.present();
    const future = await inTurns(clock, foresee(this.parts, present, { ...supposed, prepared }));
    const guards = await inTurns(clock, this.guards.check({ ...supposed, prepared }, future));
    const effects = await new EffectSurvey(this.parts, present, future, EFFORT[effort]).run();
    return { future, effects, guards };
  }

  /** While a tenant change lands, the compiler is ahead of both config and switches. Its job holds their claims. */
  private async landed(): Promise<void> {
    const { fabric, network } = this.parts;
    const changing = [...network.switches.values()].filter(({ dpid }) => fabric.isChanging(`switch:${dpid}`));
    await Promise.all(changing.map(({ claim }) => claim.run(async () => {})));
  }
}
