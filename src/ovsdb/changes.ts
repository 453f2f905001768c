/** What an edit does to rows, in a form that can be laid on a database that has moved on, forwards or backwards. */
import { type Entry, type Graph, referencesOf, withColumn } from './graph.ts';
import { type Atom, atomsOf, type Column, type Datum, own, pairsOf, type Row, referenceIn } from './schema.ts';
import { datumOf, mapOf } from './values.ts';

/** A row that comes or goes is whole. Of any other there are the columns that differ; of a set, the members. */
export interface RowChange {
  readonly table: string;
  readonly uuid: string;
  readonly before?: Row;
  readonly after?: Row;
}

export function isSameDatum(a: Datum | undefined, b: Datum | undefined): boolean {
  return a === b || JSON.stringify(a) === JSON.stringify(b);
}

/** The columns that are not Open vSwitch's to write, and in which two rows differ. */
export function differingColumns(
  graph: Graph,
  table: string,
  a: Row | undefined,
  b: Row | undefined,
): [string, Column][] {
  return Object.entries(graph.table(table).columns).filter(
    ([name, { status }]) => !status && !isSameDatum(own(a, name), own(b, name)),
  );
}

function lacking(some: Datum | undefined, others: Datum | undefined): Atom[] {
  const present = new Set(atomsOf(others));
  return atomsOf(some).filter((atom) => !present.has(atom));
}

/** An interface keeps what it was granted when the request is cleared, so an undo has to ask for the old value. */
export const GRANTS = { ofport: 'ofport_request', mtu: 'mtu_request' } as const;

function grantsOverruled(old: Row, now: Row): Row {
  return Object.fromEntries(
    Object.entries(GRANTS).flatMap(([name, request]) =>
      !old[request] && now[request] && Number(old[name]) > 0 ? [[name, Number(old[name])]] : [],
    ),
  );
}

export function changesIn(graph: Graph): RowChange[] {
  return [...graph.touched].flatMap((uuid) => {
    const [old, now] = [graph.base.get(uuid), graph.get(uuid)];
    const { table } = old ?? now ?? {};
    if (table === undefined) return [];
    const columns = differingColumns(graph, table, old?.row, now?.row);
    if (old && now && columns.length === 0) return [];
    const side = ({ row }: Entry, other: Entry | undefined): Row => {
      // ovs-vswitchd gives an interface that comes back with an `ofport` that number again, so its flows still fit.
      let kept: Row = !other && Number(row.ofport) > 0 ? { ofport: Number(row.ofport) } : {};
      for (const [name, column] of columns) {
        const datum = own(row, name);
        kept = withColumn(
          kept,
          name,
          column.shape === 'set' ? datumOf(column, lacking(datum, own(other?.row, name))) : datum,
        );
      }
      return kept;
    };
    const granted = old && now && grantsOverruled(old.row, now.row);
    return { table, uuid, before: old && { ...side(old, now), ...granted }, after: now && side(now, old) };
  });
}

export function inverted(changes: readonly RowChange[]): RowChange[] {
  return changes.map((change) => ({ ...change, before: change.after, after: change.before }));
}

/** Who has the last word where someone else has changed the same value. */
export type Precedence = 'ours' | 'theirs';

class Merge {
  readonly clashes = new Set<RowChange>();
  /** Rows that were to go, and that others have built on. */
  private readonly kept = new Set<Atom>();

  constructor(
    private readonly graph: Graph,
    private readonly precedence: Precedence,
  ) {}

  run(changes: readonly RowChange[]): void {
    const { graph } = this;
    const leaving = changes.filter(({ after }) => !after);
    const ours = new Set(changes.map(({ uuid }) => uuid));
    for (const change of leaving) this.judgeLeaving(change, ours);
    for (const uuid of this.kept) this.keepOwnPart(String(uuid));
    for (const change of changes) if (change.before && change.after) this.update(change);
    for (const { uuid } of leaving) if (!this.kept.has(uuid)) graph.remove(uuid);
    for (const change of changes) if (!change.before) this.create(change);
    for (const change of changes) this.dropDangling(change);
    for (const { uuid, before } of changes) if (!before && this.isHollow(uuid)) graph.remove(uuid);
    graph.collect();
  }

