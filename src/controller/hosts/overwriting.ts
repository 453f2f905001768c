/** `base` for rows: what later jobs wrote where an edit writes. History does not know what `ovs-vsctl` did. */
import { attributesOf, isSame, isWithin, pathOf } from '../../config/changes.ts';
import { JobError } from '../../config/errors.ts';
import type { DatabasePath } from '../../config/hosts.ts';
import type { Edit } from '../../config/request.ts';
import type { Change, Value } from '../../config/tree.ts';
import type { Graph } from '../../ovsdb/graph.ts';
import { concealed } from '../../ovsdb/secrets.ts';
import { escapeName } from '../../ovsdb/steps.ts';
import { childTable } from '../../ovsdb/tree.ts';
import { isRecord } from '../../ovsdb/values.ts';
import type { Clash } from '../history/conflicts.ts';
import type { Past } from '../history/past.ts';
import { datumAt, locate, rowPath, type Spot } from './locate.ts';
import { shown } from './record.ts';

/** Runs the edit. `add`, and a `delete` of given values, overwrite nothing. */
export async function overwrittenBy(
  { method, params: { base: since, value } }: Edit,
  { past, graph, path }: { readonly past: Past; readonly graph: Graph; readonly path: DatabasePath },
  run: () => void,
): Promise<Omit<Clash, 'step'>[]> {
  const merges = method === 'add' || (method === 'delete' && value != null);
  if (since === undefined || since === past.revision || merges) {
    run();
    return [];
  }
  past.require(since, 'base');
  const spot = locate(graph, path);
  const pathOfRow = (found: Spot): string | undefined => {
    const entry = 'table' in found ? found.entry : graph.get(found.uuid);
    return entry && rowPath(path.host, graph, entry);
  };
  const present = pathOfRow(spot);
  run();
  const row = present ?? pathOfRow(locate(graph, path));
  if (!row) return [];
  // History has the rows that a column holds under their table's name.
  const table = 'table' in spot ? undefined : childTable(graph, spot.column);
  const isHeld = (change: Change): boolean =>
    table !== undefined && pathOf(change).startsWith(`${row},${table.toLowerCase()}:`);
  const [column, key] = 'table' in spot ? [] : [spot.name, spot.key];
  const place = [row, column, key && escapeName(key)].filter(Boolean).join();
  const part = (columns: Value | undefined): unknown => {
    const held = attributesOf(columns)[column ?? ''];
    return key === undefined ? held : isRecord(held) ? held[key] : undefined;
  };
  return (await past.diff(since, past.revision, row)).flatMap((change) => {
    const { parent, name, before, after } = change;
    const isColumn = column !== undefined && pathOf(change) === row;
    if (!isColumn && !isWithin(change, place) && !isHeld(change)) return [];
    const left = rowAt(graph, path.host, change);
    const differs = (other: Value | undefined): boolean =>
      isColumn ? !isSame(part(other), part(after)) : !isSame(other, after);
    if (!differs(before) || !differs(left)) return [];
    const [seen, theirs, mine] = [before, after, left].map((side) => side && concealed(attributesOf(side)));
    return { parent, name, since, attributes: isColumn ? [column] : undefined, seen, theirs, mine };
  });
}

function rowAt(graph: Graph, host: string, change: Change): Value | undefined {
  try {
    const spot = locate(graph, { host, steps: pathOf(change).split(',').slice(1) });
    const entry = 'table' in spot ? spot.entry : graph.get(String(datumAt(graph, spot, spot.key)));
    return entry && shown(graph, entry);
  } catch (error) {
    if (error instanceof JobError) return undefined;
    throw error;
  }
}
