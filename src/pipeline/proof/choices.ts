/**
 * Runs code that is written for one packet on a set of them. Wherever the packets would give different answers, the code
 * goes on with those that give the first. It is then run again for each other answer, until none is left.
 */
import type { PacketSet } from './sets.ts';

/** The packets that give one answer. */
export interface Share<T> {
  set: PacketSet;
  readonly answer: T;
}

export class Choices {
  /** The packets that have given all the answers so far. */
  set: PacketSet;
  private readonly made: { readonly shares: readonly Share<unknown>[]; taken: number }[] = [];
  private depth = 0;

  constructor(private readonly start: PacketSet) {
    this.set = start;
  }

  /** Whether some of the packets that the run began with have gone another way. */
  get hasSplit(): boolean {
    return this.set !== this.start;
  }

  /** `split` divides a set into shares that are not empty. It is called only the first time that a run gets here. */
  choose<T>(split: (set: PacketSet) => readonly Share<T>[]): T {
    const choice = this.made[this.depth] ?? { shares: split(this.set), taken: 0 };
    this.made[this.depth++] = choice;
    const { set, answer } = choice.shares[choice.taken] as Share<T>;
    this.set = set;
    return answer;
  }

  /** Prepares the next run, if one is needed. */
  next(): boolean {
    for (let last = this.made.at(-1); last && ++last.taken === last.shares.length; last = this.made.at(-1))
      this.made.pop();
    this.set = this.start;
    this.depth = 0;
    return this.made.length > 0;
  }
}
