import { JobError } from '../config/errors.ts';
import type { Memory } from './network.ts';

/**
 * Gives names small numbers that last. A freed number is used again as late as possible,
 * because a switch that is away may still hold rules that mean its old owner by it.
 */
export class Numbering {
  private readonly numbers: Map<string, number>;
  private readonly used: Set<number>;
  private last: number;

  constructor(
    private readonly memory: Memory,
    /** In the plural, as in "at most 4094 vBridges". */
    private readonly what: string,
    private readonly limit: number,
    original?: Numbering,
  ) {
    this.numbers = new Map(original?.numbers ?? memory.recall(`numbers of ${what}`));
    this.used = new Set(this.numbers.values());
    this.last = original?.last ?? memory.recall('last number').get(what) ?? 0;
  }

  of(name: string): number {
    const known = this.numbers.get(name);
    if (known) return known;
    if (this.used.size >= this.limit) throw new JobError('', `Weft can hold at most ${this.limit} ${this.what}`);
    do this.last = (this.last % this.limit) + 1;
    while (this.used.has(this.last));
    this.numbers.set(name, this.last);
    this.used.add(this.last);
    this.memory.remember(`numbers of ${this.what}`, name, this.last);
    this.memory.remember('last number', this.what, this.last);
    return this.last;
  }

  names(): string[] {
    return [...this.numbers.keys()];
  }

  release(name: string): void {
    this.used.delete(this.numbers.get(name) ?? 0);
    if (this.numbers.delete(name)) this.memory.remember(`numbers of ${this.what}`, name, undefined);
  }
}
