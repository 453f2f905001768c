/** Within one table: flows that higher ones hide, and flows that overlap at one priority. */
import { termOf } from '../../openflow/match.ts';
import type { Flow } from '../../openflow/model.ts';
import { formatActions, formatTable } from '../../openflow/text/index.ts';
import type { Arrivals } from './arrivals/arrivals.ts';
import { withImpliedState } from './connection-state.ts';
import { CubeTree, type Ranked } from './cube-tree.ts';
import { type Cube, contains, Layout, meets, pointIn, without } from './cubes.ts';
import { type Finding, type Findings, type LintFlow, type LintOptions, nameOf, someOf } from './findings.ts';

interface Entry extends Ranked {
  readonly rule: LintFlow;
  readonly subject: boolean;
}

/** Whether many flows together cover another is NP-hard, so the work has bounds; what they cut off is reported. */
const STEPS = { perTable: 5_000_000, perFlow: 800, perPiece: 4, perTurn: 200_000 } as const;
const MOST_PIECES = 2048;
const FLOWS_PER_TURN = 2000;
const FEW_SUBJECTS = 16;

/** A clause of a conjunction takes no packet by itself. */
const isClause = ({ actions }: Flow): boolean => actions.some(({ type }) => type === 'conjunction');

/** Its match says little about the packets that it gets. */
const isConjunctive = (flow: Flow): boolean => isClause(flow) || Boolean(termOf(flow.match, 'conj_id')?.value);

const timesOut = ({ rule: { flow } }: Entry): boolean => flow.idleTimeout > 0 || flow.hardTimeout > 0;

export class TableLint {
  /** Flows that were shown to get no packet, now or later. */
  readonly hidden = new Set<LintFlow>();
  private readonly layout: Layout;
  private readonly entries: Entry[] = [];
  private readonly undecided = new Set<LintFlow>();

  constructor(
    private readonly flows: readonly LintFlow[],
    private readonly options: LintOptions,
    private readonly arrivals: Arrivals,
  ) {
    this.layout = new Layout(flows.some(({ flow }) => termOf(flow.match, 'packet_type')));
  }

  *findings(): Findings {
    yield* this.rank();
    yield* this.hiding();
    yield* this.overlaps();
    const [first] = this.undecided;
    if (!first) return;
    const message = `this table is too tangled to check ${this.undecided.size} of its flows in full, starting with this one`;
    yield { kind: 'unchecked', rule: first, message };
  }

  /** By falling priority. Within one, subjects come last, so that an overlap is told of a subject. */
  private *rank(): Findings {
    const effects = new Map<string, number>();
    const ordered = this.flows
      .map((rule) => ({ rule, subject: this.options.isSubject(rule) }))
      .sort((a, b) => b.rule.flow.priority - a.rule.flow.priority || Number(a.subject) - Number(b.subject));
    for (const [rank, { rule, subject }] of ordered.entries()) {
      const actions = formatActions(rule.flow.actions);
      const effect = effects.get(actions) ?? effects.size;
      effects.set(actions, effect);
      this.entries.push({ rule, subject, rank, effect, cube: this.layout.cubeOf(rule.flow.match) });
      if (rank % FLOWS_PER_TURN === 0) yield;
    }
  }

  private *hiding(): Findings {
    const { entries } = this;
    const tree = new CubeTree(
      entries.filter(({ rule }) => !isClause(rule.flow)),
      this.layout.width,
    );
    const subjects = entries.filter(({ subject }) => subject);
    const matters = ({ cube }: Entry): boolean =>
      subjects.length > FEW_SUBJECTS || subjects.some((subject) => meets(subject.cube, cube));
    const firstAt = new Map(entries.toReversed().map(({ rule, rank }) => [rule.flow.priority, rank]));
    const victims = new Map<Entry, LintFlow[]>();
    const pace = new Pace(tree, STEPS.perTable);
    for (const entry of entries.filter(matters)) {
      if (pace.isTurnOver()) yield;
      const hiders = this.hidersOf(entry, tree, firstAt.get(entry.rule.flow.priority) ?? 0, pace);
      if (!hiders) continue;
      if (!hiders.some(timesOut)) this.hidden.add(entry.rule);
      const culprit = hiders.find(({ subject }) => subject);
      if (entry.subject) yield { ...hiddenFinding(entry, hiders), cause: this.hidingCause(entry.rule, hiders) };
      else if (culprit && !victims.get(culprit)?.push(entry.rule)) victims.set(culprit, [entry.rule]);
    }
    for (const [{ rule }, others] of victims) {
      const message = `hides ${someOf(others.map(nameOf))}, which no packet reaches any more`;
      yield { kind: 'hides', rule, others, message };
    }
  }

