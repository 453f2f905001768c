/** Lays changes on a database as it is now, and waits for ovs-vswitchd. */
import { JobError } from '../../config/errors.ts';
import { changesIn, merge, type Precedence, type RowChange } from '../../ovsdb/changes.ts';
import type { Client } from '../../ovsdb/client.ts';
import { Graph } from '../../ovsdb/graph.ts';
import { RpcClosed } from '../../ovsdb/rpc.ts';
import { type Committed, commit, wasOvertaken } from '../../ovsdb/transaction.ts';
import type { Clock } from '../../runtime/clock.ts';
import { until } from './link.ts';
import { rowPath } from './locate.ts';

const MOST_ATTEMPTS = 20;

export const APPLY_WAIT_MS = 10_000;

export interface Write {
  readonly host: string;
  readonly rows: readonly RowChange[];
  readonly comment: string;
  /** What becomes of it where someone else has changed the same: it fails whole, or leaves that part out. */
  readonly onClash: 'fail' | 'yield';
}

/** `undefined` if there was nothing to do. */
export async function write(client: Client, { host, rows, comment, onClash }: Write): Promise<Committed | undefined> {
  const precedence: Precedence = onClash === 'yield' ? 'theirs' : 'ours';
  for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
    const graph = new Graph(client.schema, client.entries);
    const [clash] = merge(graph, rows, precedence);
    if (clash && onClash === 'fail') {
      const entry = graph.get(clash.uuid);
      const place = entry ? rowPath(host, graph, entry) : `ovs:${host}`;
      throw new JobError(
        place,
        `someone else changed a ${clash.table} row that the job changes, while it ran`,
        'conflict',
      );
    }
    if (changesIn(graph).length === 0) return undefined;
    try {
      return await commit(client, graph, comment);
    } catch (error) {
      if (!wasOvertaken(error)) throw error;
    }
  }
  throw new JobError(`ovs:${host}`, 'others keep changing the same rows', 'conflict');
}

/** Tells whether ovs-vswitchd caught up in time. */
export async function applied(
  clock: Clock,
  client: Client,
  { nextCfg }: Committed,
  milliseconds = APPLY_WAIT_MS,
): Promise<boolean> {
  const root = [...client.entries.values()].find(({ table }) => table === client.schema.name)?.uuid ?? '';
  const isApplied = (): boolean => BigInt(String(client.entries.get(root)?.row.cur_cfg ?? 0)) >= nextCfg;
  await until(clock, milliseconds, () => isApplied() || !client.rpc.open);
  if (!isApplied() && !client.rpc.open) throw new RpcClosed(await client.rpc.closed);
  return isApplied();
}

export interface Complaint {
  readonly path: string;
  readonly reason: string;
  /** It follows from what the job asked for, and is no reason to undo that. */
  readonly isExpected: boolean;
}

/** What ovs-vswitchd could not do that the job asked for, and what worked before and no longer does. */
export function complaints(
  host: string,
  client: Client,
  before: Graph['base'],
  rows: readonly RowChange[],
): Complaint[] {
  const graph = new Graph(client.schema, client.entries);
  const changed = new Map(rows.map((change) => [change.uuid, change]));
  const isRemade = (uuid: string, columns: readonly string[]): boolean => {
    const change = changed.get(uuid);
    return (
      change !== undefined && (!change.before || columns.some((name) => name in { ...change.before, ...change.after }))
    );
  };
  const bridges = graph
    .rowsOf('Bridge')
    .filter(({ uuid, row }) => isRemade(uuid, ['datapath_type']) && !row.datapath_id);
  const interfaces = graph.rowsOf('Interface').filter(({ uuid, row }) => {
    const old = before.get(uuid);
    return row.error && (isRemade(uuid, ['type', 'options']) || (old && !old.row.error));
  });
  const misnumbered = graph
    .rowsOf('Interface')
    .filter(
      ({ uuid, row }) => changed.get(uuid)?.after?.ofport_request && !row.error && row.ofport !== row.ofport_request,
    );
  return [
    ...misnumbered.map((entry) => ({
      path: rowPath(host, graph, entry),
      reason: `ovs-vswitchd gave it port number ${entry.row.ofport ?? 'none'}, not ${entry.row.ofport_request}`,
      isExpected: false,
    })),
    ...bridges.map((entry) => ({
      path: rowPath(host, graph, entry),
      reason: `ovs-vswitchd could not make the bridge with the datapath_type '${entry.row.datapath_type || 'system'}'; it has ${[graph.root?.row.datapath_types ?? 'none'].flat().join(', ')}`,
      isExpected: false,
    })),
    ...interfaces.map((entry) => ({
      path: rowPath(host, graph, entry),
      reason: String(entry.row.error),
      // The two ends of a patch cable may come and go one at a time.
      isExpected: entry.row.type === 'patch' && /No usable peer/.test(String(entry.row.error)),
    })),
  ];
}
