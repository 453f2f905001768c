/** The drift that is on the switches now, and the latest that has ended. Both outlast a restart. */
import type { Memory } from '../../fabric/network.ts';
import type { Dpid } from '../../openflow/model.ts';
import { Serials } from '../store/serials.ts';

/** One rule or setting that is not as Weft left it. `wanted` and `found` are rule text, or a setting's JSON. */
export interface Difference {
  /** A rule's identity, or a setting's path below the switch. */
  readonly key: string;
  readonly kind: 'flow' | 'group' | 'meter' | 'setting';
  readonly owner: 'weft' | 'operator';
  readonly change: 'changed' | 'removed' | 'added';
  readonly purpose?: string;
  readonly wanted?: string;
  readonly found?: string;
  /** Why the switch would not take the repair. */
  readonly refusal?: string;
}

export type Outcome = Difference & { readonly repaired?: boolean };

interface Sighting {
  readonly id: number;
  readonly dpid: Dpid;
  readonly foundAt: number;
  /** `resolved`: it went without a repair, by hand or through a job. */
  readonly state: 'open' | 'repaired' | 'resolved';
  readonly endedAt?: number;
}

export type Drift = Sighting & Difference;

/** Stands for many that ended at once: all that a switch lost in a restart, or those beyond what is listed. */
export type DriftSummary = Sighting & { readonly kind: 'emptied' | 'more'; readonly count: number };

const KEPT = { ended: 1000, endedAtOnce: 100, openPerSwitch: 1000 } as const;
const FACT = 'drift';
const NONE: ReadonlyMap<string, Drift> = new Map();

declare module '../../fabric/network.ts' {
  interface FactKinds {
    [FACT]: Drift | DriftSummary;
  }
}

export class DriftLog {
  /** Oldest first. */
  readonly ended: (Drift | DriftSummary)[] = [];
  readonly checkedAt = new Map<Dpid, number>();
  private readonly open = new Map<Dpid, Map<string, Drift>>();
  private readonly ids: Serials;

  constructor(private readonly memory: Memory) {
    const stored = [...memory.recall(FACT).values()];
    this.ids = new Serials(
      memory,
      'drift',
      stored.reduce((highest, { id }) => Math.max(highest, id), 0),
    );
    for (const one of stored.sort((a, b) => (a.endedAt ?? 0) - (b.endedAt ?? 0) || a.id - b.id)) {
      if (one.state !== 'open' || 'count' in one) this.ended.push(one);
      else this.open.set(one.dpid, (this.open.get(one.dpid) ?? new Map()).set(one.key, one));
    }
  }

  /** Those with open drift. */
  switches(): Dpid[] {
    return [...this.open.keys()];
  }

  openOn(dpid: Dpid): ReadonlyMap<string, Drift> {
    return this.open.get(dpid) ?? NONE;
  }

  /** Takes all that one audit found, and says how much of it was repaired. */
  update(dpid: Dpid, outcomes: readonly Outcome[], now: number, emptied = false): number {
    const before = new Map(this.openOn(dpid));
    const open = new Map<string, Drift>();
    const repairs: Drift[] = [];
    for (const { repaired, ...difference } of outcomes) {
      const known = before.get(difference.key);
      before.delete(difference.key);
      const { id, foundAt } = known ?? { id: this.ids.next(), foundAt: now };
      const drift: Drift = { ...difference, id, dpid, foundAt, state: 'open' };
      if (repaired) {
        if (known) this.store(id, undefined);
        repairs.push(drift);
        continue;
      }
      open.set(drift.key, drift);
      // The operator's drift is found again after a restart in any case; only its time is lost.
      const worthStoring = drift.owner === 'weft' || open.size <= KEPT.openPerSwitch;
      if (worthStoring && JSON.stringify(known) !== JSON.stringify(drift)) this.store(id, drift);
    }
    for (const { id } of before.values()) this.store(id, undefined);
    this.end(dpid, [...before.values()], 'resolved', now, 'more');
    this.end(dpid, repairs, 'repaired', now, emptied ? 'emptied' : 'more');
    if (open.size > 0) this.open.set(dpid, open);
    else this.open.delete(dpid);
    this.checkedAt.set(dpid, now);
    return repairs.length;
  }

  private end(
    dpid: Dpid,
    drifts: readonly Drift[],
    state: Drift['state'],
    now: number,
    kind: DriftSummary['kind'],
  ): void {
    const listed = drifts.slice(0, kind === 'emptied' ? 0 : KEPT.endedAtOnce);
    const count = drifts.length - listed.length;
    const ending = { state, endedAt: now };
    for (const drift of listed) this.append({ ...drift, ...ending });
    if (count > 0) this.append({ id: this.ids.next(), dpid, foundAt: now, kind, count, ...ending });
  }

  private append(one: Drift | DriftSummary): void {
    this.store(one.id, one);
    const dropped = this.ended.push(one) > KEPT.ended && this.ended.shift();
    if (dropped) this.store(dropped.id, undefined);
  }

  private store(id: number, one: Drift | DriftSummary | undefined): void {
    this.memory.remember(FACT, String(id), one);
  }
}
