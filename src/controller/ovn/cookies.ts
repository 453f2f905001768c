/** The southbound row that an OpenFlow flow was made from. Its cookie is the first 32 bits of that row's UUID. */
import { FIELDS } from '../../openflow/fields.ts';
import { termOf } from '../../openflow/match.ts';
import type { Flow } from '../../openflow/model.ts';
import type { Entry } from '../../ovsdb/graph.ts';
import { type Rows, startOf, textOf, valueIn } from './replica.ts';

export interface LogicalFlow {
  readonly uuid: string;
  readonly stage: string;
  readonly pipeline: string;
  /** In its pipeline, from 0. */
  readonly table: number;
  readonly priority: number;
  readonly match: string;
  readonly actions: string;
  /** The start of the UUID of the northbound row that it is for. */
  readonly hint?: number;
}

/** The `metadata` that the flow wants, which is the key of a switch or a router. */
export function datapathKeyOf({ match }: Flow): number | undefined {
  const term = termOf(match, FIELDS.metadata);
  return term && Number(term.value);
}

function rowsFor(rows: Rows, { cookie }: Flow): readonly Entry[] {
  return cookie > 0n && cookie < 2n ** 32n ? rows.startingWith(Number(cookie) | 0) : [];
}

function holdsOn(rows: Rows, { row }: Entry, key: number): boolean {
  const [group] = rows.referred('Logical_DP_Group', row.logical_dp_group);
  const datapaths = rows.referred('Datapath_Binding', group ? group.row.datapaths : row.logical_datapath);
  return datapaths.some((one) => one.row.tunnel_key === key);
}

/**
 * The flow must have the row's priority too. Among 100,000 rows, two are likely to share a cookie; then its datapath
 * decides, and where that cannot, there is no answer rather than a wrong one.
 */
export function logicalFlowFor(rows: Rows, flow: Flow): LogicalFlow | undefined {
  const alike = rowsFor(rows, flow).filter(
    ({ table, row }) => table === 'Logical_Flow' && (row.priority ?? 0) === flow.priority,
  );
  const key = alike.length > 0 ? datapathKeyOf(flow) : undefined;
  if (key === undefined) return undefined;
  const [entry, rival] = alike.length > 1 ? alike.filter((one) => holdsOn(rows, one, key)) : alike;
  if (!entry || rival) return undefined;
  const { uuid, row } = entry;
  const [pipeline, table] = [textOf(row.pipeline), Number(row.table_id ?? 0)];
  const hint = valueIn(row.external_ids, 'stage-hint');
  return {
    uuid,
    stage: valueIn(row.external_ids, 'stage-name') ?? `${pipeline}_${table}`,
    pipeline,
    table,
    priority: flow.priority,
    match: textOf(row.match),
    actions: textOf(row.actions),
    hint: hint === undefined ? undefined : startOf(hint),
  };
}

const neighbour = ({ row }: Entry): string => `MAC binding of ${row.ip} to ${row.mac} on ${row.logical_port}`;

const BINDINGS = new Map<string, (entry: Entry) => string>([
  ['Port_Binding', ({ row }) => `port ${row.logical_port}`],
  ['Multicast_Group', ({ row }) => `multicast group ${row.name}`],
  ['MAC_Binding', neighbour],
  ['Static_MAC_Binding', (entry) => `static ${neighbour(entry)}`],
  ['Chassis', ({ row }) => `chassis ${row.name}`],
]);

/** For a flow that ovn-controller makes without a logical flow. */
export function bindingFor(rows: Rows, flow: Flow): { readonly uuid: string; readonly words: string } | undefined {
  const [found, rival] = rowsFor(rows, flow).flatMap((entry) => {
    const words = BINDINGS.get(entry.table)?.(entry);
    return words ? { uuid: entry.uuid, words } : [];
  });
  return rival ? undefined : found;
}
