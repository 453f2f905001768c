/** One connection to a simulated ovsdb-server (RFC 7047, 4.1). */
import type { Channel } from '../../openflow/channel.ts';
import { RpcError } from '../../ovsdb/rpc.ts';
import { isRecord } from '../../ovsdb/values.ts';
import { DatabaseError, fail, malformed, wireRow } from './data.ts';
import type { Database, RowUpdate } from './database.ts';
import { sendJson, serveRpc } from './rpc-server.ts';
import { columnsIn, tableNamed, transact } from './transact.ts';
import { SCHEMA, WIRE_SCHEMA } from './vswitch-schema.ts';

type Event = 'initial' | 'insert' | 'delete' | 'modify';
/** By table: the columns that are wanted at each kind of event. */
type Monitor = ReadonlyMap<string, (event: Event) => readonly string[] | undefined>;

function monitorOf(requests: unknown): Monitor {
  const tables = Object.entries(isRecord(requests) ? requests : malformed('monitor requests'));
  return new Map(
    tables.map(([name, given]) => {
      const parts = [given].flat().map((part) => {
        const { columns, select } = isRecord(part) ? part : malformed('a monitor request');
        return { columns: columnsIn(tableNamed(name), columns), select: isRecord(select) ? select : {} };
      });
      const wanted = (event: Event): string[] | undefined => {
        const chosen = parts.filter(({ select }) => select[event] !== false);
        return chosen.length > 0 ? chosen.flatMap(({ columns }) => columns) : undefined;
      };
      return [name, wanted];
    }),
  );
}

function tableUpdates(monitor: Monitor, updates: readonly RowUpdate[], isInitial = false): object {
  const tables: Record<string, Record<string, object>> = {};
  for (const { old, now, columns: changed } of updates) {
    const { table: name = '', uuid = '' } = old ?? now ?? {};
    const columns = monitor.get(name)?.(isInitial ? 'initial' : !old ? 'insert' : now ? 'modify' : 'delete');
    const former = old && now ? columns?.filter((column) => changed.includes(column)) : columns;
    if (!columns || !former || (old && now && former.length === 0)) continue;
    const table = tableNamed(name);
    tables[name] ??= {};
    tables[name][uuid] = { old: old && wireRow(table, old, former), new: now && wireRow(table, now, columns) };
  }
  return tables;
}

export function serveDatabase(database: Database, channel: Channel): void {
  const monitors = new Map<string, { readonly id: unknown; readonly monitor: Monitor }>();
  const tell = (updates: readonly RowUpdate[]): void => {
    for (const { id, monitor } of monitors.values()) {
      const tables = tableUpdates(monitor, updates);
      if (Object.keys(tables).length > 0) sendJson(channel, { id: null, method: 'update', params: [id, tables] });
    }
  };
  const answer = (method: string, params: readonly unknown[]): unknown => {
    const [first, ...rest] = params;
    if (method === 'echo') return params;
    if (method === 'list_dbs') return [SCHEMA.name];
    if (method === 'monitor_cancel')
      return monitors.delete(JSON.stringify(first)) ? {} : fail('unknown monitor', 'no monitor has that ID');
    if (!['get_schema', 'transact', 'monitor'].includes(method)) throw new RpcError('unknown method');
    if (first !== SCHEMA.name) fail('unknown database', `the only database is ${SCHEMA.name}`);
    if (method === 'get_schema') return WIRE_SCHEMA;
    if (method === 'transact') return transact(database, rest);
    const [id, requests] = rest;
    if (monitors.has(JSON.stringify(id))) malformed('a monitor ID that is not in use');
    const monitor = monitorOf(requests);
    monitors.set(JSON.stringify(id), { id, monitor });
    const all = Array.from(database.rows.values(), (now) => ({ now, columns: [] }));
    return tableUpdates(monitor, all, true);
  };
  database.listeners.add(tell);
  serveRpc(channel, {
    answer(method, params) {
      try {
        return answer(method, params);
      } catch (thrown) {
        throw thrown instanceof DatabaseError ? new RpcError({ error: thrown.error, details: thrown.details }) : thrown;
      }
    },
    closed: () => database.listeners.delete(tell),
  });
}
