/** A lookup for a set of packets. Those whose rules do the same stay together, so a long filter makes few shares. */
import type { Action } from '../../openflow/model.ts';
import { formatAction } from '../../openflow/text/index.ts';
import type { FlowTable, Lookup } from '../flow-table.ts';
import { isReadable } from '../packet.ts';
import type { Rule, Unjudged } from '../trace.ts';
import type { Share } from './choices.ts';
import { NONE, type PacketSet, TooHard } from './sets.ts';
import { namesFragments, type Sight } from './sight.ts';

/** One lookup cannot stop half-way, so it must not take long. */
const MOST_CANDIDATES = 20_000;

type Answer<R> = Lookup<R> | Unjudged;

/** Hears what a lookup finds, which its shares do not show. */
export interface Sorter<R> {
  matched(rule: R, set: PacketSet): void;
  /** A rule tells the fragments among these packets from the rest. */
  toldFragments(set: PacketSet): void;
  /** OpenFlow lets a switch take either of two matching rules of one priority: the cases in which it takes this one. */
  winsTie(rule: R): PacketSet;
}

const texts = new WeakMap<readonly Action[], string>();

function textOf(actions: readonly Action[]): string {
  const text = texts.get(actions) ?? actions.map((action) => formatAction(action)).join();
  texts.set(actions, text);
  return text;
}

/** A flow that learns changes what later packets meet. */
function learning(actions: readonly Action[]): Action | undefined {
  for (const action of actions) {
    const found = action.type === 'learn' ? action : action.type === 'clone' && learning(action.actions);
    if (found) return found;
  }
  return undefined;
}

function answerOf<R extends Rule>(rule: R): Answer<R> {
  for (const { field } of rule.flow.match) if (!isReadable(field)) return { type: 'unjudged', field };
  const action = learning(rule.flow.actions);
  return action ? { type: 'unjudged', action } : { rule };
}

function keyOf<R extends Rule>(answer: Answer<R>): string {
  return 'type' in answer ? 'unjudged' : answer.rule ? textOf(answer.rule.flow.actions) : 'miss';
}

function byPriority<R extends Rule>(rules: readonly R[]): Map<number, R[]> {
  const levels = new Map<number, R[]>();
  for (const rule of rules) levels.get(rule.flow.priority)?.push(rule) ?? levels.set(rule.flow.priority, [rule]);
  return levels;
}

export class Sorting<R extends Rule> {
  constructor(
    private readonly table: FlowTable<R>,
    private readonly sight: Sight,
    private readonly sorter: Sorter<R>,
  ) {}

  sort(set: PacketSet, clauses = this.table.candidateClauses(this.sight)): Share<Answer<R>>[] {
    const { space } = this.sight.packets;
    const { rules, areSure } = this.table.candidates(this.sight);
    const [first, second] = rules;
    if (areSure && !second && clauses.length === 0 && !first?.flow.match.some(namesFragments)) {
      if (first) this.sorter.matched(first, set);
      return [{ set, answer: first ? answerOf(first) : {} }];
    }
    if (rules.length + clauses.length > MOST_CANDIDATES) throw new TooHard();
    const [plain, conjunctive] = [byPriority(rules), byPriority(clauses)];
    const priorities =
      clauses.length === 0 ? plain.keys() : [...plain.keys(), ...conjunctive.keys()].sort((a, b) => b - a);
    const shares: Share<Answer<R>>[] = [];
    let left = set;
    const take = (found: readonly Share<Answer<R>>[]): void => {
      for (const share of found) shares.push(share);
      left = space.without(left, space.anyOf(found.map((share) => share.set)));
    };
    for (const priority of new Set(priorities)) {
      if (left === NONE) break;
      take(this.sortLevel(plain.get(priority) ?? [], left));
      const parts = conjunctive.get(priority);
      for (const [id, meeting] of parts ? this.conjunctions(parts) : []) {
        const found = new Sorting(this.table, this.sight.ofConjunction(id), this.sorter).sort(
          space.and(left, meeting),
          [],
        );
        take(found.filter(({ answer }) => keyOf(answer) !== 'miss'));
      }
    }
    if (left !== NONE) shares.push({ set: left, answer: {} });
    return this.gathered(shares);
  }

  private sortLevel(rules: readonly R[], left: PacketSet): Share<Answer<R>>[] {
    const { space } = this.sight.packets;
    const found = rules.flatMap((rule) => {
      const set = this.matching(rule, left);
      if (set !== NONE) this.sorter.matched(rule, set);
      return set === NONE ? [] : { set, answer: answerOf(rule), rule };
    });
    const shares = this.gathered(found);
    let taken = NONE;
    for (const [index, share] of shares.length > 1 ? shares.entries() : []) {
      const tied = space.and(share.set, taken);
      taken = space.or(taken, share.set);
      if (tied === NONE) continue;
      const won = space.and(tied, this.sorter.winsTie(share.rule));
      for (const rival of shares.slice(0, index)) rival.set = space.without(rival.set, won);
      share.set = space.or(space.without(share.set, tied), won);
    }
    return shares;
  }

  private matching({ flow: { match } }: R, among: PacketSet): PacketSet {
    const { sight } = this;
    const { space } = sight.packets;
    if (match.some(namesFragments))
      this.sorter.toldFragments(space.and(among, sight.matching(match.filter((term) => !namesFragments(term)))));
    return space.and(among, sight.matching(match));
  }

  /** By ID, the packets that meet every clause of a conjunction. */
  private conjunctions(rules: readonly R[]): [id: number, PacketSet][] {
    const { space } = this.sight.packets;
    const found = new Map<string, { id: number; clauses: PacketSet[] }>();
    for (const rule of rules) {
      if (rule.flow.match.some(({ field }) => !isReadable(field))) throw new TooHard();
      const set = this.matching(rule, space.choices.set);
      for (const action of rule.flow.actions) {
        if (action.type !== 'conjunction') continue;
        const { id, clause, clauses: count } = action;
        const { clauses } = found.get(`${id} ${count}`) ?? { clauses: new Array<PacketSet>(count).fill(NONE) };
        clauses[clause - 1] = space.or(clauses[clause - 1] ?? NONE, set);
        found.set(`${id} ${count}`, { id, clauses });
      }
    }
    return Array.from(found.values(), ({ id, clauses }) => [id, space.allOf(...clauses)]);
  }

  private gathered<S extends Share<Answer<R>>>(shares: S[]): S[] {
    if (shares.length < 2) return shares;
    const alike = new Map<string, S>();
    for (const share of shares) {
      const first = alike.get(keyOf(share.answer));
      if (first) first.set = this.sight.packets.space.or(first.set, share.set);
      else alike.set(keyOf(share.answer), share);
    }
    return [...alike.values()].filter(({ set }) => set !== NONE);
  }
}
