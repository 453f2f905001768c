/** The generated rules that each switch should hold, kept by the unit of compilation that made them. */
import type { Dpid } from '../openflow/model.ts';
import { formatRule, type Rule } from '../openflow/rule.ts';
import { each, type Steps } from '../runtime/steps.ts';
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
export type RuleChanges = ReadonlyMap<string, 'added' | 'changed' | 'removed'>;

export type ChangesBySwitch = ReadonlyMap<Dpid, RuleChanges>;

type Placements = readonly (Placement | undefined)[];

/** One switch's rules. Books share it until one of them writes. */
interface Shelf {
  readonly owner: symbol;
  readonly rules: Map<string, GeneratedRule>;
  /** Units can share a rule, as routes share a group: by key, how many more than one do. */
  readonly sharers: Map<string, number>;
}

export class RuleBook {
  /** Runs when there are changes to take, and there were none. */
  onChange?: () => void;
  /** Forks that may be adopted. They hear of each key that changes here. */
  readonly heirs = new Set<RuleBook>();
  private units: Map<string, Placements>;
  private inputs: Map<string, string>;
  private shelves: Map<Dpid, Shelf>;
  private owner = Symbol();
  /** The book that this is a fork of, at any remove; else itself. */
  private readonly root: RuleBook;
  /** Of a fork: where it is known to differ from the root. */
  private readonly known: Map<Dpid, RuleChanges>;
  /** The keys that have been written and not yet looked at, with what they held. */
  private touched = new Map<Dpid, Map<string, GeneratedRule | undefined>>();

  /** It starts as `original` is. Neither sees what the other does afterwards. */
  constructor(original?: RuleBook) {
    this.units = new Map(original?.units);
    this.inputs = new Map(original?.inputs);
    this.shelves = new Map(original?.shelves);
    this.root = original?.root ?? this;
    this.known = new Map(original?.known);
    if (original) original.owner = Symbol();
  }

  get(dpid: Dpid, key: string): GeneratedRule | undefined {
    return this.shelves.get(dpid)?.rules.get(key);
  }

  rulesOf(dpid: Dpid): Iterable<GeneratedRule> {
    return this.shelves.get(dpid)?.rules.values() ?? [];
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

  /** For a unit that no compiler makes, and that an heir would therefore lack. */
  setWithHeirs(unit: string, placements: Placements): void {
    for (const book of [this, ...this.heirs]) book.set(unit, placements);
  }

  /** Compiles a unit, unless all that it is made from is as it was. */
  setFrom(unit: string, input: unknown, compile: () => Placements): void {
    const seen = fingerprint(input);
    if (this.inputs.get(unit) === seen) return;
    this.set(unit, compile());
    if (this.units.has(unit)) this.inputs.set(unit, seen);
  }

  /** What has changed since the last call. */
  takeChanges(): ChangesBySwitch {
    const bySwitch = new Map<Dpid, RuleChanges>();
    const compare = comparer();
    for (const [dpid, touched] of this.touched) {
      const changes = compare(new Map(), touched, this.shelves.get(dpid));
      if (changes.size > 0) bySwitch.set(dpid, changes);
    }
    this.touched = new Map();
    return bySwitch;
  }

  /** What some work changes. Its caller sends that: it is not to be taken. */
  changesBy(work: () => void): ChangesBySwitch {
    const earlier = this.touched;
    this.touched = new Map();
    work();
    const changes = this.takeChanges();
    this.touched = earlier;
    return changes;
  }

  /** Of a fork: where it differs from the book that is in force. A second call costs only what has changed since. */
  *differences(): Steps<ChangesBySwitch> {
    const compare = comparer();
    yield* each('comparing rules', this.touched, ([dpid, touched]) => {
      this.touched.delete(dpid);
      for (const key of touched.keys()) touched.set(key, this.root.get(dpid, key));
      const changes = compare(new Map(this.known.get(dpid)), touched, this.shelves.get(dpid));
      if (changes.size > 0) this.known.set(dpid, changes);
      else this.known.delete(dpid);
    });
    return new Map(this.known);
  }

  /** Becomes what an heir is, just after its `differences`. Whoever adopts it sends those: they are not to be taken. */
  adopt(heir: RuleBook): void {
    this.heirs.delete(heir);
    for (const other of this.heirs)
      for (const [dpid, changes] of heir.known) for (const key of changes.keys()) other.note(dpid, key);
    ({ units: this.units, inputs: this.inputs, shelves: this.shelves, owner: this.owner } = heir);
  }

  private place({ dpid, rule }: Placement): void {
    const { rules, sharers } = this.touch(dpid, rule.key);
    if (rules.has(rule.key)) sharers.set(rule.key, (sharers.get(rule.key) ?? 0) + 1);
    rules.set(rule.key, rule);
  }

  private withdraw({ dpid, rule: { key } }: Placement): void {
    const { rules, sharers } = this.touch(dpid, key);
    const others = sharers.get(key) ?? 0;
    if (others > 1) sharers.set(key, others - 1);
    else (others === 1 ? sharers : rules).delete(key);
  }

  private touch(dpid: Dpid, key: string): Shelf {
    this.note(dpid, key);
    for (const heir of this.heirs) heir.note(dpid, key);
    const shelf = this.shelves.get(dpid);
    if (shelf?.owner === this.owner) return shelf;
    const own = { owner: this.owner, rules: new Map(shelf?.rules), sharers: new Map(shelf?.sharers) };
    this.shelves.set(dpid, own);
    return own;
  }

  private note(dpid: Dpid, key: string): void {
    let touched = this.touched.get(dpid);
    if (!touched) {
      touched = new Map();
      if (this.touched.set(dpid, touched).size === 1) this.onChange?.();
    }
    if (!touched.has(key)) touched.set(key, this.get(dpid, key));
  }
}

type Changes = Map<string, 'added' | 'changed' | 'removed'>;

/** One rule is often on many switches, so the function that this gives keeps the texts that it has made. */
function comparer(): (into: Changes, before: ReadonlyMap<string, Rule | undefined>, now?: Shelf) => Changes {
  const texts = new Map<Rule, string>();
  const textOf = (rule: Rule): string | undefined => texts.get(rule) ?? texts.set(rule, formatRule(rule)).get(rule);
  return (changes, olds, now) => {
    for (const [key, before] of olds) {
      const after = now?.rules.get(key);
      if (before === after || (before && after && textOf(before) === textOf(after))) changes.delete(key);
      else changes.set(key, before ? (after ? 'changed' : 'removed') : 'added');
    }
    return changes;
  };
}
