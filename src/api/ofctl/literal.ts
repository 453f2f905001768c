/** A request body: JSON, or the Python literal that ofctl_rest also takes. It is parsed, never evaluated. */
import { shown } from '../../openflow/text/error.ts';
import { refuse } from '../v1/router.ts';

/** Integers are `bigint`; a `number` was written with a fraction or an exponent. */
export type Literal = null | boolean | bigint | number | string | Literal[] | Map<string, Literal>;

const MAX_NESTING = 32;
const BLANK = /[ \t\r\n\f]+|#[^\r\n]*|\\\r?\n/y;
const WORD = /[+-]?[\w.]+(?:(?<=\d[eE])[+-]\d+)?/y;
const QUOTE = /[uUbB]?["']/y;
const UNESCAPED = /[^"'\\\r\n]*/y;
const ESCAPE = /\\(?:u[\da-fA-F]{4}|x[\da-fA-F]{2}|[0-7]{1,3}|\r\n|[^ux])/y;
const INTEGER = /^([+-]?)(0x[\da-f]+|0o[0-7]+|0b[01]+|[1-9]\d*|0+)l?$/i;
const FRACTION = /^[+-]?(?:\d+\.\d*|\.\d+|\d+(?=e))(?:e[+-]?\d+)?$/i;
/** The widest field, a tunnel option, has 299 decimal digits. */
const LONGEST_NUMBER = 320;

// biome-ignore format: a plain list
const CONSTANTS = new Map([['true', true], ['True', true], ['false', false], ['False', false], ['null', null], ['None', null]]);
// biome-ignore format: a plain list
const ESCAPES = new Map(Object.entries({
  n: '\n', r: '\r', t: '\t', b: '\b', f: '\f', a: '\x07', v: '\v', '\\': '\\', '/': '/', '"': '"', "'": "'", '\n': '', '\r\n': '',
}));

/** An integer in any of Python's spellings. `010` is none: it was 8 in Python 2, and looks like 10. */
export function parseInteger(text: string): bigint | undefined {
  if (text.length > LONGEST_NUMBER) return undefined;
  const [, sign, digits] = INTEGER.exec(text.replace(/(?<=[\da-f])_(?=[\da-f])/gi, '')) ?? [];
  if (!digits) return undefined;
  return sign === '-' ? -BigInt(digits) : BigInt(digits);
}

export function parseLiteral(text: string): Literal {
  const parser = new Parser(text);
  const value = parser.value(0);
  if (parser.peek()) parser.unexpected('the end of the body');
  return value;
}

class Parser {
  private at = 0;

  constructor(private readonly text: string) {}

  value(depth: number): Literal {
    if (depth > MAX_NESTING) this.fail(`values are nested more than ${MAX_NESTING} deep`);
    const next = this.peek();
    if (next === '{') return this.dictionary(depth + 1);
    if (next === '[' || next === '(') return this.sequence(next === '[' ? ']' : ')', depth + 1);
    return this.string() ?? this.word();
  }

  /** The next character that means something, or the empty string at the end. */
  peek(): string {
    while (this.take(BLANK));
    return this.text.charAt(this.at);
  }

  unexpected(wanted: string): never {
    const next = this.peek();
    return this.fail(`expected ${wanted}, but ${next ? `found ${shown(next)}` : 'the body ends'}`);
  }

  private dictionary(depth: number): Literal {
    const members = new Map<string, Literal>();
    this.items('}', () => {
      const start = this.at;
      const key = this.string() ?? this.unexpected('a key in quotes');
      if (members.has(key)) this.fail(`the key ${shown(key)} is given twice`, start);
      if (!this.skip(':')) this.unexpected('":"');
      members.set(key, this.value(depth));
    });
    return members;
  }

  /** Round brackets around one value and no comma only group it. */
  private sequence(close: string, depth: number): Literal {
    const values: Literal[] = [];
    const commas = this.items(close, () => values.push(this.value(depth)));
    const [first] = values;
    return close === ')' && commas === 0 && first !== undefined ? first : values;
  }

  /** Reads from an opening bracket to past the closing one, and counts the commas. */
  private items(close: string, readItem: () => void): number {
    this.at++;
    let commas = 0;
    while (!this.skip(close)) {
      readItem();
      if (this.skip(',')) commas++;
      else if (this.peek() !== close) this.unexpected(`"," or "${close}"`);
    }
    return commas;
  }

  private string(): string | undefined {
    const quote = this.take(QUOTE)?.at(-1);
    if (!quote) return undefined;
    const start = this.at - 1;
    let value = '';
    for (;;) {
      value += this.take(UNESCAPED);
      const next = this.text.charAt(this.at);
      if (next === '\\') value += this.escape();
      else if (next !== '"' && next !== "'") this.fail('this string has no closing quote', start);
      else {
        this.at++;
        if (next === quote) return value;
        value += next;
      }
    }
  }

  private escape(): string {
    const code = this.take(ESCAPE)?.slice(1) ?? this.fail('this escape is incomplete');
    if (/^[ux]/.test(code)) return String.fromCharCode(Number.parseInt(code.slice(1), 16));
    if (/^[0-7]/.test(code)) return String.fromCharCode(Number.parseInt(code, 8));
    return ESCAPES.get(code) ?? `\\${code}`;
  }

  private word(): Literal {
    const start = this.at;
    const word = this.take(WORD) ?? this.unexpected('a value');
    const value = CONSTANTS.has(word) ? CONSTANTS.get(word) : parseInteger(word);
    if (value !== undefined) return value;
    if (FRACTION.test(word)) return Number(word);
    const hint = /^0\d+$/.test(word) ? 'drop the leading zero, or write octal as 0o17' : 'a string needs quotes';
    return this.fail(`${shown(word)} is not a value; ${hint}`, start);
  }

  private skip(character: string): boolean {
    const found = this.peek() === character;
    if (found) this.at++;
    return found;
  }

  private take(pattern: RegExp): string | undefined {
    const start = this.at;
    pattern.lastIndex = start;
    if (!pattern.test(this.text)) return undefined;
    this.at = pattern.lastIndex;
    return this.text.slice(start, this.at);
  }

  private fail(reason: string, at = this.at): never {
    const lines = this.text.slice(0, at).split('\n');
    return refuse(400, `body, line ${lines.length}, column ${(lines.at(-1)?.length ?? 0) + 1}: ${reason}`);
  }
}
