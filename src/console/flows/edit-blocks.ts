/** Any edit of rules as a text to mend, and back. */
import type { Edit } from '../../config/request.ts';
import { linesOf, saysSomething } from './edit-lines.ts';

/** A request may number its lines at will, and the gaps between them become blank lines. */
const MOST_BLANK_LINES = 100_000;

export interface Block {
  readonly edit: Edit;
  /** The number of the first line of `text`. */
  readonly first: number;
  readonly text: string;
}

export function blockOf(edit: Edit): Block {
  const lines = linesOf(edit);
  const first = lines[0]?.number ?? 1;
  const span = (lines.at(-1)?.number ?? 0) - first + 1;
  const rises = lines.every(({ number }, index) => number > (lines[index - 1]?.number ?? 0));
  if (!rises || span > lines.length + MOST_BLANK_LINES)
    return { edit, first: 1, text: lines.map(({ text }) => text).join('\n') };
  const laid: string[] = Array(span).fill('');
  for (const { number, text } of lines) laid[number - first] = text;
  return { edit, first, text: laid.join('\n') };
}

/** Nothing once all its lines are taken out: an empty selection would reach every flow, and an empty list remove all. */
export function editOf({ edit, first, text }: Block): Edit | undefined {
  const given = linesOf(edit);
  if (!given.some(saysSomething)) return edit;
  const lines = text.split('\n').map((line, index) => ({ number: first + index, text: line }));
  if (!lines.some(saysSomething)) return undefined;
  // A dump is read as one text, since its rules may run over several lines.
  const isFile = typeof edit.params.value === 'string' && given.length > 1;
  const kept = isFile ? lines : lines.filter((line) => line.text.trim() !== '');
  const value = isFile ? text : kept.map((line) => line.text);
  return { ...edit, params: { ...edit.params, value, line_numbers: kept.map(({ number }) => number) } } as Edit;
}
