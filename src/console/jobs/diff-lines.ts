import type { JobChange } from '../../api/v1/contract/jobs.ts';
import { type FoldedChange, foldRenames } from './renames.ts';
import { attributeLines, type Line } from './value-lines.ts';

export interface DiffLine {
  readonly sign: '+' | '−';
  readonly text: string;
  readonly foreign: boolean;
}

function partsOf(value: JobChange['before']): Line[] {
  if (value === undefined) return [];
  return typeof value === 'string' ? [{ text: value }] : attributeLines(value);
}

/** The plain values of a list share a line. */
function joined(parts: readonly Line[]): string[] {
  const lines: string[] = [];
  for (const [index, { name, text, listed }] of parts.entries()) {
    if (listed && parts[index - 1]?.name === name) lines.push(`${lines.pop()}, ${text}`);
    else lines.push(name ? `${name}: ${text}` : text);
  }
  return lines;
}

export function linesOf(value: JobChange['before']): string[] {
  return joined(partsOf(value));
}

/** Of two equal rules, one can go. */
function without(parts: readonly Line[], others: readonly Line[]): Line[] {
  const counts = new Map<string, number>();
  const count = ({ name, text }: Line, step: number): number => {
    const key = `${name} ${text}`;
    const total = (counts.get(key) ?? 0) + step;
    counts.set(key, total);
    return total;
  };
  for (const other of others) count(other, 1);
  return parts.filter((part) => count(part, -1) < 0);
}

/** Only the values that differ. An object without any still shows that it comes or goes. */
function differences(change: FoldedChange): DiffLine[] {
  const { before, after, renamedFrom } = change;
  // A row is never in config, so to call it foreign would say nothing.
  const isRow = /^ovs:[^,]+,/.test(change.path);
  const foreign = change.foreign === true && !isRow;
  const home = isRow ? 'the database' : 'config';
  const [old, fresh] = [partsOf(before), partsOf(after)];
  const lines: DiffLine[] = [
    ...(renamedFrom ? [{ sign: '+' as const, text: `renamed from ${renamedFrom}`, foreign }] : []),
    ...joined(without(old, fresh)).map((text) => ({ sign: '−' as const, text, foreign })),
    ...joined(without(fresh, old)).map((text) => ({ sign: '+' as const, text, foreign })),
  ];
  if (lines.length > 0) return lines;
  if (after === undefined) return [{ sign: '−', text: `removed from ${home}`, foreign }];
  return [{ sign: '+', text: before === undefined ? `added to ${home}` : joined(fresh).join(', '), foreign }];
}

export function diffByPath(changes: readonly JobChange[]): Map<string, DiffLine[]> {
  const paths = new Map<string, DiffLine[]>();
  for (const change of foldRenames(changes)) {
    const lines = paths.get(change.path) ?? [];
    paths.set(change.path, lines);
    lines.push(...differences(change));
  }
  return paths;
}
