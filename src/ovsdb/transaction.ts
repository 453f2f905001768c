/** Sends what has been edited in a graph as one transaction, which fails if those values have changed meanwhile. */
import { changesIn, differingColumns, type RowChange } from './changes.ts';
import { type Client, TransactionError } from './client.ts';
import { type Graph, ROOT_TABLE } from './graph.ts';
import { type Column, own, type Row } from './schema.ts';
import { isRecord } from './values.ts';
import { encodeDatum, type Refer } from './wire.ts';

export interface Committed {
  /** ovs-vswitchd has applied it once `cur_cfg` has come this far. */
  readonly nextCfg: bigint;
  /** The UUIDs that the server gave to new rows in place of the graph's. */
  readonly renamed: ReadonlyMap<string, string>;
}

const symbolFor = (uuid: string): string => `row_${uuid.replaceAll('-', '_')}`;

function operationsFor(graph: Graph, { table, uuid }: RowChange, chooseUuids: boolean): object[] {
  const [old, now] = [graph.base.get(uuid), graph.get(uuid)];
  const refer: Refer = (target) =>
    !chooseUuids && !graph.base.has(target) && graph.get(target) ? ['named-uuid', symbolFor(target)] : ['uuid', target];
  const encode = (row: Row | undefined, columns: readonly [string, Column][]): object =>
    Object.fromEntries(columns.map(([name, column]) => [name, encodeDatum(column, own(row, name), refer)]));
  const all = Object.entries(graph.table(table).columns);
  if (!old) {
    const row = encode(
      now?.row,
      all.filter(([name]) => own(now?.row, name) !== undefined),
    );
    return [{ op: 'insert', table, row, 'uuid-name': symbolFor(uuid), uuid: chooseUuids ? uuid : undefined }];
  }
  const where = [['_uuid', '==', ['uuid', uuid]]];
  const columns = now ? differingColumns(graph, table, old.row, now.row) : all.filter(([, { status }]) => !status);
  // ovs-vswitchd leaves the old ID in a bridge that it fails to make anew, and nothing else would tell of that.
  const isRemade = table === 'Bridge' && columns.some(([name]) => name === 'datapath_type');
  const cleared = isRemade ? { datapath_id: ['set', []] } : {};
  return [
    {
      op: 'wait',
      table,
      where,
      timeout: 0,
      until: '==',
      columns: columns.map(([name]) => name),
      rows: [encode(old.row, columns)],
    },
    now
      ? { op: 'update', table, where, row: { ...encode(now.row, columns), ...cleared } }
      : { op: 'delete', table, where },
  ];
}

async function send(client: Client, graph: Graph, comment: string, chooseUuids: boolean): Promise<Committed> {
  const changes = changesIn(graph);
  const added = changes.filter(({ before }) => !before);
  const others = changes.filter(({ before }) => before);
  const root = { table: ROOT_TABLE, where: [] };
  const results = await client.transact([
    ...[...added, ...others].flatMap((change) => operationsFor(graph, change, chooseUuids)),
    { op: 'comment', comment },
    { op: 'mutate', ...root, mutations: [['next_cfg', '+=', 1]] },
    { op: 'select', ...root, columns: ['next_cfg'] },
  ]);
  const [selected] = [results.at(-1)?.rows].flat();
  const given = added.map(({ uuid }, index) => [uuid, String([results[index]?.uuid].flat()[1])] as const);
  return {
    nextCfg: BigInt(String(isRecord(selected) ? selected.next_cfg : 0)),
    renamed: new Map(given.filter(([ours, theirs]) => ours !== theirs)),
  };
}

/**
 * Weft chooses the UUIDs of new rows, so that an undo that is stored beforehand can name them. An older server does not
 * know that member of `insert`, and chooses them itself.
 */
export async function commit(client: Client, graph: Graph, comment: string): Promise<Committed> {
  try {
    return await send(client, graph, comment, true);
  } catch (error) {
    if (!(error instanceof TransactionError && /is present but not allowed/.test(error.message))) throw error;
    return send(client, graph, comment, false);
  }
}

/** Whether it failed because the database is no longer what the graph began with. */
export function wasOvertaken(error: unknown): boolean {
  return error instanceof TransactionError && error.error === 'timed out';
}

export function withUuids(changes: readonly RowChange[], renamed: ReadonlyMap<string, string>): readonly RowChange[] {
  if (renamed.size === 0) return changes;
  return JSON.parse(JSON.stringify(changes), (_, value) => renamed.get(value) ?? value);
}
