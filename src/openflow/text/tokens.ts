/** The one shape of ovs-ofctl text: `key`, `key=value`, `key:value` or `key(value)`, between commas or spaces. */
import { didYouMean, fail, type Span, shown } from './error.ts';

/** As a span, a token is its value, which is empty if it has none. */
export interface Token extends Span {
  readonly key: string;
  readonly keyAt: number;
  readonly end: number;
}

const SEPARATOR = 1;
const ASSIGNMENT = 2;
const OPEN = 3;
const CLOSE = 4;
const QUOTE = 5;
const BACKSLASH = 92;
const NO_BREAK_SPACE = 0xa0;
const DEEPEST_NESTING = 100;

const ROLES = new Uint8Array(256);
for (const character of ', \t\r\n') ROLES[character.charCodeAt(0)] = SEPARATOR;
for (const character of '=:') ROLES[character.charCodeAt(0)] = ASSIGNMENT;
ROLES[NO_BREAK_SPACE] = SEPARATOR;
ROLES['('.charCodeAt(0)] = OPEN;
ROLES[')'.charCodeAt(0)] = CLOSE;
ROLES['"'.charCodeAt(0)] = QUOTE;

function roleAt(text: string, index: number): number | undefined {
  const code = text.charCodeAt(index);
  return code < 256 ? ROLES[code] : 0;
}

/** An OpenFlow message has 65,535 bytes at most, and no spelling of one needs more. */
export const LONGEST_RULE = 400_000;

/** Every parser starts here. */
export function spanOf(text: string): Span {
  if (text.length <= LONGEST_RULE) return { text, at: 0 };
  const most = LONGEST_RULE.toLocaleString('en');
  return fail({ text: '', at: LONGEST_RULE }, `a rule has at most ${most} characters; a longer one fits no message`);
}

export function slice(span: Span, start: number, end?: number): Span {
  return { text: span.text.slice(start, end), at: span.at + start };
}

export function keyOf(token: Token): Span {
  return { text: token.key, at: token.keyAt };
}

export function trimmed(span: Span): Span {
  const text = span.text.trimStart();
  return { text: text.trimEnd(), at: span.at + span.text.length - text.length };
}

function closingQuote(span: Span, open: number): number {
  const { text } = span;
  for (let index = open + 1; index < text.length; index++) {
    if (text.charCodeAt(index) === BACKSLASH) index++;
    else if (roleAt(text, index) === QUOTE) return index;
  }
  return fail(slice(span, open), 'this quote is never closed');
}

/** As in ovs-ofctl, the end of the text closes what is still open. */
function closingParenthesis(span: Span, open: number): number {
  const { text } = span;
  let depth = 0;
  for (let index = open; index < text.length; index++) {
    const role = roleAt(text, index);
    if (role === QUOTE) index = closingQuote(span, index);
    else if (role === CLOSE && --depth === 0) return index;
    else if (role === OPEN && ++depth > DEEPEST_NESTING) fail(slice(span, index, index + 1), 'nested too deeply');
  }
  return text.length;
}

function valueEnd(span: Span, start: number): number {
  const { text } = span;
  let index = start;
  for (; index < text.length; index++) {
    const role = roleAt(text, index);
    if (role === 0) continue;
    if (role === SEPARATOR) break;
    if (role === QUOTE) index = closingQuote(span, index);
    else if (role === OPEN) index = closingParenthesis(span, index);
    else if (role === CLOSE) fail(slice(span, index, index + 1), 'this parenthesis closes nothing');
  }
  return Math.min(index, text.length);
}

