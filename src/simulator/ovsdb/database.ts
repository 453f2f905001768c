/** A database in memory: its rows, and what must hold between them after each change (RFC 7047, 3.2). */
import { isSameDatum } from '../../ovsdb/changes.ts';
import { type Entry, Graph, referencesOf } from '../../ovsdb/graph.ts';
import { type Datum, own, type Row, referenceIn } from '../../ovsdb/schema.ts';
import { type Random, uuidOf } from '../random.ts';
import { fail } from './data.ts';
import { SCHEMA } from './vswitch-schema.ts';

export interface RowUpdate {
  readonly old?: Entry;
  readonly now?: Entry;
  /** Those that differ. */
  readonly columns: readonly string[];
}

/** `undefined` for a column that holds nothing. */
export type Columns = Readonly<Record<string, Datum | undefined>>;

const DEFAULTS = { integer: 0, real: 0, boolean: false, string: '', uuid: '00000000-0000-0000-0000-000000000000' };

/** The row with those columns in place of its own. */
export function overlaid(row: Row, columns: Columns): Row {
  const all = Object.entries({ ...row, ...columns });
  return Object.fromEntries(all.flatMap(([name, datum]) => (datum === undefined ? [] : [[name, datum]])));
}

/** Columns that need a value and are given none get their type's default. */
export function newRow(table: string, given: Columns): Row {
  const needed = Object.entries(own(SCHEMA.tables, table)?.columns ?? {}).filter(([, { min }]) => min > 0);
  const defaults = needed.map(([name, { shape, key }]) => [
    name,
    shape === 'set' ? [DEFAULTS[key.type]] : DEFAULTS[key.type],
  ]);
  return overlaid(Object.fromEntries(defaults), given);
}

/** The weak references that lead nowhere. A strong one that does so throws. */
function danglingIn(rows: ReadonlyMap<string, Entry>): string[] {
  const weak: string[] = [];
  for (const { table, row } of rows.values()) {
    for (const [name, datum] of Object.entries(row)) {
      const column = own(own(SCHEMA.tables, table)?.columns, name);
      const type = column && referenceIn(column);
      for (const uuid of type ? referencesOf(column, datum) : []) {
        if (rows.get(uuid)?.table === type?.refTable) continue;
        if (!type?.weak)
          fail('referential integrity violation', `${table} column ${name} refers to no ${type?.refTable} row ${uuid}`);
        if (!rows.has(uuid)) weak.push(uuid);
      }
    }
  }
  return weak;
}

function checkTables(graph: Graph): void {
  for (const [name, { maxRows, indexes }] of Object.entries(SCHEMA.tables)) {
    const rows = graph.rowsOf(name);
    if (rows.length > (maxRows ?? rows.length))
      fail('constraint violation', `the table ${name} may have only ${maxRows} row`);
    for (const index of indexes) {
      const keys = rows.map(({ row }) => JSON.stringify(index.map((column) => row[column]))).sort();
      const twin = keys.find((key, place) => key === keys[place + 1]);
      if (twin) fail('constraint violation', `two rows of ${name} would have ${twin} as their ${index.join(' and ')}`);
    }
  }
}

export class Database {
  readonly listeners = new Set<(updates: readonly RowUpdate[]) => void>();
  private readonly entries = new Map<string, Entry>();
  private read: Graph | undefined;

  /** The same random numbers give the same UUIDs, so a demo's history still fits after a restart. */
  constructor(private readonly random: Random) {}

  get rows(): ReadonlyMap<string, Entry> {
    return this.entries;
  }

  /** For reading only. */
  get graph(): Graph {
    this.read ??= new Graph(SCHEMA, this.entries);
    return this.read;
  }

  newUuid(): string {
    return uuidOf(this.random);
  }

  /** Makes these the rows, less those that nothing holds. If they break a rule, it throws and nothing changes. */
  commit(rows: ReadonlyMap<string, Entry>): void {
    const graph = new Graph(SCHEMA, this.entries);
    const dangling = danglingIn(rows);
    for (const entry of rows.values()) if (entry !== this.entries.get(entry.uuid)) graph.put(entry);
    for (const uuid of [...this.entries.keys(), ...dangling]) if (!rows.has(uuid)) graph.remove(uuid);
    graph.collect();
    checkTables(graph);
    this.adopt(Array.from(graph.touched, (uuid) => [uuid, graph.get(uuid)]));
  }

  /** Writes columns that hold no reference and are in no index, as ovs-vswitchd's are. */
  report(status: ReadonlyMap<string, Columns>): void {
    this.adopt(
      Array.from(status, ([uuid, columns]) => {
        const entry = this.entries.get(uuid);
        return [uuid, entry && { ...entry, row: overlaid(entry.row, columns) }];
      }),
    );
  }

  private adopt(changes: readonly (readonly [uuid: string, now: Entry | undefined])[]): void {
    const updates: RowUpdate[] = [];
    for (const [uuid, now] of changes) {
      const old = this.entries.get(uuid);
      const names = Object.keys({ ...old?.row, ...now?.row });
      const columns = names.filter((name) => !isSameDatum(own(old?.row, name), own(now?.row, name)));
      if (columns.length === 0 && !old === !now) continue;
      if (now) this.entries.set(uuid, now);
      else this.entries.delete(uuid);
      updates.push({ old, now, columns });
    }
    if (updates.length === 0) return;
    this.read = undefined;
    for (const listener of this.listeners) listener(updates);
  }
}
