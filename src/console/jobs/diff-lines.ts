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
function differences({ before, after, foreign = false }: JobChange): DiffLine[] {
  const [old, fresh] = [linesOf(before), linesOf(after)];
  const lines: DiffLine[] = [
    ...old.filter((text) => !fresh.includes(text)).map((text) => ({ sign: '−' as const, text, foreign })),
    ...fresh.filter((text) => !old.includes(text)).map((text) => ({ sign: '+' as const, text, foreign })),
  ];
  if (lines.length > 0) return lines;
  if (after === undefined) return [{ sign: '−', text: 'removed from config', foreign }];
  return [{ sign: '+', text: before === undefined ? 'added to config' : fresh.join(', '), foreign }];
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
