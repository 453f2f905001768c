import type { Memory } from '../../fabric/network.ts';

/** Numbers flowspace for the FlowVisor API. None is given twice, so an ID that a client has kept hits nothing new. */
export class FlowspaceIds {
  private last: number;

  constructor(private readonly memory: Memory) {
    this.last = memory.recall('flowspace').get('last') ?? 0;
  }

  /** The first of `count` new ones. Config may have been imported, so `inUse` is the highest that it has. */
  take(count: number, inUse: number): number {
    const first = Math.max(this.last, inUse) + 1;
    this.last = first + count - 1;
    this.memory.remember('flowspace', 'last', this.last);
    return first;
  }
}
