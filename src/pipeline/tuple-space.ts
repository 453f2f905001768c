/**
 * Tuple space search: rules that match the same bits of the same fields share a hash table, so a lookup costs one
 * probe for each such shape, however many rules there are.
 */
import type { Field } from '../openflow/fields.ts';
import { sameMatch } from '../openflow/match.ts';
import type { Match, Term } from '../openflow/model.ts';
import type { Rule } from './trace.ts';

export type FieldReader = (field: Field) => bigint;

/** A packet of which only some bits are known. */
export interface Glimpse {
  /** The bits that this term looks at, if they are all known. */
  knownOf(term: Term): bigint | undefined;
  /** Whether the known bits leave it possible. */
  allows(match: Match): boolean;
}

export interface Candidates<R> {
  /** The highest first. */
  readonly rules: R[];
  /** Each of them matches. */
  readonly areSure: boolean;
}

interface Shape<R> {
  readonly terms: Match;
  /** By the hash of their values, highest priority first. */
  readonly rules: Map<number, readonly R[]>;
  /** No rule has a higher priority. Removals leave it too high, which costs a probe at most. */
  ceiling: number;
  /** By a bit for each term that is known: the rules, by the hash of those terms' values. Made when first needed. */
  indexes?: Map<number, Map<number, R[]>>;
}

const shapeKey = (match: Match): string => match.map(({ field, mask }) => `${field.name}/${mask ?? ''}`).join();

const LARGE_PRIME = 0x1f_ffff_ffff_ff91n;

/** Stays within 30 bits, which engines keep unboxed. */
function mix(hash: number, value: bigint): number {
  const exact = Number(value > LARGE_PRIME ? value % LARGE_PRIME : value);
  const low = Math.imul(hash ^ exact, 0x9e37_79b1);
  const mixed = Math.imul(low ^ (low >>> 15) ^ (exact / 2 ** 32), 0x85eb_ca6b);
  return (mixed ^ (mixed >>> 16)) & 0x3fff_ffff;
}

const valueKey = (match: Match): number => match.reduce((hash, { value }) => mix(hash, value), 0);

/** The values that the last probe asked for. Probes never overlap, so they share it. */
const probed: bigint[] = [];
const NONE: readonly never[] = [];

/** The rules of this shape that may match; `isProbed` tells which do. */
function probe<R>({ terms, rules }: Shape<R>, read: FieldReader): readonly R[] {
  let hash = 0;
  let index = 0;
  for (const { field, mask } of terms) {
    const value = mask === undefined ? read(field) : read(field) & mask;
    probed[index++] = value;
    hash = mix(hash, value);
  }
  return rules.get(hash) ?? NONE;
}

function isProbed({ flow }: Rule): boolean {
  let index = 0;
  for (const { value } of flow.match) if (value !== probed[index++]) return false;
  return true;
}

/** The bits of a number that tells which terms are known. */
const MOST_INDEXED_TERMS = 30;

function indexOf<R extends Rule>(shape: Shape<R>, known: number): ReadonlyMap<number, readonly R[]> {
  shape.indexes ??= new Map();
  let index = shape.indexes.get(known);
  if (index) return index;
  index = new Map();
  for (const rule of [...shape.rules.values()].flat()) {
    const key = valueKey(rule.flow.match.filter((_, at) => at < MOST_INDEXED_TERMS && known & (1 << at)));
    index.get(key)?.push(rule) ?? index.set(key, [rule]);
  }
  shape.indexes.set(known, index);
  return index;
}

function havingKey(match: Match, priority: number): (rule: Rule) => boolean {
  return ({ flow }) => flow.priority === priority && sameMatch(flow.match, match);
}

export class TupleSpace<R extends Rule> {
  private readonly shapes = new Map<string, Shape<R>>();
  private sorted: Shape<R>[] | undefined;

  get isEmpty(): boolean {
    return this.shapes.size === 0;
  }

  copyFrom({ shapes }: TupleSpace<R>): void {
    for (const [name, shape] of shapes)
      this.shapes.set(name, { ...shape, rules: new Map(shape.rules), indexes: undefined });
  }

