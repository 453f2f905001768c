/** One connection to an Open vSwitch database, with a replica of it that `monitor` keeps up to date. */
import type { Channel } from '../openflow/channel.ts';
import type { Entry } from './graph.ts';
import { Rpc } from './rpc.ts';
import { own, type Row, type Schema } from './schema.ts';
import { isRecord } from './values.ts';
import { decodeRow, readSchema } from './wire.ts';

export const DATABASE = 'Open_vSwitch';

const MAX_ROWS = 1_000_000;

/** The server took none of the transaction. `error` is one of the words of RFC 7047, 5.2. */
export class TransactionError extends Error {
  override readonly name = 'TransactionError';

  constructor(
    readonly error: string,
    details: unknown,
  ) {
    super(details ? `${error}: ${details}` : error);
  }
}

/** A row without what changes by the second. */
function steadyPart(row: Row | undefined): string | undefined {
  return JSON.stringify(row, (key, value) => (/(^|_)statistics$|^sec_since_/.test(key) ? undefined : value));
}

export class Client {
  readonly rpc: Rpc;
  /** By UUID. */
  readonly entries = new Map<string, Entry>();
  schema: Schema = { name: DATABASE, version: '', tables: {} };

  /** `changed` hears of updates, apart from those of statistics. */
  constructor(
    channel: Channel,
    private readonly changed: () => void,
  ) {
    this.rpc = new Rpc(channel, (method, [, tables]) => {
      if (method === 'update') this.update(tables);
      if (method === 'monitor_canceled') this.rpc.close('it ended the monitor');
    });
  }

  /** Resolves once the replica is whole. */
  async load(): Promise<void> {
    this.schema = readSchema(await this.rpc.call('get_schema', [DATABASE]));
    const requests = Object.entries(this.schema.tables).map(([name, { columns }]) => [
      name,
      { columns: Object.keys(columns) },
    ]);
    await this.rpc.call('monitor', [DATABASE, null, Object.fromEntries(requests)], (tables) => this.update(tables));
  }

  /** The server sends pending updates before its answer, so the replica is then at least as new as the transaction. */
  async transact(operations: readonly object[]): Promise<Readonly<Record<string, unknown>>[]> {
    const answer = await this.rpc.call('transact', [DATABASE, ...operations]);
    const results = (Array.isArray(answer) ? answer : [answer]).map((result) => (isRecord(result) ? result : {}));
    const failure = results.find(({ error }) => error !== undefined);
    if (failure) throw new TransactionError(String(failure.error), failure.details);
    return results;
  }

  private update(tables: unknown): void {
    let matters = false;
    for (const [table, rows] of Object.entries(isRecord(tables) ? tables : {})) {
      const columns = own(this.schema.tables, table);
      if (!columns || !isRecord(rows)) throw new Error(`it sent an update of an unknown table, ${table.slice(0, 60)}`);
      for (const [uuid, update] of Object.entries(rows)) {
        const row = isRecord(update) && isRecord(update.new) ? decodeRow(columns, update.new) : undefined;
        matters ||= steadyPart(row) !== steadyPart(this.entries.get(uuid)?.row);
        if (row) this.entries.set(uuid, { uuid, table, row });
        else this.entries.delete(uuid);
      }
    }
    if (this.entries.size > MAX_ROWS) throw new Error(`it has more than ${MAX_ROWS} rows`);
    if (matters) this.changed();
  }
}
