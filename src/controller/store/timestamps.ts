import { originName } from '../../config/origins.ts';
import type { Change } from '../../config/tree.ts';
import type { Memory } from '../../fabric/network.ts';

export interface Times {
  readonly createdAt: number;
  readonly changedAt: number;
}

declare module '../../fabric/network.ts' {
  interface FactKinds {
    times: Times;
  }
}

/** When each VTN and each domain was made, and when anything in it last changed. */
export class Timestamps {
  private readonly times: Map<string, Times>;

  constructor(private readonly memory: Memory) {
    this.times = memory.recall('times');
  }

  of(path: string): Times {
    return this.times.get(path) ?? { createdAt: 0, changedAt: 0 };
  }

  note(changes: readonly Change[], at: number): void {
    const gone = new Set<string>();
    // A renamed one is as old as it was.
    const made = new Map(
      changes.flatMap(({ parent, name, before }) =>
        !parent && before ? [[originName(name, before), this.times.get(name)?.createdAt] as const] : [],
      ),
    );
    for (const { parent, name, after } of changes) {
      const createdAt = !parent && after && made.get(originName(name, after));
      if (createdAt) this.times.set(name, { createdAt, changedAt: at });
    }
    for (const { parent, name, after } of changes) {
      const path = /^(vtn|domain):[^,]+/.exec(parent || name)?.[0];
      if (!path || gone.has(path)) continue;
      if (!parent && !after) gone.add(path);
      const times = gone.has(path) ? undefined : { createdAt: this.times.get(path)?.createdAt ?? at, changedAt: at };
      if (times) this.times.set(path, times);
      else this.times.delete(path);
      this.memory.remember('times', path, times);
    }
  }
}
