/** Answers questions about packets from the rules that switches hold. It sends nothing. */
import { Datapaths } from './datapaths.ts';
import { presentWorld, type World, type WorldParts } from './world.ts';

export class Analyst {
  private readonly parts: WorldParts;

  constructor(parts: Omit<WorldParts, 'datapaths'>) {
    this.parts = { ...parts, datapaths: new Datapaths() };
  }

  /** The network as it is. Ask again for each question: it does not follow changes. */
  present(): World {
    return presentWorld(this.parts);
  }
}
