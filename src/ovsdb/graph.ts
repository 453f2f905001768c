/** A database's rows at one moment, with who refers to whom. Edits change this copy alone. */
import {
  type Atom,
  atomsOf,
  type Column,
  type Datum,
  own,
  pairsOf,
  type Row,
  referenceIn,
  type Schema,
  type Table,
} from './schema.ts';
import { datumOf, mapOf } from './values.ts';

export interface Entry {
  readonly uuid: string;
  readonly table: string;
  readonly row: Row;
}

/** A reference, seen from the row that it leads to. */
export interface Hold {
  readonly holder: string;
  readonly column: string;
  readonly weak: boolean;
}

export const ROOT_TABLE = 'Open_vSwitch';

const NO_TABLE: Table = { columns: {}, isRoot: false, indexes: [] };

/** The UUIDs that a column's value refers to. */
export function referencesOf(column: Column, datum: Datum | undefined): string[] {
  if (!referenceIn(column)) return [];
  return column.value && !column.value.refTable ? pairsOf(datum).map(([key]) => key) : atomsOf(datum).map(String);
}

export function withColumn(row: Row, name: string, datum: Datum | undefined): Row {
  const { [name]: _, ...others } = row;
  return datum === undefined ? others : { ...row, [name]: datum };
}

export class Graph {
  /** As they were at the start. */
  readonly base: ReadonlyMap<string, Entry>;
  /** The rows that have been put or removed. */
  readonly touched = new Set<string>();
  private readonly entries: Map<string, Entry>;
  private readonly holds = new Map<string, Hold[]>();
  private readonly names = new Map<string, Set<string>>();
  private readonly tables = new Map<string, Set<string>>();
  /** Rows that may have no reference left. */
  private readonly loose = new Set<string>();

  constructor(
    readonly schema: Schema,
    entries: ReadonlyMap<string, Entry>,
  ) {
    this.base = new Map(entries);
    this.entries = new Map(entries);
    for (const entry of entries.values()) this.index(entry, undefined, entry.row);
  }

  get root(): Entry | undefined {
    return this.rowsOf(ROOT_TABLE)[0];
  }

  get(uuid: Atom | undefined): Entry | undefined {
    return this.entries.get(String(uuid));
  }

  table(name: string): Table {
    return own(this.schema.tables, name) ?? NO_TABLE;
  }

  rowsOf(table: string): Entry[] {
    return this.all(this.tables.get(table) ?? []);
  }

  named(table: string, name: string): Entry[] {
    return this.all(this.names.get(`${table} ${name}`) ?? []);
  }

  /** The rows that a column refers to. */
  membersOf({ row }: Entry, column: string): Entry[] {
    return this.all(atomsOf(own(row, column)));
  }

  nameOf({ table, row }: Pick<Entry, 'table' | 'row'>): string | undefined {
    const name = own(row, this.table(table).nameColumn ?? '');
    return typeof name === 'string' && name !== '' ? name : undefined;
  }

  /** The references that keep it alive. */
  strongHolds(uuid: string): Hold[] {
    return this.holds.get(uuid)?.filter(({ weak }) => !weak) ?? [];
  }

  put(entry: Entry): void {
    const old = this.entries.get(entry.uuid);
    if (!old && !this.table(entry.table).isRoot) this.loose.add(entry.uuid);
    this.index(entry, old?.row, entry.row);
    this.entries.set(entry.uuid, entry);
    this.touched.add(entry.uuid);
  }

  setColumn(uuid: string, column: string, datum: Datum | undefined): void {
    const entry = this.get(uuid);
    if (entry) this.put({ ...entry, row: withColumn(entry.row, column, datum) });
  }

  /** With the references to it, and the rows that exist only to refer to it. It need not exist. */
  remove(uuid: string): void {
    const entry = this.get(uuid);
    if (entry) {
      this.index(entry, entry.row, undefined);
      this.entries.delete(uuid);
      this.touched.add(uuid);
    }
    for (const hold of this.holds.get(uuid) ?? []) this.release(hold, uuid);
  }

  /**
   * Removes the rows that nothing holds any more, as the server would. Those of root tables stay, and are returned;
   * given back as `orphans`, they go too, with all that only they held.
   */
  collect(orphans?: Iterable<string>): string[] {
    const spared: string[] = [];
    for (const uuid of orphans ?? []) this.loose.add(uuid);
    for (const uuid of this.loose) {
      this.loose.delete(uuid);
      const entry = this.get(uuid);
      if (!entry || this.strongHolds(uuid).length > 0) continue;
      if (!orphans && this.table(entry.table).isRoot) spared.push(uuid);
      else this.remove(uuid);
    }
    return spared;
  }

  private all(uuids: Iterable<Atom>): Entry[] {
    return [...uuids].flatMap((uuid) => this.get(uuid) ?? []);
  }

  private release({ holder, column: name }: Hold, uuid: string): void {
    const entry = this.get(holder);
    const column = entry && own(this.table(entry.table).columns, name);
    if (!column) return;
    const datum = own(entry.row, name);
    if (column.shape === 'scalar') this.remove(holder);
    else if (column.value) this.setColumn(holder, name, mapOf(pairsOf(datum).filter((pair) => !pair.includes(uuid))));
    else
      this.setColumn(
        holder,
        name,
        datumOf(
          column,
          atomsOf(datum).filter((atom) => atom !== uuid),
        ),
      );
  }

  private index({ uuid, table }: Entry, before: Row | undefined, after: Row | undefined): void {
    const file = (index: Map<string, Set<string>>, key: string): unknown =>
      index.set(key, (index.get(key) ?? new Set()).add(uuid));
    if (before) this.names.get(`${table} ${this.nameOf({ table, row: before }) ?? ''}`)?.delete(uuid);
    if (after) file(this.names, `${table} ${this.nameOf({ table, row: after }) ?? ''}`);
    if (after) file(this.tables, table);
    else this.tables.get(table)?.delete(uuid);
    const { columns } = this.table(table);
    for (const name in columns) {
      const column = columns[name];
      if (!(column?.key.refTable ?? column?.value?.refTable) || !column || own(before, name) === own(after, name))
        continue;
      const hold = { holder: uuid, column: name, weak: referenceIn(column)?.weak ?? false };
      this.rehold(hold, referencesOf(column, own(before, name)), referencesOf(column, own(after, name)));
    }
  }

  private rehold(hold: Hold, before: readonly string[], after: readonly string[]): void {
    const gained = new Set(after);
    for (const target of new Set(before)) {
      if (gained.delete(target)) continue;
      const others = this.holds
        .get(target)
        ?.filter(({ holder, column }) => holder !== hold.holder || column !== hold.column);
      this.holds.set(target, others ?? []);
      if (!hold.weak) this.loose.add(target);
    }
    for (const target of gained) this.holds.set(target, [...(this.holds.get(target) ?? []), hold]);
  }
}
