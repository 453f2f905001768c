/**
 * Walks backwards from a table to where packets enter. A *goal* is what a packet must be like at some point, in order
 * to be as sought later. A goal may only ever grow wider than the truth, so "no packet comes" is always right.
 */
import { type Effort, TooHard } from '../../proof/sets.ts';
import type { Place } from '../places.ts';
import {
  around,
  both,
  CONNECTION,
  includes,
  keyOf,
  meet,
  only,
  type Pattern,
  REGISTERS,
  runOf,
  WIDTH,
} from './patterns.ts';
import type { Route, Routes } from './routes.ts';
import type { Step } from './steps.ts';

/** A packet as it comes from a port. */
const FRESH: Pattern = { mask: REGISTERS | CONNECTION, value: 0n };
const FIELD_BITS = runOf(0n, Number(WIDTH));

const MOST_GOALS = 32;
const MOST_DEPTH = 600;

/** Adds a goal to a list in which none includes another. */
function withGoal(goals: readonly Pattern[], goal: Pattern): readonly Pattern[] {
  if (goals.some((other) => includes(other, goal))) return goals;
  const all = [...goals.filter((other) => !includes(goal, other)), goal];
  return all.length > MOST_GOALS ? [all.reduce(around)] : all;
}

export class Search {
  private readonly returns = new Map<string, readonly Pattern[]>();
  private readonly entered = new Set<Place>();

  /** Unless `isExact`, matches on the way only rule goals out and add nothing to them, which keeps them few. */
  constructor(
    private readonly routes: Routes,
    private readonly effort: Effort,
    private readonly isExact: boolean,
  ) {}

  /** Whether a packet of the goal may come to the place. Throws `TooHard`. */
  comes(place: Place, goal: Pattern, tried = new Map<Place, Pattern[]>(), depth = 0): boolean {
    if (this.routes.isOpen(place) || (place === 0 && meet(goal, FRESH))) return true;
    if (depth > MOST_DEPTH) throw new TooHard();
    if (!tried.get(place)?.push(goal)) tried.set(place, [goal]);
    return this.routes.into(place, goal).some(({ route, brings }) => {
      this.effort.spend(1);
      if (!meet(brings, goal)) return false;
      return this.beforeEntering(route.steps, place, goal).some((earlier) => {
        const next = this.through(route, earlier, tried.get(route.place) ?? []);
        return next !== undefined && this.comes(route.place, next, tried, depth + 1);
      });
    });
  }

  /** Whether flows above this priority surely take every packet of the goal. */
  isTaken(place: Place, priority: number, goal: Pattern): boolean {
    const takers: Pattern[] = [];
    for (const route of this.routes.at(place, goal)) {
      if (route.priority <= priority) break;
      this.effort.spend(1);
      if (route.isSure && meet(route.match, goal)) takers.push(route.match);
    }
    return this.isCovered(goal, takers);
  }

  private isCovered(goal: Pattern, takers: readonly Pattern[]): boolean {
    const [first] = takers;
    if (!first) return false;
    this.effort.spend(2 * takers.length);
    if (takers.some((taker) => includes(taker, goal))) return true;
    const free = first.mask & ~goal.mask;
    const bit = free & -free;
    return [bit & ~first.value, bit & first.value].every((value) => {
      const half = { mask: goal.mask | bit, value: goal.value | value };
      return this.isCovered(
        half,
        takers.filter((taker) => meet(taker, half)),
      );
    });
  }

  /** The goal at the route's place, unless the route gets none of its packets or a `known` goal has them all. */
  private through(route: Route, goal: Pattern, known: readonly Pattern[]): Pattern | undefined {
    const matched = both(goal, route.match);
    if (!matched) return undefined;
    const next = this.isExact ? matched : goal;
    this.effort.spend(known.length);
    if (known.some((other) => includes(other, next))) return undefined;
    return this.isTaken(route.place, route.priority, matched) ? undefined : next;
  }

  /** The goals at the start of these steps, for one that holds when any of them enters the place. */
  private beforeEntering(steps: readonly Step[], place: Place, goal: Pattern): readonly Pattern[] {
    return steps.reduceRight<readonly Pattern[]>((later, step) => {
      const goals = this.beforeAll(step, later);
      if (step.type === 'apart') return this.beforeEntering(step.steps, place, goal).reduce(withGoal, goals);
      return step.type === 'enter' && step.place === place ? withGoal(goals, goal) : goals;
    }, []);
  }

  /** The same, for a goal that holds when they end. */
  private beforeEnding(steps: readonly Step[], goal: Pattern): readonly Pattern[] {
    return steps.reduceRight<readonly Pattern[]>(
      (later, step) => (step.type === 'may_end' ? withGoal(later, goal) : this.beforeAll(step, later)),
      [goal],
    );
  }

  private beforeAll(step: Step, goals: readonly Pattern[]): readonly Pattern[] {
    this.effort.spend(1 + goals.length ** 2);
    if (goals.length <= 1) return goals[0] ? this.before(step, goals[0]) : goals;
    return goals.flatMap((goal) => this.before(step, goal)).reduce(withGoal, []);
  }

  private before(step: Step, goal: Pattern): readonly Pattern[] {
    if (step.type === 'enter') {
      // What this list has pushed is out of the other's reach.
      const pushed = only(goal, ~FIELD_BITS);
      return this.beforeReturning(step.place, only(goal, FIELD_BITS)).flatMap((one) => both(one, pushed) ?? []);
    }
    if (!('changed' in step) || !(goal.mask & step.changed)) return [goal];
    const rest = only(goal, ~step.changed);
    if (step.type === 'write') return meet(goal, step.known) ? [rest] : [];
    const [{ mask, value }, shift] = [only(goal, step.changed), step.from - step.to];
    const earlier = both(rest, { mask: mask << shift, value: value << shift });
    return earlier ? [earlier] : [];
  }

  /** The goals on entering a table, for one that holds on return from it. */
  private beforeReturning(place: Place, goal: Pattern): readonly Pattern[] {
    const changed = this.routes.changedBy(place);
    if (!(goal.mask & changed)) return [goal];
    if (this.entered.has(place)) return [only(goal, ~changed)];
    const key = `${place} ${keyOf(goal)}`;
    const goals = this.returns.get(key) ?? this.walkBack(place, goal, changed);
    this.returns.set(key, goals);
    return goals;
  }

  private walkBack(place: Place, goal: Pattern, changed: bigint): readonly Pattern[] {
    this.entered.add(place);
    try {
      let goals: readonly Pattern[] = this.isTaken(place, -1, goal) ? [] : [goal];
      for (const route of this.routes.at(place, only(goal, ~changed)).toReversed()) {
        for (const earlier of this.beforeEnding(route.steps, goal)) {
          const next = this.through(route, earlier, goals);
          if (next) goals = withGoal(goals, next);
        }
      }
      return goals;
    } finally {
      this.entered.delete(place);
    }
  }
}
