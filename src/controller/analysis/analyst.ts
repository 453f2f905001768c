/** Answers questions about packets from the rules that switches hold. It changes nothing. */
import type { Config } from '../../config/tree.ts';
import type { Memory } from '../../fabric/network.ts';
import type { Clock } from '../../runtime/clock.ts';
import { Datapaths } from './datapaths.ts';
import { EFFORT, EffectSurvey, type Effects } from './effects.ts';
import { type Future, foresee, type Supposition } from './future.ts';
import { type GuardReport, Guards } from './guards.ts';
import { rereadIfCheap } from './rereading.ts';
import { presentWorld, type World, type WorldParts } from './world.ts';

interface AnalystParts extends WorldParts {
  readonly config: Config;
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
    const present = this.present();
    const future = foresee(this.parts, present, supposed);
    const guards = this.guards.check(supposed, future);
    const effects = await new EffectSurvey(this.parts, present, future, EFFORT[effort]).run();
    return { future, effects, guards };
  }

  /** While a tenant change lands, the compiler is ahead of both config and switches. Its job holds their claims. */
  private async landed(): Promise<void> {
    const { fabric, network } = this.parts;
    if (fabric.isTentative)
      await Promise.all(Array.from(network.switches.values(), ({ claim }) => claim.run(async () => {})));
  }
}
