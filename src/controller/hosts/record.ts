/** Changes of rows as history and previews show them. */
import type { Change } from '../../config/tree.ts';
import type { RowChange } from '../../ovsdb/changes.ts';
import { type Entry, Graph } from '../../ovsdb/graph.ts';
import { atomsOf, own } from '../../ovsdb/schema.ts';
import { childTable, columnValue, labelOf, settingsOf } from '../../ovsdb/tree.ts';
import { rowPath } from './locate.ts';

/** A row without a name is called by its table and the start of its UUID, as in the console. */
function titleOf(graph: Graph, entry: Entry): string {
  return graph.nameOf(entry) === undefined ? `${entry.table} ${entry.uuid.slice(0, 8)}` : labelOf(graph, entry);
}

/** Its settings, with references by name. The rows that it holds have entries of their own, unless `moved`. */
export function shown(
  graph: Graph,
  entry: Entry,
  moved: (column: string) => boolean = () => false,
): Record<string, unknown> {
  const columns = settingsOf(graph, entry).filter(([name, column]) => !childTable(graph, column) || moved(name));
  return Object.fromEntries(
    columns.map(([name, column]) => [
      name,
      columnValue(graph, column, own(entry.row, name), (row) => titleOf(graph, row)),
    ]),
  );
}

export function named(path: string): Pick<Change, 'parent' | 'name'> {
  const comma = path.lastIndexOf(',');
  return { parent: path.slice(0, comma), name: path.slice(comma + 1) };
}

/** One for each row that looks different. The first carries what a revert needs. */
export function recordOf(host: string, graph: Graph, rows: readonly RowChange[]): Change[] {
  const sides = { before: new Graph(graph.schema, graph.base), after: graph };
  const byPath = new Map<string, Change>();
  for (const change of rows) {
    const moved = (column: string): boolean =>
      [change.before, change.after]
        .flatMap((row) => atomsOf(own(row, column)))
        .some((uuid) => sides.before.get(uuid) && graph.get(uuid));
    for (const side of ['before', 'after'] as const) {
      const entry = sides[side].get(change.uuid);
      if (!entry) continue;
      const path = rowPath(host, sides[side], entry);
      byPath.set(path, {
        ...named(path),
        ...byPath.get(path),
        [side]: shown(sides[side], entry, moved),
        foreign: true,
      });
    }
  }
  const all = [...byPath].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, change]) => change);
  const visible = all.filter(({ before, after }) => JSON.stringify(before) !== JSON.stringify(after));
  const [first, ...others] = visible.length > 0 ? visible : all;
  return first ? [{ ...first, rows }, ...others] : [];
}
