/** The rows of one of OVN's databases, by table and by the start of their UUID. An update costs only its own rows. */
import type { Channel } from '../../openflow/channel.ts';
import type { Entry } from '../../ovsdb/graph.ts';
import { Monitor } from '../../ovsdb/monitor.ts';
import { atomsOf, type Datum, own, type Row } from '../../ovsdb/schema.ts';
import { isRecord } from '../../ovsdb/values.ts';
import type { OvnDatabase } from './databases.ts';

export const textOf = (datum: Datum | undefined): string => (typeof datum === 'object' ? '' : String(datum ?? ''));

export const textsOf = (datum: Datum | undefined): string[] => atomsOf(datum).map(String);

/** One value of a map. */
export const valueIn = (datum: Datum | undefined, key: string): string | undefined =>
  (isRecord(datum) && textOf(own(datum, key))) || undefined;

/** The first 32 bits of a UUID, which OVN gives as a cookie or a `stage-hint`. */
export const startOf = (uuid: string): number => Number.parseInt(uuid.slice(0, 8), 16) | 0;

/** A row that has not changed is read only once, however often the network is put together. */
export function once<Value>(read: (entry: Entry) => Value): (entry: Entry) => Value {
  const known = new WeakMap<Entry, Value>();
  return (entry) => {
    const value = known.get(entry) ?? read(entry);
    known.set(entry, value);
    return value;
  };
}

export class Rows {
  size = 0;
  private readonly tables = new Map<string, Map<string, Entry>>();
  private readonly starts = new Map<number, readonly Entry[]>();

  of(table: string): Entry[] {
    return [...(this.tables.get(table)?.values() ?? [])];
  }

  /** Those that a column refers to. */
  referred(table: string, datum: Datum | undefined): Entry[] {
    return textsOf(datum).flatMap((uuid) => this.tables.get(table)?.get(uuid) ?? []);
  }

  /** Seldom more than one. */
  startingWith(start: number): readonly Entry[] {
    return this.starts.get(start) ?? [];
  }

  put(table: string, uuid: string, row: Row | undefined): void {
    const rows = this.tables.get(table) ?? new Map<string, Entry>();
    const start = startOf(uuid);
    const alike = this.startingWith(start).filter((one) => one.uuid !== uuid || one.table !== table);
    this.size -= rows.size;
    if (row) {
      const entry = { uuid, table, row };
      this.tables.set(table, rows.set(uuid, entry));
      this.starts.set(start, alike.concat(entry));
    } else {
      rows.delete(uuid);
      if (alike.length > 0) this.starts.set(start, alike);
      else this.starts.delete(start);
    }
    this.size += rows.size;
  }
}

export class Replica extends Monitor {
  readonly rows = new Rows();
  /** Rises with each row that has changed. */
  updates = 0;

  /** `changed` hears only of the tables that the logical network is made from. */
  constructor(
    channel: Channel,
    private readonly wanted: OvnDatabase,
    changed: () => void,
  ) {
    super(channel, wanted.name, changed);
  }

  override async load(): Promise<void> {
    await this.watchCluster();
    await super.load({ ...this.wanted.network, ...this.wanted.cookies });
  }

  protected get size(): number {
    return this.rows.size;
  }

  protected put(table: string, uuid: string, row: Row | undefined): boolean {
    this.rows.put(table, uuid, row);
    this.updates++;
    return table in this.wanted.network;
  }
}
