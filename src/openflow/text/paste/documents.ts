/** Finds where JSON starts and ends in a paste. */
import { after, type Line } from './lines.ts';
import { promptOf } from './prompts.ts';
import { HEAD } from './shapes.ts';

const START = /^(?:\{\s*(?:u?["'}\d]|$)|\[\s*(?:[{"'\]]|\d+\s*[,\]]$|$))/;
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"?|'[^']*'?|[[\]{}]/g;

export const startsDocument = (text: string): boolean => START.test(text.slice(0, HEAD));

/** Its text, with each character in its column, and what is left of its last line. One that is cut short ends at a prompt. */
export function documentAt(first: Line, lines: readonly Line[]): { text: string; rest: Line } {
  const texts: string[] = [];
  let depth = 0;
  for (let line = first; ; ) {
    const upTo = (end: number): { text: string; rest: Line } => ({
      text: [...texts, ' '.repeat(line.indent) + line.text.slice(0, end)].join('\n'),
      rest: after(line, end),
    });
    for (const { 0: token, index } of line.text.matchAll(TOKEN)) {
      if (token === '{' || token === '[') depth++;
      else if (
        (token === '}' || token === ']') &&
        --depth === 0 &&
        !/^\s*[{[]\s*["'{]/.test(line.text.slice(index + 1, index + HEAD))
      )
        return upTo(index + 1);
    }
    const next = lines[line.number];
    if (!next || (next.depth === 0 && promptOf(next.text))) return upTo(line.text.length);
    texts.push(' '.repeat(line.indent) + line.text);
    line = next;
  }
}
