/** What the tables of an integration bridge are for. Each release numbers them anew, so its flows' cookies tell. */
import type { Flow } from '../../openflow/model.ts';
import { datapathKeyOf, logicalFlowFor } from './cookies.ts';
import type { Rows } from './replica.ts';

/** By table: a switch's stage, then a router's. */
export type Stages = ReadonlyMap<number, readonly string[]>;

const TABLES = 256;

/** These have no logical flows, and have kept their numbers. See ovn-architecture(7). */
const PHYSICAL_TABLES = [
  [0, 'physical_to_logical'],
  [64, 'save_inport'],
  [65, 'logical_to_physical'],
  [66, 'mac_binding'],
  [67, 'mac_lookup'],
] as const;

/** Empty for a bridge that is not OVN's, as no flow there was made from a logical flow. */
export function stagesOf(rows: Rows, flows: Iterable<{ readonly flow: Flow }>): Stages {
  const stages = new Map<number, string[]>();
  const seen = new Set<number>();
  let lastTable = 0;
  let egress: number | undefined;
  for (const { flow } of flows) {
    // A switch or a router has one stage in a table, so one of its flows there is enough.
    const place = (datapathKeyOf(flow) ?? 0) * TABLES + flow.table;
    const logical = seen.has(place) ? undefined : logicalFlowFor(rows, flow);
    if (!logical) continue;
    seen.add(place);
    lastTable = Math.max(lastTable, flow.table);
    if (logical.pipeline === 'egress') egress = flow.table - logical.table;
    const known = stages.get(flow.table) ?? [];
    if (!known.includes(logical.stage)) stages.set(flow.table, [...known, logical.stage].sort().reverse());
  }
  if (stages.size === 0) return stages;
  if (egress) stages.set(egress - 2, ['local_output']).set(egress - 1, ['check_loopback']);
  for (const [table, name] of PHYSICAL_TABLES) if (table === 0 || lastTable < 64) stages.set(table, [name]);
  return stages;
}
