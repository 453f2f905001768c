/** GML's syntax (Himsolt, "GML: A portable Graph File Format"): keys, each with a number, a string or a list. */
import { decodeHTMLStrict } from 'entities';
import { shown } from '../../openflow/text/error.ts';
import { refuse } from './notes.ts';

export interface GmlEntry {
  readonly key: string;
  readonly line: number;
  /** A number stays as it is written. */
  readonly value: string | readonly GmlEntry[];
}

interface Token {
  readonly text: string;
  readonly line: number;
}

/** A string may span lines, and has no escapes but entities. */
const TOKEN = /\s+|#.*|"[^"]*"?|[[\]]|[^\s[\]"#]+/g;
const KEY = /^[\p{L}_][\p{L}\p{N}_.:-]*$/u;

function* tokensOf(document: string): Generator<Token, undefined> {
  let line = 1;
  for (const { 0: text, index, input } of document.replace(/\r\n?/g, '\n').matchAll(TOKEN)) {
    // Without its own closing mark, a string runs on to the opening mark of one on a later line.
    const runsOn = text.startsWith('"') && text.includes('\n') && /[^\s\]#]/.test(input.charAt(index + text.length));
    if (runsOn || /^"[^"]*$/.test(text))
      refuse({ line }, 'a string is not closed; a quotation mark within one is &quot;');
    if (!/^[\s#]/.test(text)) yield { text, line };
    line += text.split('\n').length - 1;
  }
}

export function parseGmlEntries(document: string): GmlEntry[] {
  const tokens = tokensOf(document);
  const open: { readonly key: Token; readonly outer: GmlEntry[] }[] = [];
  let entries: GmlEntry[] = [];
  for (const { text: key, line } of tokens) {
    if (key === ']') {
      entries = open.pop()?.outer ?? refuse({ line }, "this ']' closes no list");
      continue;
    }
    if (!KEY.test(key)) {
      const last = entries.at(-1);
      refuse({ line }, `expected a key${last ? ` after the value of '${last.key}'` : ''}, not ${shown(key)}`);
    }
    const { text } = tokens.next().value ?? {};
    if (text === undefined || text === ']') refuse({ line }, `'${key}' has no value`);
    if (text === '[') {
      const inner: GmlEntry[] = [];
      entries.push({ key, line, value: inner });
      open.push({ key: { text: key, line }, outer: entries });
      entries = inner;
    } else entries.push({ key, line, value: text.startsWith('"') ? decodeHTMLStrict(text.slice(1, -1)) : text });
  }
  const unclosed = open.at(-1)?.key;
  if (unclosed) refuse(unclosed, `'${unclosed.text} [' is not closed; is a ']' missing, or the file cut short?`);
  return entries;
}
