/** A switch's flows and buckets as steps, by the place that has them and by the places that they lead to. */
import { someAction } from '../../../openflow/action-lists.ts';
import { type Action, type Flow, type Match, PORT } from '../../../openflow/model.ts';
import { groupKey } from '../../../openflow/rule.ts';
import { inExecutionOrder } from '../../action-set.ts';
import { doubtOfEntry, type LintOptions, type LintRule } from '../findings.ts';
import { closureOf, type Place } from '../places.ts';
import { ByMetadata } from './by-metadata.ts';
import { ANY, around, both, isFollowed, only, type Pattern, patternOf } from './patterns.ts';
import { HEADERS, IN_PORT, mayEnd, type Step, stepsOf, stepsOfLearned } from './steps.ts';

/** A flow, a bucket, a flow that may be learned, or a miss that goes on to the next table. */
export interface Route {
  readonly place: Place;
  readonly priority: number;
  readonly match: Pattern;
  /** It takes every packet of `match` that no higher flow takes, now and later. */
  readonly isSure: boolean;
  /** How many fields it matches. */
  readonly terms: number;
  readonly steps: readonly Step[];
}

/** A route as seen from a place that it leads to. */
interface Entrance {
  readonly route: Route;
  /** What all packets are like that it brings there. */
  readonly brings: Pattern;
}

const RULES_PER_TURN = 1000;
const HIGHEST = 0xffff;

function listsOf(rule: LintRule): (readonly Action[])[] {
  if (rule.list === 'flows') return [rule.flow.actions];
  return rule.list === 'groups' ? rule.group.buckets.map(({ actions }) => inExecutionOrder(actions)) : [];
}

function isBalanced(actions: readonly Action[]): boolean {
  let depth = 0;
  for (const action of actions) {
    depth += Number(action.type === 'push') - Number(action.type === 'pop');
    if (depth < 0 || (depth > 0 && mayEnd(action))) return false;
  }
  return depth === 0;
}

export class Routes {
  /** Why any packet may come to any table. */
  doubt: string | undefined;
  private readonly tables = new Map<Place, ByMetadata<Route>>();
  private readonly entrances = new Map<Place, ByMetadata<Entrance>>();
  private readonly byPlace = new Map<Place, Route[]>();
  private readonly leads = new Map<Place, Set<Place>>();
  /** What each place's own routes leave changed, and the places whose changes they keep. */
  private readonly effects = new Map<Place, { changed: bigint; readonly calls: Set<Place> }>();
  private readonly changes = new Map<Place, bigint>();
  private readonly setting = { isStackBalanced: true, translates: false };
  /** Bits that some `resubmit` replaces for its lookup alone, so that a match on them says nothing of the packet. */
  private replaced = 0n;
  private reached: ReadonlySet<Place> = new Set();

  constructor(
    private readonly rules: ReadonlyMap<string, LintRule>,
    private readonly options: LintOptions,
  ) {
    this.doubt = options.hasUnread ? 'a line that could not be read may lead there' : doubtOfEntry(options);
  }

  /** Comes before any question. */
  *read(): Generator<undefined, void> {
    const { rules } = this;
    let count = 0;
    for (const rule of rules.values()) {
      if (++count % RULES_PER_TURN === 0) yield;
      for (const actions of listsOf(rule)) {
        this.setting.isStackBalanced &&= isBalanced(actions);
        someAction(actions, (action) => this.survey(action, rule));
      }
    }
    for (const rule of rules.values()) {
      if (++count % RULES_PER_TURN === 0) yield;
      if (rule.list === 'flows') this.addFlow(rule.flow);
      else for (const actions of listsOf(rule)) this.addOpen(rule.key, stepsOf(actions, { ...this.setting, table: 0 }));
    }
    for (const table of this.options.continuing ?? []) this.addOpen(table, [{ type: 'enter', place: table + 1 }], -1);
    yield* this.index();
    this.reached = closureOf([0], (place) => this.leads.get(place));
  }

  /** Those that a packet of the goal may match, and perhaps more, by falling priority. */
  at(place: Place, goal: Pattern): readonly Route[] {
    return this.tables.get(place)?.near(goal) ?? [];
  }

  /** Those that may bring a packet of the goal, and perhaps more, the widest first. */
  into(place: Place, goal: Pattern): readonly Entrance[] {
    return this.entrances.get(place)?.near(goal) ?? [];
  }

  /** Whether packets come there in ways that are not known: by a rule that is not listed, or from a controller. */
  isOpen(place: Place): boolean {
    // A named table that nothing leads to is taken for table 0, but in an excerpt it may be a later one.
    const isGuessed = place === 0 && this.options.partial && this.options.firstTables?.length === 1;
    return isGuessed || this.doubt !== undefined || !this.reached.has(place);
  }

