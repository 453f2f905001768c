/** Checks that a large bridge still holds what a walk went by, without reading all of it. */
import type { Dpid } from '../../../openflow/model.ts';
import { identical } from '../../../openflow/wire/index.ts';
import { type Journey, walk } from '../../../pipeline/index.ts';
import type { Switch } from '../../switches/switch.ts';
import type { HeldDatapath, HeldFlow } from '../datapaths.ts';

/** Of an observed bridge with more flows, a trace compares tables with this many in all. */
export const MOST_COMPARED = 3000;
const WHOLE_COOKIE = 0xffff_ffff_ffff_ffffn;

export interface Lookup {
  readonly table: number;
  readonly rule?: HeldFlow;
}

export const isSameLookup = (one: Lookup, other: Lookup): boolean =>
  one.table === other.table && one.rule?.key === other.rule?.key;

export function lookupsOn(dpid: Dpid, journeys: readonly Journey<HeldFlow>[]): Lookup[] {
  const lookups = new Map<string | number, Lookup>();
  for (const hop of journeys.flatMap(({ hops }) => hops.filter((one) => one.dpid === dpid)))
    walk(hop.trace?.steps ?? [], (step) => step.type === 'table' && lookups.set(step.rule?.key ?? step.table, step));
  return [...lookups.values()];
}

/** Open vSwitch has an index of cookies, so this is quick. */
async function stillHolds(target: Switch, { flow }: HeldFlow): Promise<boolean> {
  const { table, match, cookie } = flow;
  const found = await target.list('flows', { filter: { table, match, cookie, cookieMask: WHOLE_COOKIE } });
  return found.some((one) => identical(one.flow, flow));
}

/**
 * Reads the smaller tables on the way. Of the others it reads the rules that matched, and counts the rest. Gives those
 * others; nothing if anything has changed.
 */
export async function compare(
  target: Switch,
  { tables }: HeldDatapath,
  lookups: readonly Lookup[],
): Promise<number[] | undefined> {
  const sizeOf = (table: number): number => tables.get(table)?.size ?? 0;
  const visited = new Set(lookups.map(({ table }) => table));
  const [read, counted]: [number[], number[]] = [[], []];
  let total = 0;
  for (const table of [...visited].filter(sizeOf).sort((a, b) => sizeOf(a) - sizeOf(b))) {
    total += sizeOf(table);
    (total <= MOST_COMPARED ? read : counted).push(table);
  }
  // A reply may have matched a flow that `learn` has yet to add.
  const matched = lookups.flatMap(({ table, rule }) =>
    rule && counted.includes(table) && target.holdings.flows.has(rule.key) ? rule : [],
  );
  const [counts, flows, held] = await Promise.all([
    target.list('table_stats', {}),
    target.readCounters(read),
    Promise.all(matched.map((rule) => stillHolds(target, rule))),
    target.readGroupsAndMeters(),
  ]);
  const isMiscounted = counts.some(({ table, active }) => visited.has(table) && active !== sizeOf(table));
  return isMiscounted || held.includes(false) || flows.some(({ known }) => !known) ? undefined : counted;
}
