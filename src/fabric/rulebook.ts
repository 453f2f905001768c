/** The generated rules that each switch should hold, kept by the unit of compilation that made them. */
import type { Dpid } from '../openflow/model.ts';
import { formatRule, type Rule } from '../openflow/rule.ts';
import { fingerprint } from './fingerprint.ts';

export interface Annotations {
  /** The tallies that its counters count towards. */
  readonly counts?: readonly string[];
  /** It sends packets to this switch, which must be ready for them first. */
  readonly follows?: Dpid;
  /** It is a step on the way there. */
  readonly towards?: { readonly dpid: Dpid; readonly plane: number };
  /** It keeps broadcasts off a link. */
  readonly breaksTree?: boolean;
}

export type GeneratedRule = Rule &
  Annotations & {
    /** `discovery`, `fabric`, or the path of the object that it is for. */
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

type Placements = readonly (Placement | undefined)[];

interface Slot {
  readonly rule: GeneratedRule;
  /** Units can share a rule, as routes share a group. */
  readonly units: number;
}

export class RuleBook {
  private readonly units: Map<string, Placements>;
  private readonly inputs: Map<string, string>;
  private readonly slots: Map<Dpid, Map<string, Slot>>;
  /** The switches whose slots are still those of the original. */
  private readonly borrowed: Set<Dpid>;
  private before = new Map<Dpid, Map<string, GeneratedRule | undefined>>();

  /** It starts as `original` is, and never changes that. */
  constructor(original?: RuleBook) {
    this.units = new Map(original?.units);
    this.inputs = new Map(original?.inputs);
    this.slots = new Map(original?.slots);
    this.borrowed = new Set(this.slots.keys());
  }

  get(dpid: Dpid, key: string): GeneratedRule | undefined {
    return this.slots.get(dpid)?.get(key)?.rule;
  }

  *rulesOf(dpid: Dpid): Iterable<GeneratedRule> {
    for (const { rule } of this.slots.get(dpid)?.values() ?? []) yield rule;
  }

  placementsOf(unit: string): Placements {
    return this.units.get(unit) ?? [];
  }

  /** Replaces all that a unit had placed. A placement that is in the same position as before costs nothing. */
  set(unit: string, placements: Placements): void {
    const old = this.placementsOf(unit);
    placements.forEach((placement, index) => {
      if (placement && placement !== old[index]) this.place(placement);
    });
    old.forEach((placement, index) => {
      if (placement && placement !== placements[index]) this.withdraw(placement);
    });
    this.inputs.delete(unit);
    if (placements.length > 0) this.units.set(unit, placements);
    else this.units.delete(unit);
  }

  /** Compiles a unit, unless all that it is made from is as it was. */
  setFrom(unit: string, input: unknown, compile: () => Placements): void {
    const seen = fingerprint(input);
    if (this.inputs.get(unit) === seen) return;
    this.set(unit, compile());
    if (this.units.has(unit)) this.inputs.set(unit, seen);
  }

  /** What has changed since the last call. */
  takeChanges(): Map<Dpid, RuleChanges> {
    const bySwitch = new Map<Dpid, RuleChanges>();
    // One rule is often on many switches.
    const texts = new Map<Rule, string>();
    const textOf = (rule: Rule): string | undefined => texts.get(rule) ?? texts.set(rule, formatRule(rule)).get(rule);
    for (const [dpid, touched] of this.before) {
      const changes: RuleChanges = { added: [], changed: [], removed: [] };
      for (const [key, before] of touched) {
        const after = this.get(dpid, key);
        if (before === after || (before && after && textOf(before) === textOf(after))) continue;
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
    if (slot && slot.units > 1) slots.set(rule.key, { rule: slot.rule, units: slot.units - 1 });
    else slots.delete(rule.key);
  }

  private touch(dpid: Dpid, key: string): Map<string, Slot> {
    const known = this.slots.get(dpid);
    const slots = known && !this.borrowed.delete(dpid) ? known : new Map(known);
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
