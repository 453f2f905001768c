/** Pieces of a pasted text that are read as one line, while errors keep their place in the paste. */
import { type Span, TextError } from '../../openflow/text/error.ts';

export type Excerpt = readonly Span[];

export function textOf(excerpt: Excerpt): string {
  return excerpt.map(({ text }) => text).join('');
}

/** What matches the pattern within a span. If the pattern has groups, the one that took part. */
export function piecesOf({ text, at }: Span, pattern: RegExp): Span[] {
  return Array.from(text.matchAll(pattern), (found) => {
    const piece = found.slice(1).find((group) => group !== undefined) ?? found[0];
    return { text: piece, at: at + found.index + found[0].lastIndexOf(piece) };
  });
}

export function spaced(excerpts: readonly Excerpt[]): Excerpt {
  return excerpts.flatMap((excerpt, index) =>
    index > 0 ? [{ text: ' ', at: excerpt[0]?.at ?? 0 }, ...excerpt] : excerpt,
  );
}

function offsetInPaste(excerpt: Excerpt, offset: number): number {
  let rest = offset;
  for (const piece of excerpt) {
    if (rest < piece.text.length || piece === excerpt.at(-1)) return piece.at + rest;
    rest -= piece.text.length;
  }
  return 0;
}

function moving<Value>(read: () => Value, move: (error: TextError) => TextError): Value {
  try {
    return read();
  } catch (error) {
    throw error instanceof TextError ? move(error) : error;
  }
}

export function readExcerpt<Value>(excerpt: Excerpt, read: (text: string) => Value): Value {
  return moving(
    () => read(textOf(excerpt)),
    ({ reason, column, length }) => new TextError(reason, offsetInPaste(excerpt, column - 1) + 1, length),
  );
}

/** Readers count columns from the start of the paste. In one of several lines, people count from the line's. */
export function byLine<Value>(paste: string, read: () => Value): Value {
  return moving(read, (error) => {
    if (!paste.trimEnd().includes('\n')) return error;
    const lines = paste.slice(0, error.column - 1).split('\n');
    return new TextError(error.reason, (lines.at(-1)?.length ?? 0) + 1, error.length, lines.length);
  });
}
