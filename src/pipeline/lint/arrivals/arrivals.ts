/** Whether any packet that the tables before let through can meet two flows at once. */
import type { Flow } from '../../../openflow/model.ts';
import { Effort, TooHard } from '../../proof/sets.ts';
import { withImpliedState } from '../connection-state.ts';
import type { Findings, LintFlow, LintOptions, LintRule } from '../findings.ts';
import { ANY, around, both, keyOf, METADATA, only, type Pattern, REGISTERS } from './patterns.ts';
import { Routes } from './routes.ts';
import { Search } from './search.ts';

/** In comparisons of two patterns, roughly. */
const EFFORT = { perSwitch: 2_000_000, perRule: 100, perPair: 300_000, atLeast: 20, perTurn: 30_000 } as const;

export class Arrivals {
  private readonly routes: Routes;
  private readonly effort = new Effort(0);
  private readonly rough: Search;
  private readonly exact: Search;
  private readonly roughAnswers = new Map<string, boolean>();
  private readonly dead = new Map<number, boolean>();
  private readonly allowance: number;
  private isRead = false;
  private turnStart = 0;
  /** Flows whose overlap is reported only because it could not be ruled out. */
  private readonly undecided: LintFlow[] = [];

  constructor(
    rules: ReadonlyMap<string, LintRule>,
    private readonly options: LintOptions,
  ) {
    this.routes = new Routes(rules, options);
    this.rough = new Search(this.routes, this.effort, false);
    this.exact = new Search(this.routes, this.effort, true);
    this.allowance = EFFORT.perSwitch + EFFORT.perRule * rules.size;
  }

  /**
   * Of two flows of one table and priority. It says no only if that is sure. In table 0 their matches alone decide,
   * since a controller can send any packet there, with any registers.
   */
  *mayMeet(rule: LintFlow, other: LintFlow): Generator<undefined, boolean> {
    if (rule.flow.table === 0) return true;
    if (!this.isRead) yield* this.routes.read();
    this.isRead = true;
    const { effort } = this;
    if (effort.spent - this.turnStart > EFFORT.perTurn) {
      this.turnStart = effort.spent;
      yield;
    }
    effort.limit = Math.min(effort.spent + EFFORT.perPair, this.allowance);
    try {
      if (effort.spent < this.allowance) {
        if (!this.search(rule.flow, other.flow)) return false;
        if (!this.routes.doubt) return true;
      }
    } catch (error) {
      if (!(error instanceof TooHard)) throw error;
    }
    this.undecided.push(rule);
    return true;
  }

  *findings(): Findings {
    const [rule] = this.undecided;
    if (!rule) return;
    const which =
      this.undecided.length > 1 ? `${this.undecided.length} overlaps, starting with this one` : 'this overlap';
    const why = this.routes.doubt ?? 'there are too many ways to follow';
    yield { kind: 'unchecked', rule, message: `not checked whether a packet can meet ${which}: ${why}` };
  }

  private search({ table, priority, match }: Flow, other: Flow): boolean {
    this.effort.spend(EFFORT.atLeast);
    const a = this.routes.patternOf(withImpliedState(match));
    const b = this.routes.patternOf(withImpliedState(other.match));
    const goal = both(a, b);
    if (!goal) return false;
    // Many pairs ask the same question about registers, and it is the cheaper one.
    const comes =
      this.comesRoughly(table, only(goal, ((a.mask ^ b.mask) & REGISTERS) | METADATA)) && this.exact.comes(table, goal);
    // If not even the registers that they agree on ever come there, then the text lacks the rules that bring them.
    const isExcerpt = (): boolean =>
      Boolean(this.options.partial) && !this.comesRoughly(table, only(around(a, b), REGISTERS));
    // Where no packet comes at all, an overlap is the only sign that something is amiss.
    return (comes || isExcerpt() || this.isDead(table)) && !this.exact.isTaken(table, priority, goal);
  }

  private isDead(table: number): boolean {
    const isDead = this.dead.get(table) ?? !this.exact.comes(table, ANY);
    this.dead.set(table, isDead);
    return isDead;
  }

  private comesRoughly(table: number, goal: Pattern): boolean {
    const key = `${table} ${keyOf(goal)}`;
    const answer = this.roughAnswers.get(key) ?? this.rough.comes(table, goal);
    this.roughAnswers.set(key, answer);
    return answer;
  }
}
