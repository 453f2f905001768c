/** Between tables: which of them a packet can come to, and whether it goes back from there. */
import { someAction } from '../../openflow/action-lists.ts';
import type { Action } from '../../openflow/model.ts';
import { groupKey } from '../../openflow/rule.ts';
import { formatTable } from '../../openflow/text/index.ts';
import type { SentLater } from '../../openflow/warnings.ts';
import { doubtOfEntry, type Findings, type LintFlow, type LintOptions, type LintRule, someOf } from './findings.ts';
import { closureOf, type Place } from './places.ts';

const UNKNOWN = 'an action that Weft cannot read';

/** Open vSwitch keeps flows of its own there, and enters it by itself. */
const INTERNAL_TABLE = 254;

export class Reach {
  private readonly leads = new Map<Place, Set<Place>>();
  /** Places from which a packet returns, or that it enters with an action set. */
  private readonly called = new Set<Place>();
  private readonly learned = new Set<number>();
  private closures?: { readonly reached: Set<Place>; readonly returning: Set<Place> };

  constructor(
    private readonly tables: ReadonlyMap<number, readonly LintFlow[]>,
    private readonly options: LintOptions,
  ) {
    for (const table of options.continuing ?? []) this.leadsOf(table).add(table + 1);
  }

  /** All rules that packets can reach are added before anything is asked. */
  add(rule: LintRule): void {
    if (rule.list === 'flows') this.follow(rule.flow.table, rule.flow.actions);
    if (rule.list !== 'groups') return;
    const actions = rule.group.buckets.flatMap((bucket) => bucket.actions);
    this.follow(rule.key, actions);
  }

  sentLater(table: number): SentLater {
    const { reached, returning } = this.close();
    if (table !== 0 && returning.has(table)) return 'yes';
    return table === 0 || reached.has(table) ? 'no' : 'perhaps';
  }

  *findings(): Findings {
    const { reached } = this.close();
    const cutOff = [...this.tables].flatMap(([table, flows]) => {
      const rule = reached.has(table) || table === INTERNAL_TABLE ? undefined : flows.find(this.options.isSubject);
      return rule ? { table, rule, count: flows.length } : [];
    });
    const [first] = cutOff;
    const doubt = doubtOfEntry(this.options) ?? this.doubt(reached);
    if (first && doubt) {
      const which = `${cutOff.length > 1 ? 'tables' : 'table'} ${someOf(cutOff.map(({ table }) => this.name(table)))}`;
      yield { kind: 'unchecked', rule: first.rule, message: `not checked whether packets reach ${which}: ${doubt}` };
    }
    const heads = this.headsOf(cutOff.map(({ table }) => table));
    for (const { table, rule, count } of doubt ? [] : cutOff) {
      const flows = count > 1 ? `its ${count} flows` : 'its flow';
      yield {
        kind: 'unreachable',
        rule,
        message: `table ${this.name(table)} is unreachable: nothing leads from table ${this.name(0)} to ${flows}`,
        cause: `nothing leads to table ${this.name(heads.get(table) ?? table)}`,
      };
    }
    if (this.tables.has(0)) yield* this.deadEnds();
  }

  /** A `resubmit` to an empty table is a common hook and does no harm; after a `goto_table` nothing else runs. */
  private *deadEnds(): Findings {
    const told = new Set([...this.tables.keys(), ...this.learned, ...(this.options.continuing ?? [])]);
    for (const flows of this.tables.values()) {
      for (const rule of flows) {
        const last = rule.flow.actions.at(-1);
        if (last?.type !== 'goto_table' || told.has(last.table) || !this.options.isSubject(rule)) continue;
        told.add(last.table);
        yield { kind: 'dead-end', rule, message: `goes to table ${this.name(last.table)}, which has no flows` };
      }
    }
  }

  private doubt(reached: ReadonlySet<Place>): string | undefined {
    if (this.options.partial && !this.tables.has(0)) return 'there are no flows of table 0 here';
    if (reached.has(UNKNOWN)) return `${UNKNOWN} may lead there`;
    const unlisted =
      this.options.unlisted?.includes('groups') && [...reached].some((place) => typeof place === 'string');
    return unlisted ? 'a group that is not listed here may lead there' : undefined;
  }

  private follow(from: Place, actions: readonly Action[]): void {
    const leads = this.leadsOf(from);
    const writesSet = actions.some(({ type }) => type === 'write_actions');
    someAction(actions, (action) => {
      const to = placeOf(action);
      if (to === undefined) return false;
      leads.add(to);
      if (action.type === 'learn') this.learned.add(action.table);
      if (action.type === 'resubmit' || writesSet) this.called.add(to);
      return false;
    });
  }

  private leadsOf(place: Place): Set<Place> {
    const leads = this.leads.get(place) ?? new Set();
    this.leads.set(place, leads);
    return leads;
  }

  private close(): NonNullable<Reach['closures']> {
    this.closures ??= { reached: this.from([0]), returning: this.from(this.called) };
    return this.closures;
  }

  private from(starts: Iterable<Place>): Set<Place> {
    return closureOf(starts, (place) => this.leads.get(place));
  }

  /** For each of these tables, the first in a chain of them that leads to it. */
  private headsOf(tables: readonly number[]): Map<Place, number> {
    const heads = new Map<Place, number>();
    const chains = tables.map((table) => ({ table, places: this.from([table]) }));
    for (const { table, places } of chains.sort((a, b) => b.places.size - a.places.size))
      if (!heads.has(table)) for (const place of places) heads.set(place, heads.get(place) ?? table);
    return heads;
  }

  private name(table: number): string {
    return formatTable(table, this.options.names);
  }
}

function placeOf(action: Action): Place | undefined {
  if (action.type === 'group') return groupKey(action.group);
  if (action.type === 'unknown_action' || action.type === 'unknown_instruction') return UNKNOWN;
  return 'table' in action ? action.table : undefined;
}
