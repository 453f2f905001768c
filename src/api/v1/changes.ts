/** Gathers what changes between two events of a stream. */
import type { Kind } from '../../config/schema.ts';
import { type Change, type Config, joinPath, type Stamp } from '../../config/tree.ts';
import type { ChangeListener } from '../../controller/network/changes.ts';
import { POLL_MS } from '../../controller/observe/statistics.ts';
import type { State } from '../state.ts';

/**
 * A config kind stands for a top-level object with all that it holds, and `config` for one entry by its path. A
 * `switch` may also have changed in the network, and a `vtn` in the compiler.
 */
type Subject = Parameters<ChangeListener>[0] | Kind | 'config' | 'paths' | 'rule counters' | 'tenant faults';

/** Any of a subject, or the one with a key. */
export type Topic = Subject | `${Subject}:${string}`;

export function isOfCounters(subject: string): boolean {
  return subject.endsWith(' counters');
}

interface Commit {
  readonly changes: readonly Change[];
  readonly stamp: Stamp;
}

export class Changes {
  private keys = new Map<string, Set<string>>();
  private lookedAt = 0;
  private readonly commits: Commit[] = [];
  /** The compiler replaces what it changes, and a switch counts its changes. */
  private readonly marks = {
    paths: new Map(),
    vtn: new Map(),
    'rule counters': new Map(),
    'tenant faults': new Map(),
  };

  /** `copy` is moved on by `take` alone, so it stands still while an event is made. */
  constructor(
    private readonly state: State,
    private readonly copy?: Config,
  ) {
    state.network.listeners.add(this.note);
    state.config.listeners.add(this.committed);
  }

  stop(): void {
    this.state.network.listeners.delete(this.note);
    this.state.config.listeners.delete(this.committed);
  }

  /** The keys that have changed until this call, by subject. The work yields, so that it can be paused. */
  take(): Generator<'', ReadonlyMap<string, ReadonlySet<string>>> {
    const { network, fabric, statistics, alarms, clock } = this.state;
    statistics.stir();
    this.compare('paths', new Map([['', fabric.topology]]), (topology) => topology);
    this.compare('vtn', fabric.policies(), (compiled) => compiled);
    this.compare('rule counters', network.switches, ({ changes }) => changes);
    this.compare('tenant faults', alarms.tenantFaults(), (faults) => faults);
    // Dataflows fall idle by time alone, also where nothing is counted any more.
    if (Math.abs(clock.now() - this.lookedAt) >= POLL_MS) {
      this.lookedAt = clock.now();
      for (const { dpid, synced } of network.switches.values()) if (!synced) this.note('station counters', dpid);
    }
    const { keys } = this;
    this.keys = new Map();
    return this.withCommits(keys, this.commits.splice(0));
  }

  private *withCommits(keys: Map<string, Set<string>>, commits: readonly Commit[]): ReturnType<Changes['take']> {
    for (const { changes, stamp } of commits) {
      const objects = changes.filter(({ before, after, foreign }) => !foreign && typeof (before ?? after) === 'object');
      this.copy?.apply(objects, stamp);
      for (const { parent, name } of objects) {
        const path = joinPath(parent, name);
        const [, kind = '', top = ''] = /^([^:]*):([^,]*)/.exec(path) ?? [];
        addTo(keys, kind, top);
        addTo(keys, 'config', path);
        yield '';
      }
    }
    return keys;
  }

  private compare<Value>(
    subject: keyof Changes['marks'],
    values: ReadonlyMap<string, Value>,
    markOf: (value: Value) => unknown,
  ): void {
    const marks = this.marks[subject];
    for (const [key, value] of values) {
      if (marks.get(key) === markOf(value)) continue;
      marks.set(key, markOf(value));
      this.note(subject, key);
    }
    if (marks.size === values.size) return;
    for (const key of marks.keys()) if (!values.has(key) && marks.delete(key)) this.note(subject, key);
  }

  private readonly note = (subject: Subject, key: string): void => addTo(this.keys, subject, key);

  private readonly committed = (changes: readonly Change[], stamp: Stamp): void => {
    this.commits.push({ changes, stamp });
  };
}

export function addTo<Value>(sets: Map<string, Set<Value>>, key: string, value: Value): void {
  sets.set(key, (sets.get(key) ?? new Set<Value>()).add(value));
}
