import type { Column } from '../ui/DataTable.tsx';
import { formatBytes, formatCount } from '../ui/format.ts';

/** A counter, with every digit. */
export function countColumn<Row>(
  title: string,
  countOf: (row: Row) => string | number | undefined,
  width = 110,
): Column<Row> {
  const exact = (row: Row): bigint | undefined => {
    const count = countOf(row);
    return count === undefined ? undefined : BigInt(count);
  };
  return {
    title,
    width,
    grow: 0,
    numeric: true,
    sortBy: exact,
    cell: (row) => formatCount(exact(row)),
  };
}

export function trafficColumns<Row extends { packets?: string; bytes?: string }>(): Column<Row>[] {
  return [
    countColumn('Packets', (row) => row.packets),
    { ...countColumn('Bytes', (row) => row.bytes, 80), cell: (row) => formatBytes(row.bytes) },
  ];
}
