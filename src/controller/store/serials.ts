/** Numbers that are never given twice, so that one in a URL or a ticket means the same thing for ever. */
import type { Memory } from '../../fabric/network.ts';

/** Those given just before a crash may be in use and not on disk. A restart steps over this many. */
const UNSAVED = { stations: 4096, dataflows: 65_536, drift: 4096 } as const;

export class Serials {
  private last: number;

  /** `floor` is the highest that may have been given by a release that kept no count. */
  constructor(
    private readonly memory: Memory,
    private readonly what: keyof typeof UNSAVED,
    floor = 0,
  ) {
    const last = memory.recall('last number').get(what);
    this.last = last === undefined ? floor : last + UNSAVED[what];
    memory.remember('last number', what, this.last);
  }

  next(): number {
    this.memory.remember('last number', this.what, ++this.last);
    return this.last;
  }
}

/** For a field that holds only 1 to `most`. It is the serial itself until that many have been given. */
export function wrapped(serial: number, most: number): number {
  return ((serial - 1) % most) + 1;
}
