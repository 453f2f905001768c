import type { Pipeline } from '../../api/v1/contract/rules.ts';

export interface Position {
  readonly x: number;
  readonly y: number;
}

const COLUMN = 190;
const ROW = 105;
const MOST_COLUMNS = 7;

/**
 * Left to right, each table one column past the furthest table that jumps forward to it. A long pipeline wraps into
 * bands that run to and fro, so that it fills the picture and the next table is always near.
 */
export function layOutPipeline({ tables, jumps }: Pipeline): Map<number, Position> {
  const depths = new Map<number, number>();
  const columns: number[][] = [];
  for (const { table } of tables.toSorted((a, b) => a.table - b.table)) {
    const sources = jumps.filter(({ from, to }) => to === table && from < table);
    const after = sources.map(({ from }) => (depths.get(from) ?? 0) + 1);
    const depth =
      sources.length > 0
        ? Math.max(...after)
        : Math.max(
            columns.findLastIndex((column) => column.length < 3),
            0,
          );
    const free = sources.length === 0 && (columns[depth]?.length ?? 0) >= 3 ? columns.length : depth;
    depths.set(table, free);
    columns[free] = [...(columns[free] ?? []), table];
  }
  const width = Math.max(MOST_COLUMNS, Math.ceil(Math.sqrt(columns.length * 1.5)));
  const positions = new Map<number, Position>();
  let top = 0;
  for (let first = 0; first < columns.length; first += width) {
    const band = columns.slice(first, first + width);
    const height = Math.max(...band.map((column) => column.length));
    const backwards = (first / width) % 2 === 1;
    band.forEach((column, index) => {
      const x = (backwards ? width - 1 - index : index) * COLUMN;
      column.forEach((table, row) => {
        positions.set(table, { x, y: top + (row + (height - column.length) / 2) * ROW });
      });
    });
    top += height * ROW + ROW / 3;
  }
  return positions;
}
