/** Follows a path through a host's database. */
import { JobError, someOf, unknownWord } from '../../config/errors.ts';
import type { DatabasePath } from '../../config/hosts.ts';
import type { Entry, Graph } from '../../ovsdb/graph.ts';
import { type Atom, type BaseType, type Column, own, pairsOf, referenceIn } from '../../ovsdb/schema.ts';
import { unescapeName } from '../../ovsdb/steps.ts';
import { columnValue, inline, namesakes, rowValue, stepsTo } from '../../ovsdb/tree.ts';
import { readAtom, ValueError } from '../../ovsdb/values.ts';

/** A column of a row. `path` is the column's. */
export interface Cell {
  readonly path: string;
  readonly uuid: string;
  readonly name: string;
  readonly column: Column;
}

/** A row that may not exist, with the cell that would hold it. */
export interface RowSpot {
  readonly path: string;
  readonly table: string;
  readonly label: string;
  readonly entry?: Entry;
  readonly holder?: Cell;
}

export type Spot = RowSpot | (Cell & { readonly key?: string });

export function rowPath(host: string, graph: Graph, entry: Entry): string {
  return [`ovs:${host}`, ...stepsTo(graph, entry)].join();
}

/** Gives a value's fault its place. */
export function at<T>(path: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof ValueError ? new JobError(path, error.message) : error;
  }
}

export function atomAt(path: string, type: BaseType, given: unknown): Atom {
  return at(path, () => readAtom(type, given));
}

/** `path` is the row's. */
export function cellOf(graph: Graph, path: string, { table, uuid }: Entry, name: string): Cell {
  const { columns } = graph.table(table);
  const column = own(columns, name);
  if (!column) throw new JobError(path, unknownWord('column', name, Object.keys(columns)));
  return { path: `${path},${name}`, uuid, name, column };
}

/** By name, else by UUID; only among those that `holder` holds, if it is given. */
export function findRow(graph: Graph, path: string, table: string, label: string, holder?: string): Entry | undefined {
  const named =
    label === '.' && graph.table(table).maxRows === 1 ? graph.rowsOf(table) : namesakes(graph, table, label, holder);
  if (named.length > 1)
    throw new JobError(
      path,
      `${named.length} rows have that name; give a UUID: ${someOf(named.map(({ uuid }) => uuid))}`,
    );
  const entry = named[0] ?? graph.get(label.toLowerCase());
  const isHeld = !holder || graph.strongHolds(entry?.uuid ?? '').some((hold) => hold.holder === holder);
  return entry?.table === table && isHeld ? entry : undefined;
}

/** One `table:name` step from a row. At the top, it may name a row of any table. */
export function rowBelow(graph: Graph, abovePath: string, above: Entry, step: string, isTop = false): RowSpot {
  const path = `${abovePath},${step}`;
  const colon = step.indexOf(':');
  const [word, label] = [step.slice(0, colon).toLowerCase(), unescapeName(step.slice(colon + 1).trim())];
  const strong = Object.entries(graph.table(above.table).columns).filter(
    ([, column]) => referenceIn(column) && !referenceIn(column)?.weak,
  );
  const tables = isTop
    ? Object.keys(graph.schema.tables)
    : strong.flatMap(([, column]) => referenceIn(column)?.refTable ?? []);
  const table = tables.find((name) => name.toLowerCase() === word);
  if (!table)
    throw new JobError(
      path,
      unknownWord(
        'table',
        word,
        tables.map((name) => name.toLowerCase()),
      ),
    );
  if (label === '') throw new JobError(path, 'expected a name or a UUID after the colon');
  const [name] = strong.find(([, column]) => !column.value && column.key.refTable === table) ?? [];
  const holder = name === undefined ? undefined : cellOf(graph, abovePath, above, name);
  return { path, table, label, holder, entry: findRow(graph, path, table, label, isTop ? undefined : above.uuid) };
}

export function noSuchRow(graph: Graph, { path, table, label }: Pick<RowSpot, 'path' | 'table' | 'label'>): JobError {
  const names = graph.rowsOf(table).flatMap((entry) => graph.nameOf(entry) ?? []);
  const hint = names.includes(label) ? ' here' : (/; did you mean .*/s.exec(unknownWord('', label, names))?.[0] ?? '');
  return new JobError(path, `there is no ${table} '${label}'${hint}`, 'missing');
}

export function locate(graph: Graph, { host, steps }: DatabasePath): Spot {
  let path = `ovs:${host}`;
  let entry = graph.root;
  if (!entry) throw new JobError(path, "the database is empty; run 'ovs-vsctl --no-wait init' there", 'refused');
  const rest = [...steps];
  for (let step = rest.shift() ?? ''; ; step = rest.shift() ?? '') {
    if (step.includes(':')) {
      const spot = rowBelow(graph, path, entry, step, rest.length === steps.length - 1);
      if (rest.length === 0) return spot;
      if (!spot.entry) throw noSuchRow(graph, spot);
      [path, entry] = [spot.path, spot.entry];
      continue;
    }
    const cell = cellOf(graph, path, entry, step);
    const { column } = cell;
    const keyStep = column.value && rest.shift();
    const key = keyStep === undefined ? undefined : String(atomAt(cell.path, column.key, unescapeName(keyStep)));
    if (rest.length === 0) return { ...cell, key };
    path = keyStep === undefined ? cell.path : `${cell.path},${keyStep}`;
    if (column.shape === 'set' || !(column.value ?? column.key).refTable)
      throw new JobError(path, 'nothing lies below this');
    entry = graph.get(String(datumAt(graph, cell, key)));
    if (!entry) throw new JobError(path, 'is not set', 'missing');
  }
}

/** The path under which history has the row that a path leads to or into. One that is gone must be spelled in full. */
export function recordedPath(graph: Graph | undefined, path: DatabasePath): string {
  const spelled = [`ovs:${path.host}`, ...path.steps].join();
  if (!graph) return spelled;
  try {
    const spot = locate(graph, path);
    if ('table' in spot) return spot.entry ? rowPath(path.host, graph, spot.entry) : spelled;
    const reference = referenceIn(spot.column);
    const holdsPart = reference && !reference.weak && spot.column.shape !== 'set';
    const holder = graph.get(spot.uuid);
    const entry = holdsPart ? graph.get(String(datumAt(graph, spot, spot.key))) : holder;
    return entry ? rowPath(path.host, graph, entry) : spelled;
  } catch (error) {
    if (error instanceof JobError && error.failure !== 'invalid') return spelled;
    throw error;
  }
}

export function datumAt(graph: Graph, { uuid, name }: Cell, key?: string): Entry['row'][string] | undefined {
  const datum = own(graph.get(uuid)?.row, name);
  return key === undefined ? datum : pairsOf(datum).find(([found]) => found === key)?.[1];
}

/** In the form that `set` takes; `undefined` if nothing is there. */
export function valueAt(graph: Graph, path: DatabasePath): unknown {
  try {
    const spot = locate(graph, path);
    if ('table' in spot) return spot.entry && rowValue(graph, spot.entry, [], graph.nameOf(spot.entry) === spot.label);
    const value = columnValue(graph, spot.column, datumAt(graph, spot), inline(graph));
    return spot.key === undefined ? value : new Map(Object.entries(value ?? {})).get(spot.key);
  } catch (error) {
    if (error instanceof JobError && error.failure === 'missing') return undefined;
    throw error;
  }
}
