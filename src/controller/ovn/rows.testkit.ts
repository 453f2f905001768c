import type { Row } from '../../ovsdb/schema.ts';
import { Rows } from './replica.ts';

/** By table, then by UUID. */
export function rowsOf(tables: Record<string, Record<string, Row>>): Rows {
  const rows = new Rows();
  for (const [table, all] of Object.entries(tables))
    for (const [uuid, row] of Object.entries(all)) rows.put(table, uuid, row);
  return rows;
}