  /**
   * Looks up one packet of the flow. If no higher flow takes it, the flow is in sight. Otherwise it cuts away what
   * that flow takes, and does the same with each piece that is left.
   */
  private hidersOf(entry: Entry, tree: CubeTree<Entry>, before: number, pace: Pace): Entry[] | undefined {
    const hiders = new Set<Entry>();
    const pieces: Cube[] = [entry.cube];
    pace.grant();
    for (const [index, piece] of pieces.entries()) {
      if (pace.isSpent() || index > MOST_PIECES) {
        if (entry.subject) this.undecided.add(entry.rule);
        return undefined;
      }
      const taker = tree.firstContaining(pointIn(piece, this.layout.width, entry.rank + index), before);
      if (!taker) return undefined;
      const whole = contains(taker.cube, piece) ? taker : tree.firstContaining(piece, before);
      hiders.add(whole ?? taker);
      if (whole) continue;
      const rest = [...without(piece, taker.cube)];
      pieces.push(...rest);
      tree.steps += rest.length * STEPS.perPiece;
    }
    return [...hiders].sort((a, b) => a.rank - b.rank);
  }

  private *overlaps(): Findings {
    const levels = new Map<number, Entry[]>();
    for (const ranked of this.entries) {
      if (ranked.rank % FLOWS_PER_TURN === 0) yield;
      const { flow } = ranked.rule;
      const possible = withImpliedState(flow.match);
      const entry = possible === flow.match ? ranked : { ...ranked, cube: this.layout.cubeOf(possible) };
      if (!isConjunctive(flow) && !levels.get(flow.priority)?.push(entry)) levels.set(flow.priority, [entry]);
    }
    for (const [priority, level] of levels) {
      if (level.length < 2) continue;
      const tree = new CubeTree(level, this.layout.width);
      const pace = new Pace(tree, (STEPS.perTable * level.length) / this.entries.length);
      for (const entry of level.filter(({ subject }) => subject)) {
        if (pace.isTurnOver() || entry.rank % FLOWS_PER_TURN === 0) yield;
        pace.grant();
        const other = yield* this.rivalOf(entry, tree, pace);
        if (!other) continue;
        const message = `overlaps ${nameOf(other)} at priority ${priority} with other actions; either may get the packet`;
        const cause = `flows with different actions share priority ${priority} ${this.placeOf(other)}`;
        yield { kind: 'overlap', rule: entry.rule, others: [other], message, cause };
      }
    }
  }

  /** The first flow before it, with other actions, that a packet can meet together with it. */
  private *rivalOf(entry: Entry, tree: CubeTree<Entry>, pace: Pace): Generator<undefined, LintFlow | undefined> {
    for (let after = -1; !pace.isSpent(); ) {
      const other = tree.firstMeeting(entry, after);
      if (!other || (yield* this.arrivals.mayMeet(entry.rule, other.rule))) return other?.rule;
      after = other.rank;
    }
    this.undecided.add(entry.rule);
    return undefined;
  }

  private hidingCause(rule: LintFlow, [first, second]: readonly Entry[]): string {
    return first && !second
      ? `flows at priority ${first.rule.flow.priority} ${this.placeOf(rule)} hide lower ones`
      : `higher flows together hide flows at priority ${rule.flow.priority} ${this.placeOf(rule)}`;
  }

  private placeOf({ flow }: LintFlow): string {
    return `in table ${formatTable(flow.table, this.options.names)}`;
  }
}

/** Each flow adds to an allowance of steps, and what easy flows leave over goes to hard ones. */
class Pace {
  private turnStart = 0;

  constructor(
    private readonly work: { readonly steps: number },
    private allowance: number,
  ) {}

  grant(): void {
    this.allowance += STEPS.perFlow;
  }

  isSpent(): boolean {
    return this.work.steps > this.allowance;
  }

  isTurnOver(): boolean {
    if (this.work.steps - this.turnStart < STEPS.perTurn) return false;
    this.turnStart = this.work.steps;
    return true;
  }
}

function hiddenFinding({ rule, effect }: Entry, hiders: readonly Entry[]): Finding {
  const others = hiders.map((hider) => hider.rule);
  const several = others.length > 1;
  const by = `hidden by ${someOf(others.map(nameOf))}${several ? ' together' : ''}`;
  if (hiders.some(timesOut)) {
    return { kind: 'hidden', rule, others, message: `${by}, until ${several ? 'one' : 'that'} times out` };
  }
  return hiders.every((hider) => hider.effect === effect)
    ? { kind: 'redundant', rule, others, message: `${by}, with the same actions: this flow is redundant` }
    : { kind: 'hidden', rule, others, message: `${by}, with other actions: no packet reaches this flow` };
}
