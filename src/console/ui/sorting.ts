import { compareText } from './format.ts';

export type SortValue = string | number | bigint | undefined;

function compare(a: SortValue, b: SortValue): number {
  if (a === undefined || b === undefined) return Number(a === undefined) - Number(b === undefined);
  if (typeof a === 'string' && typeof b === 'string') return compareText(a, b);
  return Number(a > b) - Number(a < b);
}

/** Stable. Rows without a value come last in either order. */
export function sortRows<Row>(rows: readonly Row[], valueFor: (row: Row) => SortValue, descending = false): Row[] {
  return rows
    .map((row) => ({ row, value: valueFor(row) }))
    .sort(({ value: a }, { value: b }) =>
      descending && a !== undefined && b !== undefined ? compare(b, a) : compare(a, b),
    )
    .map(({ row }) => row);
}
