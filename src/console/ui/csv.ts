/** A table as CSV: what its cells say, with figures in full. */
import { csvLine } from '../../openflow/query/csv.ts';
import { formatBitRate, formatBytes, formatPacketRate } from './format.ts';
import type { SortValue } from './sorting.ts';

export interface Field {
  readonly text: string;
  /** Goes into the heading, so that a spreadsheet can add up the column. */
  readonly unit?: string;
}

const ROUNDED: readonly [format: (value: number) => string, unit?: string][] = [
  [formatBytes],
  [formatBitRate, 'b/s'],
  [formatPacketRate, 'pps'],
];

/** A cell of a numeric column, without grouping or rounding. What it is sorted by counts only if the cell says that. */
export function figureOf(shown: string, sortedBy: SortValue): Field {
  if (/^\d{1,3}(,\d{3})+$/.test(shown)) return { text: shown.replaceAll(',', '') };
  const rounded = sortedBy !== undefined && ROUNDED.find(([format]) => format(Number(sortedBy)) === shown);
  return rounded ? { text: String(sortedBy), unit: rounded[1] } : { text: shown };
}

export function csvLines(titles: readonly string[], rows: readonly (readonly Field[])[]): string[] {
  const headings = titles.map((title, index) => {
    const unit = rows.find((row) => row[index]?.unit)?.[index]?.unit;
    return unit ? `${title} (${unit})` : title;
  });
  return [headings, ...rows.map((row) => row.map(({ text }) => text))].map(csvLine);
}
