/** One connection that follows a database by `monitor` (RFC 7047, 4.1.5). It has no way to write. */
import type { Channel } from '../openflow/channel.ts';
import { Rpc, RpcError } from './rpc.ts';
import { own, type Row, type Schema } from './schema.ts';
import { isRecord } from './values.ts';
import { decodeRow, readSchema } from './wire.ts';

const MAX_ROWS = 1_000_000;

/** See ovsdb-server(5). */
const SERVER = { database: '_Server', request: { Database: { columns: ['name', 'connected'] } } } as const;

/** Columns by their table. Those that the server's schema lacks are passed over. */
export type Selection = Readonly<Record<string, readonly string[]>>;

export abstract class Monitor {
  readonly rpc: Rpc;
  schema: Schema;
  /** How many rows it holds. */
  protected abstract readonly size: number;

  /** `changed` hears of each update that `put` says matters. */
  constructor(
    channel: Channel,
    readonly database: string,
    private readonly changed: () => void,
  ) {
    this.schema = { name: database, version: '', tables: {} };
    this.rpc = new Rpc(channel, (method, [id, tables]) => {
      if (method === 'update' && id === SERVER.database) this.checkCluster(tables);
      else if (method === 'update') this.update(tables);
      if (method === 'monitor_canceled') this.rpc.close('it ended the monitor');
    });
  }

  /** Resolves once the replica is whole. */
  async load(selection?: Selection): Promise<void> {
    this.schema = readSchema(await this.rpc.call('get_schema', [this.database]).catch((error) => this.explain(error)));
    const requests = Object.entries(this.schema.tables).flatMap(([name, table]) => {
      const columns = Object.keys(table.columns).filter((one) => !selection || own(selection, name)?.includes(one));
      return columns.length > 0 ? [[name, { columns }]] : [];
    });
    await this.rpc.call('monitor', [this.database, null, Object.fromEntries(requests)], (all) => this.update(all));
  }

  /** Takes a row as it now is, or its removal, and tells whether that matters. */
  protected abstract put(table: string, uuid: string, row: Row | undefined): boolean;

  /** A server that is cut off from its cluster goes on serving old rows, so the connection ends when it says so. */
  protected async watchCluster(): Promise<void> {
    const { database, request } = SERVER;
    await this.rpc
      .call('monitor', [database, database, request], (tables) => this.checkCluster(tables))
      .catch((error) => {
        if (!(error instanceof RpcError)) throw error;
      });
  }

  private checkCluster(tables: unknown): void {
    const updates = isRecord(tables) && isRecord(tables.Database) ? Object.values(tables.Database) : [];
    const rows = updates.flatMap((update) => (isRecord(update) && isRecord(update.new) ? [update.new] : []));
    if (rows.some(({ name, connected }) => name === this.database && connected === false))
      throw new Error('it is cut off from its cluster');
  }

  private async explain(error: unknown): Promise<never> {
    const names = error instanceof RpcError ? await this.rpc.call('list_dbs', []).catch(() => {}) : undefined;
    if (!Array.isArray(names) || names.includes(this.database)) throw error;
    const others = names.filter((name) => name !== SERVER.database).join(' and ');
    throw new Error(`it serves ${others.slice(0, 200) || 'no database'}, not ${this.database}`);
  }

  private update(tables: unknown): void {
    let matters = false;
    for (const [table, rows] of Object.entries(isRecord(tables) ? tables : {})) {
      const columns = own(this.schema.tables, table);
      if (!columns || !isRecord(rows)) throw new Error(`it sent an update of an unknown table, ${table.slice(0, 60)}`);
      for (const [uuid, update] of Object.entries(rows)) {
        const row = isRecord(update) && isRecord(update.new) ? decodeRow(columns, update.new) : undefined;
        matters = this.put(table, uuid, row) || matters;
      }
    }
    if (this.size > MAX_ROWS) throw new Error(`it has more than ${MAX_ROWS} rows`);
    if (matters) this.changed();
  }
}

/** Whether this reason for a connection's end is one of Weft's bounds on a replica. */
export function isTooLarge(reason: string): boolean {
  return /^(it has more than \d+ rows|a message is larger than)/.test(reason);
}
