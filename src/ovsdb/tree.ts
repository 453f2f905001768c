/** Rows as a tree: each one's path, and its value in the form that a job takes. */
import { hasUniqueNames } from './changes.ts';
import { type Entry, type Graph, ROOT_TABLE } from './graph.ts';
import { type Atom, atomsOf, type Column, type Datum, own, pairsOf, referenceIn } from './schema.ts';
import { escapeName, rowStep } from './steps.ts';

const DEFAULTS = { integer: 0, real: 0, boolean: false, string: '', uuid: undefined } as const;

/** What a column holds when nobody has set it. */
export function defaultOf({ shape, key }: Column): Datum | undefined {
  return shape === 'scalar' ? DEFAULTS[key.type] : undefined;
}

/** The table of the rows that this column holds by name, as a bridge holds its ports. */
export function childTable(graph: Graph, { shape, key }: Column): string | undefined {
  if (shape !== 'set' || !key.refTable || key.weak) return undefined;
  const { isRoot, nameColumn } = graph.table(key.refTable);
  return !isRoot && nameColumn ? key.refTable : undefined;
}

/** The rows with that name; only those that `holder` holds, if it is given. */
export function namesakes(graph: Graph, table: string, name: string, holder?: string): Entry[] {
  const all = graph.named(table, name);
  return holder ? all.filter(({ uuid }) => graph.strongHolds(uuid).some((hold) => hold.holder === holder)) : all;
}

/** Its name if that is enough to find it, else its UUID. */
export function labelOf(graph: Graph, entry: Entry, holder?: string): string {
  const name = graph.nameOf(entry);
  return name !== undefined && namesakes(graph, entry.table, name, holder).length === 1 ? name : entry.uuid;
}

/** The steps that lead to a row from its host. */
export function stepsTo(graph: Graph, entry: Entry, seen: readonly string[] = []): string[] {
  const { table, uuid } = entry;
  if (graph.table(table).maxRows === 1) return [rowStep(table, '.')];
  const holds = graph.strongHolds(uuid).flatMap(({ holder, column: name }) => {
    const above = graph.get(holder);
    const column = above && own(graph.table(above.table).columns, name);
    return column && !seen.includes(holder) ? [{ above, name, column }] : [];
  });
  const parent = holds.find(({ column }) => childTable(graph, column));
  const hold = parent ?? (holds.length === 1 ? holds[0] : undefined);
  if (!hold || (!parent && hold.column.shape === 'set')) return [rowStep(table, labelOf(graph, entry))];
  const above = stepsTo(graph, hold.above, [...seen, uuid]);
  if (parent)
    return [...(hold.above.table === ROOT_TABLE ? [] : above), rowStep(table, labelOf(graph, entry, hold.above.uuid))];
  const key = pairsOf(own(hold.above.row, hold.name)).find(([, value]) => value === uuid)?.[0];
  return [...above, hold.name, ...(key === undefined ? [] : [escapeName(key)])];
}

/** Whether the row is a part of the one that refers to it, as a bridge's sFlow settings are. */
export function isPart(graph: Graph, entry: Entry, column: Column): boolean {
  return (
    !referenceIn(column)?.weak && !hasUniqueNames(graph, entry.table) && graph.strongHolds(entry.uuid).length === 1
  );
}

type Show = (entry: Entry, column: Column) => unknown;

export function columnValue(graph: Graph, column: Column, datum: Datum | undefined, show: Show): unknown {
  if (datum === undefined || !(column.value ?? column.key).refTable) return datum;
  const one = (atom: Atom): unknown => {
    const entry = graph.get(atom);
    return entry ? show(entry, column) : atom;
  };
  if (column.value) return Object.fromEntries(pairsOf(datum).map(([key, atom]) => [key, one(atom)]));
  return typeof datum === 'object' ? atomsOf(datum).map(one) : one(datum);
}

/** The columns that someone has set. */
export function settingsOf(graph: Graph, { table, row }: Entry): [string, Column][] {
  return Object.entries(graph.table(table).columns).filter(
    ([name, column]) => !column.status && own(row, name) !== undefined && own(row, name) !== defaultOf(column),
  );
}

/** A reference as a job would give it: a part inline, any other row by name or UUID. */
export function inline(graph: Graph, seen: readonly string[] = []): Show {
  return (entry, column) =>
    isPart(graph, entry, column) && !seen.includes(entry.uuid) ? rowValue(graph, entry, seen) : labelOf(graph, entry);
}

/** `named` leaves out the name, which the path has. */
export function rowValue(
  graph: Graph,
  entry: Entry,
  above: readonly string[] = [],
  named = false,
): Record<string, unknown> {
  const seen = [...above, entry.uuid];
  const fields = settingsOf(graph, entry).flatMap(([name, column]): [string, unknown][] => {
    if (named && name === graph.table(entry.table).nameColumn) return [];
    if (!childTable(graph, column))
      return [[name, columnValue(graph, column, own(entry.row, name), inline(graph, seen))]];
    const children = graph.membersOf(entry, name).filter(({ uuid }) => !seen.includes(uuid));
    return children
      .map((child): [string, unknown] => {
        const label = labelOf(graph, child, entry.uuid);
        return [rowStep(child.table, label), rowValue(graph, child, seen, label !== child.uuid)];
      })
      .sort(([a], [b]) => a.localeCompare(b, 'en', { numeric: true }));
  });
  return Object.fromEntries(fields);
}