  get(match: Match, priority: number): R | undefined {
    if (this.isEmpty) return undefined;
    return this.shapes.get(shapeKey(match))?.rules.get(valueKey(match))?.find(havingKey(match, priority));
  }

  /** Gives the rule with the same match and priority, whose place it takes. */
  put(rule: R): R | undefined {
    const { match, priority } = rule.flow;
    const [name, key] = [shapeKey(match), valueKey(match)];
    const shape = this.shapes.get(name) ?? { terms: match, rules: new Map<number, readonly R[]>(), ceiling: -1 };
    this.shapes.set(name, shape);
    shape.indexes = undefined;
    const held = shape.rules.get(key) ?? [];
    const replaced = held.find(havingKey(match, priority));
    const rules = replaced ? held.filter((other) => other !== replaced) : held;
    shape.rules.set(key, rules.toSpliced(rules.findLastIndex((other) => other.flow.priority > priority) + 1, 0, rule));
    if (priority > shape.ceiling) {
      shape.ceiling = priority;
      this.sorted = undefined;
    }
    return replaced;
  }

  remove(rule: R): void {
    const [name, key] = [shapeKey(rule.flow.match), valueKey(rule.flow.match)];
    const shape = this.shapes.get(name);
    if (!shape) return;
    shape.indexes = undefined;
    const rest = shape.rules.get(key)?.filter((other) => other !== rule) ?? [];
    if (rest.length > 0) shape.rules.set(key, rest);
    else shape.rules.delete(key);
    if (shape.rules.size > 0) return;
    this.shapes.delete(name);
    this.sorted = undefined;
  }

  best(read: FieldReader): { rule?: R; tie?: R } {
    let rule: R | undefined;
    let tie: R | undefined;
    for (const shape of this.byCeiling()) {
      const priority = rule?.flow.priority ?? -1;
      if (shape.ceiling < priority) break;
      const found = probe(shape, read).find(isProbed);
      if (!found || found.flow.priority < priority) continue;
      tie = found.flow.priority === priority ? found : undefined;
      if (!tie) rule = found;
    }
    return { rule, tie };
  }

  /** Every matching rule whose priority is above `floor`. */
  above(floor: number, read: FieldReader): R[] {
    const rules = this.byCeiling().flatMap((shape) =>
      shape.ceiling > floor ? probe(shape, read).filter(isProbed) : [],
    );
    return rules.filter((rule) => rule.flow.priority > floor);
  }

  /** The rules that may match, down to the priority of one that surely does. */
  candidates(glimpse: Glimpse, stopsAtSure = true): Candidates<R> {
    const rules: R[] = [];
    let [floor, highestUnsure] = [-1, -2];
    for (const shape of this.byCeiling()) {
      if (shape.ceiling < floor) break;
      const { terms } = shape;
      let [hash, known] = [0, 0];
      for (let at = 0; at < terms.length && at < MOST_INDEXED_TERMS; at++) {
        const value = glimpse.knownOf(terms[at] as Term);
        if (value === undefined) continue;
        probed[at] = value;
        hash = mix(hash, value);
        known |= 1 << at;
      }
      const isKnown = known === 2 ** terms.length - 1;
      for (const rule of (isKnown ? shape.rules : indexOf(shape, known)).get(hash) ?? NONE) {
        const { priority, match } = rule.flow;
        if (priority < floor || !(isKnown ? isProbed(rule) : glimpse.allows(match))) continue;
        rules.push(rule);
        if (!isKnown) highestUnsure = Math.max(highestUnsure, priority);
        else if (stopsAtSure) floor = priority;
      }
    }
    const areSure = highestUnsure < floor;
    if (rules.length < 2) return { rules, areSure };
    const high = rules.filter(({ flow }) => flow.priority >= floor);
    return { rules: high.sort((a, b) => b.flow.priority - a.flow.priority), areSure };
  }

  private byCeiling(): readonly Shape<R>[] {
    this.sorted ??= [...this.shapes.values()].sort((a, b) => b.ceiling - a.ceiling);
    return this.sorted;
  }
}
