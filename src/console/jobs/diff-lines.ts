import type { JobChange } from '../../api/v1/contract/jobs.ts';

export interface DiffLine {
  readonly sign: '+' | '−';
  readonly text: string;
  readonly foreign: boolean;
}

export function linesOf(value: JobChange['before']): string[] {
  if (value === undefined) return [];
  if (typeof value === 'string') return [value];
  return Object.entries(value).map(
    ([name, held]) => `${name}: ${typeof held === 'string' ? held : JSON.stringify(held)}`,
  );
}

/** Only the attributes that differ. An object without any still shows that it comes or goes. */
function differences(change: JobChange): DiffLine[] {
  const { before, after } = change;
  // A row is never in config, so to call it foreign would say nothing.
  const isRow = /^ovs:[^,]+,/.test(change.path);
  const foreign = change.foreign === true && !isRow;
  const home = isRow ? 'the database' : 'config';
  const [old, fresh] = [linesOf(before), linesOf(after)];
  const lines: DiffLine[] = [
    ...old.filter((text) => !fresh.includes(text)).map((text) => ({ sign: '−' as const, text, foreign })),
    ...fresh.filter((text) => !old.includes(text)).map((text) => ({ sign: '+' as const, text, foreign })),
  ];
  if (lines.length > 0) return lines;
  if (after === undefined) return [{ sign: '−', text: `removed from ${home}`, foreign }];
  return [{ sign: '+', text: before === undefined ? `added to ${home}` : fresh.join(', '), foreign }];
}

export function diffByPath(changes: readonly JobChange[]): Map<string, DiffLine[]> {
  const paths = new Map<string, DiffLine[]>();
  for (const change of changes) {
    const lines = paths.get(change.path) ?? [];
    paths.set(change.path, lines);
    lines.push(...differences(change));
  }
  return paths;
}
