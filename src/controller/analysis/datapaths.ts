/** What switches hold, in the form that the evaluator reads. A datapath never changes once it is handed out. */
import type { Flow } from '../../openflow/model.ts';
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

  /** Nothing for a switch whose rules have never been read. */
  of(target: Switch): HeldDatapath | undefined {
    const { holdings, ports } = target;
    if (holdings.readAt === 0) return undefined;
    atOnce(this.index(target));
    const tables = this.indexed.get(target) ?? new Map();
    const groups = new Map(Array.from(holdings.groups.values(), (rule) => [rule.group.id, rule]));
    return { tables, groups, ports: new Map(ports), missToController: target.profile.version < MISS_DROPS_SINCE };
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
    const flows = Array.from(
      holdings.touched ?? holdings.flows.keys(),
      (key) => [key, holdings.flows.get(key)?.flow] as const,
    );
    holdings.touched = new Set();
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
  return { ...datapath, groups, tables: yield* withFlows(datapath.tables, flows) };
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
