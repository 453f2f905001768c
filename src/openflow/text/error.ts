import { distance } from 'fastest-levenshtein';

/** A piece of a line, and its offset in that line. */
export interface Span {
  readonly text: string;
  readonly at: number;
}

/** Text that cannot be read as a rule. `column` and `line` count from 1. */
export class TextError extends Error {
  override readonly name = 'TextError';

  constructor(
    readonly reason: string,
    readonly column: number,
    readonly length: number,
    readonly line?: number,
  ) {
    super(`${line === undefined ? '' : `line ${line}, `}column ${column}: ${reason}`);
  }
}

export function fail(span: Span, reason: string): never {
  throw new TextError(reason, span.at + 1, Math.max(span.text.length, 1));
}

const LONGEST_QUOTE = 60;

/** The user's words inside a message: short, and free of control characters. */
export function shown(text: string): string {
  if (text.length > LONGEST_QUOTE) return shown(`${text.slice(0, LONGEST_QUOTE - 1)}…`);
  return /^".*"$/.test(text) && !/\p{Cc}/u.test(text) ? text : JSON.stringify(text);
}

function sortedLetters(word: string): string {
  return [...word].sort().join('');
}

/** Swapped letters are one slip, though they are two edits. */
function slips(typed: string, word: string): number {
  const edits = distance(typed, word);
  return edits === 2 && sortedLetters(typed) === sortedLetters(word) ? 0.5 : edits;
}

/** The end of a message that offers the nearest known word, or nothing if none is near. */
export function didYouMean(word: string, known: Iterable<string>): string {
  if (word.length > LONGEST_QUOTE) return '';
  const typed = word.toLowerCase();
  let nearest: string | undefined;
  let fewest = Math.min(Math.floor(word.length / 3), 3) + 1;
  for (const candidate of known) {
    const count = slips(typed, candidate.toLowerCase());
    if (count < fewest) [nearest, fewest] = [candidate, count];
  }
  return nearest === undefined ? '' : `; did you mean ${shown(nearest)}?`;
}