  /** The bits that may differ when a packet returns from there. */
  changedBy(place: Place): bigint {
    const changed =
      this.changes.get(place) ??
      [...closureOf([place], (one) => this.effects.get(one)?.calls)].reduce<bigint>(
        (bits, one) => bits | (this.effects.get(one)?.changed ?? 0n),
        0n,
      );
    this.changes.set(place, changed);
    return changed;
  }

  patternOf(match: Match): Pattern {
    return this.replaced ? only(patternOf(match), ~this.replaced) : patternOf(match);
  }

  private survey(action: Action, rule: LintRule): false {
    if (action.type === 'nat') this.setting.translates = true;
    if (action.type === 'unknown_action' || action.type === 'unknown_instruction')
      this.doubt ??= 'an action that Weft cannot read may lead there';
    if (action.type === 'group' && this.options.partial && !this.rules.has(groupKey(action.group)))
      this.doubt ??= `group ${action.group} is not listed here, and may lead there; add the output of dump-groups`;
    if (action.type !== 'resubmit') return false;
    if (action.table === undefined && rule.list === 'groups') this.doubt ??= 'a bucket resubmits without a table';
    if ((action.port ?? PORT.IN_PORT) !== PORT.IN_PORT) this.replaced |= IN_PORT;
    if (action.ct) this.replaced |= HEADERS;
    return false;
  }

  /** A clause of a conjunction takes no packet, and a `conj_id` flow is taken to get all that its other fields match. */
  private addFlow({ table, priority, match, actions, idleTimeout, hardTimeout }: Flow): void {
    if (actions.some(({ type }) => type === 'conjunction')) return;
    const setting = { ...this.setting, table };
    const isWhole = match.every(({ field }) => isFollowed(field));
    const isReplaced = this.replaced !== 0n && (patternOf(match).mask & this.replaced) !== 0n;
    const timesOut = idleTimeout > 0 || hardTimeout > 0 || actions.some(({ type }) => type === 'fin_timeout');
    this.add({
      place: table,
      priority,
      match: this.patternOf(match),
      isSure: isWhole && !isReplaced && !timesOut,
      terms: match.length,
      steps: stepsOf(actions, setting),
    });
    someAction(actions, (action) => {
      if (action.type === 'learn') this.addOpen(action.table, stepsOfLearned(action, setting), action.priority);
      return false;
    });
  }

  /** One that may take any packet, and may leave any. */
  private addOpen(place: Place, steps: readonly Step[], priority = HIGHEST): void {
    this.add({ place, priority, match: ANY, isSure: false, terms: 0, steps });
  }

  private add(route: Route): void {
    const { place, steps } = route;
    const effect = this.effects.get(place) ?? { changed: 0n, calls: new Set() };
    this.effects.set(place, effect);
    if (!this.byPlace.get(place)?.push(route)) this.byPlace.set(place, [route]);
    for (const step of steps) {
      if ('changed' in step) effect.changed |= step.changed;
      else if (step.type === 'enter') effect.calls.add(step.place);
    }
  }

  private *index(): Generator<undefined, void> {
    const entrances = new Map<Place, Entrance[]>();
    for (const [place, routes] of this.byPlace) {
      const leads = new Set<Place>();
      this.leads.set(place, leads);
      routes.sort((a, b) => b.priority - a.priority);
      this.tables.set(place, new ByMetadata(routes, ({ match }) => match));
      for (const [index, route] of routes.entries()) {
        if (index % RULES_PER_TURN === 0) yield;
        for (const [target, brings] of this.brought(route.steps, route.match)) {
          leads.add(target);
          if (!entrances.get(target)?.push({ route, brings })) entrances.set(target, [{ route, brings }]);
        }
      }
    }
    for (const [place, list] of entrances) {
      list.sort((a, b) => a.route.terms - b.route.terms);
      this.entrances.set(place, new ByMetadata(list, ({ brings }) => brings));
      yield;
    }
  }

  /** For each place that the steps enter, what is sure of the packets that do. */
  private brought(steps: readonly Step[], start: Pattern, found = new Map<Place, Pattern>()): Map<Place, Pattern> {
    let packets = start;
    for (const step of steps) {
      if (step.type === 'apart') this.brought(step.steps, packets, found);
      else if (step.type === 'enter') {
        found.set(step.place, around(packets, found.get(step.place) ?? packets));
        packets = only(packets, ~this.changedBy(step.place));
      } else if (step.type !== 'may_end')
        packets = both(only(packets, ~step.changed), step.type === 'write' ? step.known : ANY) ?? ANY;
    }
    return found;
  }
}
