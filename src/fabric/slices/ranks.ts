/** Fits a guest's 65,536 priorities into a narrow band, in their order. */

interface Rank {
  readonly priority: number;
  rank: number;
  flows: number;
}

const LOWEST = { priority: -1, rank: 0 };

export class Ranks {
  /** In rising order. */
  private readonly taken: Rank[] = [];
  private readonly byPriority = new Map<number, Rank>();

  /** Ranks run from 1 to `size`. */
  constructor(readonly size: number) {}

  of(priority: number): number | undefined {
    return this.byPriority.get(priority)?.rank;
  }

  hasRoomFor(priority: number): boolean {
    return this.byPriority.has(priority) || this.taken.length < this.size;
  }

  /** For one more flow. Gives the priorities that had to move to make room. */
  take(priority: number): number[] {
    const known = this.byPriority.get(priority);
    if (known) {
      known.flows++;
      return [];
    }
    const index = this.taken.findLastIndex((other) => other.priority < priority) + 1;
    const moved = this.gapBefore(index) > 0 ? [] : this.openGap(index);
    const [low, high] = [this.at(index - 1), this.at(index)];
    const half = Math.ceil(this.gapBefore(index) / 2);
    const [up, down] = [priority - low.priority, high.priority - priority];
    const entry = {
      priority,
      rank: up <= down ? low.rank + Math.min(up, half) : high.rank - Math.min(down, half),
      flows: 1,
    };
    this.taken.splice(index, 0, entry);
    this.byPriority.set(priority, entry);
    return moved;
  }

  release(priority: number): void {
    const known = this.byPriority.get(priority);
    if (!known || --known.flows > 0) return;
    this.byPriority.delete(priority);
    this.taken.splice(this.taken.indexOf(known), 1);
  }

  private at(index: number): Pick<Rank, 'priority' | 'rank'> {
    return this.taken[index] ?? (index < 0 ? LOWEST : { priority: 0x1_0000, rank: this.size + 1 });
  }

  private gapBefore(index: number): number {
    return this.at(index).rank - this.at(index - 1).rank - 1;
  }

  /** Moves the neighbours into half of the nearest gap, so that the next ones here need no move. */
  private openGap(index: number): number[] {
    for (let distance = 1; distance <= this.taken.length; distance++) {
      for (const other of [index + distance, index - distance]) {
        const gap = other >= 0 && other <= this.taken.length ? this.gapBefore(other) : 0;
        if (gap === 0) continue;
        const run = this.taken.slice(Math.min(index, other), Math.max(index, other));
        for (const entry of run) entry.rank += Math.sign(other - index) * Math.ceil(gap / 2);
        return run.map(({ priority }) => priority);
      }
    }
    throw new RangeError('the band is full');
  }
}