/** The first token at or after the line's offset `from`. */
export function nextToken(span: Span, from: number): Token | undefined {
  const { text, at } = span;
  let start = from - at;
  while (start < text.length && roleAt(text, start) === SEPARATOR) start++;
  if (start >= text.length) return undefined;
  let keyEnd = roleAt(text, start) === QUOTE ? closingQuote(span, start) + 1 : start;
  while (keyEnd < text.length && roleAt(text, keyEnd) === 0) keyEnd++;

  const role = keyEnd < text.length ? roleAt(text, keyEnd) : SEPARATOR;
  const key = text.slice(start, keyEnd);
  if (role === SEPARATOR) return { key, keyAt: at + start, text: '', at: at + keyEnd, end: at + keyEnd };
  if (key === '' || role === CLOSE || role === QUOTE) {
    fail(slice(span, keyEnd, keyEnd + 1), `unexpected ${JSON.stringify(text[keyEnd])}`);
  }
  let last = role === OPEN ? closingParenthesis(span, keyEnd) : valueEnd(span, keyEnd + 1);
  let end = role === OPEN ? Math.min(last + 1, text.length) : last;
  // In `check_pkt_larger(100)->reg0[0]` the value goes on after the parenthesis.
  if (role === OPEN && text.startsWith('->', end)) last = end = valueEnd(span, end);
  const value = role === OPEN ? trimmed(slice(span, keyEnd + 1, last)) : slice(span, keyEnd + 1, last);
  return { key, keyAt: at + start, text: value.text, at: value.at, end: at + end };
}

export function tokensOf(span: Span): Token[] {
  const tokens: Token[] = [];
  for (let token = nextToken(span, span.at); token; token = nextToken(span, token.end)) tokens.push(token);
  return tokens;
}

/** Arguments that count by position, and so may be empty, as in `resubmit(,1)`. */
export function partsOf(span: Span): Span[] {
  const { text } = span;
  const parts: Span[] = [];
  let start = 0;
  for (let index = 0; index < text.length; index++) {
    if (roleAt(text, index) === QUOTE) index = closingQuote(span, index);
    else if (text[index] === ',') {
      parts.push(trimmed(slice(span, start, index)));
      start = index + 1;
    }
  }
  parts.push(trimmed(slice(span, start)));
  return parts;
}

/** The two sides of the last `mark`, if there is one. */
export function around(span: Span, mark: string): [Span, Span] | undefined {
  const index = span.text.lastIndexOf(mark);
  return index < 0 ? undefined : [slice(span, 0, index), slice(span, index + mark.length)];
}

/** The two sides of `source->destination`. */
export function aroundArrow(token: Token, source: string): [Span, Span] {
  return around(token, '->') ?? fail(keyOf(token), `write it as ${token.key}:${source}->FIELD`);
}

export function refuseValue(token: Token): void {
  if (token.text !== '') fail(token, `${token.key} takes no value`);
}

export function refuseKey(token: Token, what: string, known: Iterable<string>): never {
  return fail(keyOf(token), `unknown ${what} ${shown(token.key)}${didYouMean(token.key, known)}`);
}

export function refuseRepeat(token: Token): never {
  return fail(keyOf(token), `${token.key} is given twice, with different values`);
}

/** Arguments that count by name. ovs-ofctl lets the last of two differing values win; here they are an error. */
export class Options<Key extends string> {
  private readonly given = new Map<string, Token>();

  constructor(
    private readonly owner: string,
    private readonly keys: readonly Key[],
  ) {}

  static of<Key extends string>(token: Token, keys: readonly Key[]): Options<Key> {
    const options = new Options(token.key, keys);
    for (const argument of tokensOf(token)) options.add(argument);
    return options;
  }

  takes(token: Token): boolean {
    return this.keys.some((key) => key === token.key);
  }

  add(token: Token): void {
    if (!this.takes(token)) refuseKey(token, `${this.owner} argument`, this.keys);
    if ((this.given.get(token.key) ?? token).text !== token.text) refuseRepeat(token);
    this.given.set(token.key, token);
  }

  get(key: Key): Token | undefined {
    return this.given.get(key);
  }

  read<Value>(key: Key, parse: (token: Token) => Value): Value | undefined {
    const token = this.get(key);
    return token && parse(token);
  }

  flag(key: Key): boolean {
    this.read(key, refuseValue);
    return this.given.has(key);
  }

  /** Which one of some flags that exclude each other is there. */
  oneOf<Choice extends Key>(...keys: Choice[]): Choice | undefined {
    const [first, second] = keys.filter((key) => this.flag(key));
    if (second) this.read(second, (token) => fail(keyOf(token), `give ${first} or ${second}, not both`));
    return first;
  }
}

/** Leaves out what is undefined, so that equal rules are equal objects. */
export function defined<Parts extends object>(parts: Parts): Parts {
  return Object.fromEntries(Object.entries(parts).filter(([, value]) => value !== undefined)) as Parts;
}