  private judgeLeaving(change: RowChange, ours: ReadonlySet<string>): void {
    const { graph } = this;
    const { table, uuid, before } = change;
    const now = graph.get(uuid);
    if (!now) return;
    const columns = differingColumns(graph, table, before, now.row);
    const isBuiltOn =
      graph.strongHolds(uuid).some(({ holder }) => !ours.has(holder)) ||
      columns.some(
        ([name, column]) =>
          referenceIn(column) && !column.key.weak && lacking(own(now.row, name), own(before, name)).length > 0,
      );
    if (isBuiltOn || columns.length > 0) this.clashes.add(change);
    if (isBuiltOn && this.precedence === 'theirs') this.kept.add(uuid);
  }

  /** A bridge that stays needs its local port, and that port its interface: what it holds under its own name. */
  private keepOwnPart(uuid: string): void {
    const { graph } = this;
    const entry = graph.get(uuid);
    if (!entry || graph.nameOf(entry) === undefined) return;
    for (const part of Object.keys(entry.row).flatMap((column) => graph.membersOf(entry, column)))
      if (graph.nameOf(part) === graph.nameOf(entry)) this.kept.add(part.uuid);
  }

  private update(change: RowChange): void {
    const { table, uuid, before, after } = change;
    const now = this.graph.get(uuid);
    if (!now) {
      this.clashes.add(change);
      return;
    }
    const pick = <T extends Datum>(old?: T, wanted?: T, found?: T): T | undefined => {
      if (old === wanted || found === wanted || this.kept.has(String(found))) return found;
      if (found !== old) this.clashes.add(change);
      return found === old || this.precedence === 'ours' ? wanted : found;
    };
    for (const [name, column] of differingColumns(this.graph, table, before, after)) {
      const [old, wanted, found] = [before, after, now.row].map((row) => own(row, name));
      let merged: Datum | undefined;
      if (column.shape === 'set') {
        merged = datumOf(column, [
          ...lacking(
            found,
            atomsOf(old).filter((atom) => !this.kept.has(atom)),
          ),
          ...atomsOf(wanted),
        ]);
      } else if (column.shape === 'map') {
        const maps = [old, wanted, found].map((datum) => new Map(pairsOf(datum)));
        const keys = new Set(maps.flatMap((map) => [...map.keys()]));
        const pairs = Array.from(keys, (key) => [key, pick(...maps.map((map) => map.get(key)))] as const);
        merged = mapOf(pairs.flatMap(([key, atom]) => (atom === undefined ? [] : [[key, atom] as const])));
      } else merged = pick(old, wanted, found);
      this.graph.setColumn(uuid, name, merged);
    }
  }

  private create(change: RowChange): void {
    const { graph } = this;
    const { table, uuid, after: row = {} } = change;
    if (graph.get(uuid)) return;
    const name = graph.nameOf({ table, row });
    const isTaken = name !== undefined && hasUniqueNames(graph, table) && graph.named(table, name).length > 0;
    if (isTaken || !own(graph.schema.tables, table)) this.clashes.add(change);
    else graph.put({ uuid, table, row });
  }

  private dropDangling(change: RowChange): void {
    for (const [name, column] of Object.entries(this.graph.table(change.table).columns)) {
      for (const uuid of referencesOf(column, own(change.after, name))) {
        if (this.graph.get(uuid)) continue;
        this.clashes.add(change);
        this.graph.remove(uuid);
      }
    }
  }

  /** Such as a port whose interface could not come back. */
  private isHollow(uuid: string): boolean {
    const entry = this.graph.get(uuid);
    const columns = Object.entries(this.graph.table(entry?.table ?? '').columns);
    return columns.some(([name, column]) => referenceIn(column) && atomsOf(own(entry?.row, name)).length < column.min);
  }
}

export function hasUniqueNames(graph: Graph, table: string): boolean {
  const { indexes, nameColumn } = graph.table(table);
  return indexes.some((columns) => columns.join() === nameColumn);
}

/** Makes the changes, member by member and key by key, and returns those that met someone else's. */
export function merge(graph: Graph, changes: readonly RowChange[], precedence: Precedence): RowChange[] {
  const work = new Merge(graph, precedence);
  work.run(changes);
  return [...work.clashes];
}
