/** The generated rules that each switch should hold, kept by the unit of compilation that made them. */
import type { Dpid } from '../openflow/model.ts';
import { formatRule, type Rule } from '../openflow/rule.ts';

export type GeneratedRule = Rule & {
  /** `discovery`, `fabric`, or the path of a tenant's object. */
  readonly purpose: string;
};

export interface Placement {
  readonly dpid: Dpid;
  readonly rule: GeneratedRule;
}

/** The keys whose rule is no longer what it was. */
export interface RuleChanges {
  readonly added: string[];
  readonly changed: string[];
  readonly removed: string[];
}

interface Slot {
  rule: GeneratedRule;
  /** Units can share a rule, as routes share a group. */
  units: number;
}

export class RuleBook {
  private readonly units = new Map<string, readonly Placement[]>();
  private readonly slots = new Map<Dpid, Map<string, Slot>>();
  private before = new Map<Dpid, Map<string, GeneratedRule | undefined>>();

  get(dpid: Dpid, key: string): GeneratedRule | undefined {
    return this.slots.get(dpid)?.get(key)?.rule;
  }

  *rulesOf(dpid: Dpid): Iterable<GeneratedRule> {
    for (const { rule } of this.slots.get(dpid)?.values() ?? []) yield rule;
  }

  /** Replaces all that a unit had placed. */
  set(unit: string, placements: readonly Placement[]): void {
    const old = this.units.get(unit) ?? [];
    const same = (index: number): boolean =>
      old[index]?.rule === placements[index]?.rule && old[index]?.dpid === placements[index]?.dpid;
    placements.forEach((placement, index) => {
      if (!same(index)) this.place(placement);
    });
    old.forEach((placement, index) => {
      if (!same(index)) this.withdraw(placement);
    });
    if (placements.length > 0) this.units.set(unit, placements);
    else this.units.delete(unit);
  }

  /** What has changed since the last call. */
  takeChanges(): Map<Dpid, RuleChanges> {
    const bySwitch = new Map<Dpid, RuleChanges>();
    for (const [dpid, touched] of this.before) {
      const changes: RuleChanges = { added: [], changed: [], removed: [] };
      for (const [key, before] of touched) {
        const after = this.get(dpid, key);
        if (before === after || (before && after && formatRule(before) === formatRule(after))) continue;
        (before ? (after ? changes.changed : changes.removed) : changes.added).push(key);
        bySwitch.set(dpid, changes);
      }
    }
    this.before = new Map();
    return bySwitch;
  }

  private place({ dpid, rule }: Placement): void {
    const slots = this.touch(dpid, rule.key);
    slots.set(rule.key, { rule, units: (slots.get(rule.key)?.units ?? 0) + 1 });
  }

  private withdraw({ dpid, rule }: Placement): void {
    const slots = this.touch(dpid, rule.key);
    const slot = slots.get(rule.key);
    if (slot && --slot.units === 0) slots.delete(rule.key);
  }

  private touch(dpid: Dpid, key: string): Map<string, Slot> {
    const slots = this.slots.get(dpid) ?? new Map<string, Slot>();
    const touched = this.before.get(dpid) ?? new Map<string, GeneratedRule | undefined>();
    if (!touched.has(key)) touched.set(key, slots.get(key)?.rule);
    this.slots.set(dpid, slots);
    this.before.set(dpid, touched);
    return slots;
  }
}

export function keysOf({ added, changed, removed }: RuleChanges): string[] {
  return [...added, ...changed, ...removed];
}
