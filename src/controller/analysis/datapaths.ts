/** What switches hold, in the form that the evaluator reads. A datapath never changes once it is handed out. */
import { REPORT_TABLE, WATCH_TABLE } from '../../fabric/tables.ts';
import { type Flow, PORT } from '../../openflow/model.ts';
import { flowOfKey, idOfKey, listOfKey, type Rule } from '../../openflow/rule.ts';
import { type Datapath, FlowTable } from '../../pipeline/index.ts';
import { atOnce, type Steps } from '../../runtime/steps.ts';
import type { Switch } from '../switches/switch.ts';

export interface HeldFlow {
  readonly key: string;
  readonly flow: Flow;
}

export type HeldDatapath = Datapath<HeldFlow> & Required<Pick<Datapath, 'ports'>>;
type Tables = HeldDatapath['tables'];

/** By key: the rule that takes its place, or nothing. */
export type Rewrites = ReadonlyMap<string, Rule | undefined>;

/** OpenFlow 1.3, the first version in which a table miss drops. */
const MISS_DROPS_SINCE = 4;

/** Switches are indexed when a packet first comes to them, and after that only what has changed. */
export class Datapaths {
  private readonly indexed = new WeakMap<Switch, Tables>();

  /** Work that has begun, and that whoever needs its result finishes. */
  private readonly indexing = new WeakMap<Switch, Steps>();

  /** The keys that have been written or read anew, and are not indexed yet. */
  private readonly unindexed = new WeakMap<Switch, Set<string>>();

  /** `tell` hears of each change on a switch that a packet has come to, at the latest when `catchUp` is called. */
  constructor(private readonly tell: (target: Switch, keys: ReadonlySet<string>) => void) {}

  catchUp(target: Switch): void {
    const { touched } = target.holdings;
    if (!touched?.size) return;
    target.holdings.touched = new Set();
    const unindexed = this.unindexed.get(target) ?? new Set();
    for (const key of this.indexed.has(target) || this.indexing.has(target) ? touched : []) unindexed.add(key);
    this.unindexed.set(target, unindexed);
    // Rules come and go with dataflows, and a switch that no packet has come to for long is quicker to index anew.
    if (unindexed.size > target.holdings.flows.size && !this.indexing.has(target)) this.indexed.delete(target);
    this.tell(target, touched);
  }

  /** Nothing for a switch whose rules have never been read. */
  of(target: Switch): HeldDatapath | undefined {
    const { holdings, ports } = target;
    if (holdings.readAt === 0) return undefined;
    atOnce(this.index(target));
    const tables = this.indexed.get(target) ?? new Map();
    const groups = new Map(Array.from(holdings.groups.values(), (rule) => [rule.group.id, rule]));
    const missToController = target.profile.version < MISS_DROPS_SINCE;
    return { tables, groups, ports: new Map(ports), missToController, reportsFrom: reportsFrom(tables) };
  }

  /** Does ahead what `of` would do in one go. */
  *index(target: Switch): Steps {
    for (let begun = this.indexing.get(target); begun; begun = this.indexing.get(target)) yield* begun;
    const work = this.takeIn(target);
    this.indexing.set(target, work);
    yield* work;
  }

  private *takeIn(target: Switch): Steps {
    const { holdings } = target;
    this.catchUp(target);
    const keys = this.indexed.has(target) ? (this.unindexed.get(target) ?? []) : holdings.flows.keys();
    const flows = [...keys].flatMap((key) =>
      listOfKey(key) === 'flows' ? [[key, holdings.flows.get(key)?.flow] as const] : [],
    );
    holdings.touched ??= new Set();
    this.unindexed.delete(target);
    try {
      this.indexed.set(target, yield* withFlows(this.indexed.get(target) ?? new Map(), flows));
    } finally {
      this.indexing.delete(target);
    }
  }
}

export function* rewritten(datapath: HeldDatapath, rewrites: Rewrites): Steps<HeldDatapath> {
  const flows: [string, Flow | undefined][] = [];
  const groups = new Map(datapath.groups);
  for (const [key, rule] of rewrites) {
    if (listOfKey(key) === 'flows') flows.push([key, rule?.list === 'flows' ? rule.flow : undefined]);
    else if (rule?.list === 'groups') groups.set(rule.group.id, rule);
    else if (listOfKey(key) === 'groups') groups.delete(idOfKey(key));
  }
  const tables = yield* withFlows(datapath.tables, flows);
  return { ...datapath, groups, tables, reportsFrom: reportsFrom(tables) };
}

/** Whether a flow at the end of Weft's pipeline does no more than Weft's own do there. */
export function onlyReports({ table, actions }: Flow): boolean {
  return (
    table >= WATCH_TABLE &&
    actions.every(
      (one) => ['goto_table', 'meter'].includes(one.type) || ('port' in one && one.port === PORT.CONTROLLER),
    )
  );
}

const reporting = new WeakMap<FlowTable<HeldFlow>, boolean>();

function reportsFrom(tables: Tables): number | undefined {
  const last = [WATCH_TABLE, REPORT_TABLE, REPORT_TABLE + 1].flatMap((number) => tables.get(number) ?? []);
  for (const table of last)
    if (!reporting.has(table))
      reporting.set(
        table,
        [...table.rules()].every(({ flow }) => onlyReports(flow)),
      );
  return last.every((table) => reporting.get(table)) ? WATCH_TABLE : undefined;
}

/** Copies only the tables that change. */
function* withFlows(tables: Tables, flows: readonly (readonly [string, Flow | undefined])[]): Steps<Tables> {
  const copies = new Map<number, FlowTable<HeldFlow>>();
  for (const [key, flow] of flows) {
    const { table: number, match, priority } = flow ?? flowOfKey(key);
    const table = copies.get(number) ?? tables.get(number)?.copy() ?? new FlowTable();
    copies.set(number, table);
    const old = flow ? undefined : table.get(match, priority);
    if (flow) table.set({ key, flow });
    else if (old) table.delete(old);
    yield;
  }
  return copies.size > 0 ? new Map([...tables, ...copies]) : tables;
}
