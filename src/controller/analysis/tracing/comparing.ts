/** Checks that a large bridge still holds what a walk went by, without reading all of it. */
import { FIELDS } from '../../../openflow/fields.ts';
import { selects } from '../../../openflow/match.ts';
import type { Dpid, FlowFilter } from '../../../openflow/model.ts';
import { identical, skimDump, WireError } from '../../../openflow/wire/index.ts';
import { type Journey, walk } from '../../../pipeline/index.ts';
import type { Switch } from '../../switches/switch.ts';
import type { HeldDatapath, HeldFlow } from '../datapaths.ts';

/** An observed bridge with more flows is compared, not read. */
export const MOST_READ = 3000;
/** A table with more flows is compared only where the packet's `metadata` leads: in OVN, its switch or router. */
const MOST_OF_TABLE = 200;
const WHOLE_COOKIE = 0xffff_ffff_ffff_ffffn;

/** The flows of a table that want this `metadata`; with 0, all of them. */
export interface Part {
  readonly table: number;
  readonly metadata: bigint;
  /** The rules that the walk took there. */
  readonly matched: Set<HeldFlow>;
}

/** By a name that is the same for each walk. */
export function partsOn(
  dpid: Dpid,
  { tables }: HeldDatapath,
  journeys: readonly Journey<HeldFlow>[],
): Map<string, Part> {
  const parts = new Map<string, Part>();
  for (const hop of journeys.flatMap(({ hops }) => hops.filter((one) => one.dpid === dpid))) {
    walk(hop.trace?.steps ?? [], (step) => {
      if (step.type !== 'table') return;
      const { table, packet, rule, clauses = [] } = step;
      const metadata = (tables.get(table)?.size ?? 0) > MOST_OF_TABLE ? packet.read(FIELDS.metadata) : 0n;
      const name = `${table} ${metadata}`;
      const part = parts.get(name) ?? { table, metadata, matched: new Set() };
      parts.set(name, part);
      for (const one of rule ? [rule, ...clauses] : []) part.matched.add(one);
    });
  }
  return parts;
}

/** Open vSwitch has an index of cookies, so this is quick. */
async function stillHolds(target: Switch, { flow }: HeldFlow): Promise<boolean> {
  const { table, match, cookie } = flow;
  const found = await target.list('flows', { filter: { table, match, cookie, cookieMask: WHOLE_COOKIE } });
  return found.some((one) => identical(one.flow, flow));
}

/** By the hashes of the last reading, so that nothing is decoded. */
async function holdsJust(target: Switch, filter: FlowFilter, rules: readonly HeldFlow[]): Promise<boolean> {
  const dump = await target.listUndecoded('flows', { filter });
  const records = rules.flatMap(({ key }) => target.holdings.flows.get(key) ?? []);
  const imprints = new Set(records.map(({ hash, check }) => `${hash} ${check}`));
  try {
    const entries = dump.flatMap((message) => skimDump(message));
    return entries.length === rules.length && entries.every(({ hash, check }) => imprints.has(`${hash} ${check}`));
  } catch (error) {
    if (error instanceof WireError) return false;
    throw error;
  }
}

function checksOf(target: Switch, { tables }: HeldDatapath, { table, metadata, matched }: Part): Promise<boolean>[] {
  const filter = { table, match: metadata ? [{ field: FIELDS.metadata, value: metadata }] : [] };
  const isWithin = ({ flow }: HeldFlow): boolean => selects(filter, flow, false);
  // A reply may have matched a flow that `learn` has yet to add.
  const outside = [...matched].filter((rule) => !isWithin(rule) && target.holdings.flows.has(rule.key));
  return [
    holdsJust(target, filter, [...(tables.get(table)?.rules() ?? [])].filter(isWithin)),
    ...outside.map((rule) => stillHolds(target, rule)),
  ];
}

/** Whether these parts are as they were last read, and their tables as large. */
export async function isUnchanged(target: Switch, held: HeldDatapath, parts: readonly Part[]): Promise<boolean> {
  const [counts, checks] = await Promise.all([
    target.list('table_stats', {}),
    Promise.all(parts.flatMap((part) => checksOf(target, held, part))),
    target.readGroupsAndMeters(),
  ]);
  const visited = new Set(parts.map(({ table }) => table));
  const isMiscounted = counts.some(
    ({ table, active }) => visited.has(table) && active !== (held.tables.get(table)?.size ?? 0),
  );
  return !isMiscounted && !checks.includes(false);
}
