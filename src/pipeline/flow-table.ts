import { FIELDS } from '../openflow/fields.ts';
import { type Action, type Match, PORT } from '../openflow/model.ts';
import type { Rule } from './trace.ts';
import { type Candidates, type FieldReader, type Glimpse, TupleSpace } from './tuple-space.ts';

export interface Lookup<R> {
  readonly rule?: R;
  readonly tie?: R;
  readonly clauses?: readonly R[];
}

export function resubmits(actions: readonly Action[]): boolean {
  return actions.some(
    (action) =>
      action.type === 'resubmit' ||
      (action.type === 'output' && action.port === PORT.TABLE) ||
      ('actions' in action && resubmits(action.actions)),
  );
}

/** One flow table. Matches must be canonical, and a rule's flow must not change while the table holds it. */
export class FlowTable<R extends Rule = Rule> {
  /** How many of its rules can take a packet back to an earlier table. */
  resubmitting = 0;
  private all = new Set<R>();
  private readonly plain = new TupleSpace<R>();
  /** Rules whose action is `conjunction`. They never win a lookup themselves. */
  private readonly clauses = new TupleSpace<R>();

  get size(): number {
    return this.all.size;
  }

  /** Much quicker than setting each rule again. */
  copy(): FlowTable<R> {
    const copy = new FlowTable<R>();
    copy.resubmitting = this.resubmitting;
    copy.all = new Set(this.all);
    copy.plain.copyFrom(this.plain);
    copy.clauses.copyFrom(this.clauses);
    return copy;
  }

  rules(): Iterable<R> {
    return this.all;
  }

  get(match: Match, priority: number): R | undefined {
    return this.plain.get(match, priority) ?? this.clauses.get(match, priority);
  }

  /** Replaces any rule with the same match and priority. */
  set(rule: R): void {
    const space = this.spaceOf(rule);
    const ofOtherKind = (space === this.plain ? this.clauses : this.plain).get(rule.flow.match, rule.flow.priority);
    if (ofOtherKind) this.delete(ofOtherKind);
    const replaced = space.put(rule);
    if (replaced) this.forget(replaced);
    this.all.add(rule);
    if (resubmits(rule.flow.actions)) this.resubmitting++;
  }

  delete(rule: R): void {
    if (this.forget(rule)) this.spaceOf(rule).remove(rule);
  }

  /** See "Conjunctive Match Fields" in ovs-fields(7). */
  lookup(read: FieldReader): Lookup<R> {
    const best = this.plain.best(read);
    if (this.clauses.isEmpty) return best;
    const matched = this.clauses.above(best.rule?.flow.priority ?? -1, read);
    if (matched.length === 0) return best;
    for (const { id, rules } of satisfiedConjunctions(matched)) {
      const found = this.plain.best((field) => (field === FIELDS.conj_id ? BigInt(id) : read(field)));
      if (found.rule) return found.rule === best.rule ? best : { ...found, clauses: rules };
    }
    return best;
  }

  candidates(glimpse: Glimpse): Candidates<R> {
    return this.plain.candidates(glimpse);
  }

  candidateClauses(glimpse: Glimpse): R[] {
    return this.clauses.isEmpty ? [] : this.clauses.candidates(glimpse, false).rules;
  }

  private forget(rule: R): boolean {
    const wasHeld = this.all.delete(rule);
    if (wasHeld && resubmits(rule.flow.actions)) this.resubmitting--;
    return wasHeld;
  }

  private spaceOf({ flow }: R): TupleSpace<R> {
    return flow.actions.some((action) => action.type === 'conjunction') ? this.clauses : this.plain;
  }
}

/** The conjunctions of which every clause matched at one priority, the highest first. */
function satisfiedConjunctions<R extends Rule>(matched: R[]): { id: number; rules: R[] }[] {
  const conjunctions = new Map<string, { id: number; needed: number; byClause: Map<number, R> }>();
  for (const rule of matched.sort((a, b) => b.flow.priority - a.flow.priority)) {
    for (const action of rule.flow.actions) {
      if (action.type !== 'conjunction') continue;
      const key = `${rule.flow.priority},${action.id},${action.clauses}`;
      const conjunction = conjunctions.get(key) ?? { id: action.id, needed: action.clauses, byClause: new Map() };
      conjunction.byClause.set(action.clause, rule);
      conjunctions.set(key, conjunction);
    }
  }
  return [...conjunctions.values()]
    .filter(({ needed, byClause }) => byClause.size === needed)
    .map(({ id, byClause }) => ({ id, rules: [...byClause.values()] }));
}
