/** JSON, or the Python literal that ofctl_rest also takes and that scripts print. It is parsed, never evaluated. */
import { shown, TextError } from '../error.ts';

/** Integers are `bigint`; a `number` was written with a fraction or an exponent. */
export type Literal = null | boolean | bigint | number | string | Literal[] | Map<string, Literal>;

/** The keys and indexes that lead from a value to one inside it. */
export type Path = readonly (string | number)[];

const MAX_NESTING = 32;
const BLANK = /[ \t\r\n\f]+|#[^\r\n]*|\\\r?\n/y;
const STARTS_BLANK = new Set(' \t\r\n\f#\\');
const CLOSING: Readonly<Record<string, string>> = { '{': '}', '[': ']', '(': ')' };
const DIGITS = /\d+L?/y;
const WORD = /[+-]?[\w.]+(?:(?<=\d[eE])[+-]\d+)?/y;
const QUOTE = /[uUbB]?["']/y;
const UNESCAPED = /[^"'\\\r\n]*/y;
const ESCAPE = /\\(?:u[\da-fA-F]{4}|x[\da-fA-F]{2}|[0-7]{1,3}|\r\n|[^ux])/y;
const INTEGER = /^([+-]?)(0x[\da-f]+|0o[0-7]+|0b[01]+|[1-9]\d*|0+)l?$/i;
const DECIMAL = /^(?:0|[1-9]\d*)$/;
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
  if (DECIMAL.test(text)) return BigInt(text);
  const [, sign, digits] = INTEGER.exec(text.replace(/(?<=[\da-f])_(?=[\da-f])/gi, '')) ?? [];
  if (!digits) return undefined;
  return sign === '-' ? -BigInt(digits) : BigInt(digits);
}

/** A request's body. Throws `TextError`. */
export function parseLiteral(text: string): Literal {
  const parser = new Parser(text, 'the body');
  const value = parser.value();
  if (parser.peek()) parser.unexpected('the end of the body');
  return value;
}

/** Reads a value whole, or steps through a list or an object that is too large to be held. Throws `TextError`. */
export class Parser {
  private at = 0;
  private lineStarts: number[] | undefined;

  constructor(
    private readonly text: string,
    /** What errors call the text. */
    private readonly noun: string,
  ) {}

  /** Where the next thing that means something starts. */
  get offset(): number {
    this.peek();
    return this.at;
  }

  value(depth = 0): Literal {
    if (depth > MAX_NESTING) this.fail(`values are nested more than ${MAX_NESTING} deep`);
    const next = this.peek();
    if (next === '{') return this.dictionary(depth + 1);
    if (next === '[' || next === '(') return this.sequence(depth + 1);
    return this.string() ?? this.word();
  }

  /** The next character that means something, or the empty string at the end. */
  peek(): string {
    while (STARTS_BLANK.has(this.text.charAt(this.at)) && this.take(BLANK));
    return this.text.charAt(this.at);
  }

  skip(character: string): boolean {
    const found = this.peek() === character;
    if (found) this.at++;
    return found;
  }

  /** Goes from an opening bracket to past the closing one, and stops before each item for the caller to read it. */
  *items(): Generator<number> {
    const close = CLOSING[this.peek()] ?? this.unexpected('a list');
    this.at++;
    for (let index = 0; !this.skip(close); index++) {
      yield index;
      if (!this.skip(',') && this.peek() !== close) this.unexpected(`"," or "${close}"`);
    }
  }

  /** Reads up to the value of an object's member. Python also has numbers for keys. */
  key(): string {
    const key = this.string() ?? this.take(DIGITS)?.replace('L', '') ?? this.unexpected('a key in quotes');
    return this.skip(':') ? key : this.unexpected('":"');
  }

  /** What `read` finds from `offset` on. The parser stays where it is. */
  from<T>(offset: number, read: () => T): T {
    const { at } = this;
    this.at = offset;
    try {
      return read();
    } finally {
      this.at = at;
    }
  }

  /**
   * The offset and length of what `path` leads to in the next value, or of the last thing on the way that is there.
   * Positions cost time and memory, and a sound value needs none, so this reads it a second time.
   */
  find([step, ...rest]: Path, keyItself: boolean): [offset: number, length: number] {
    const start = this.offset;
    const opening = this.peek();
    if (!CLOSING[opening]) {
      this.value();
      return [start, this.at - start];
    }
    for (const index of step === undefined ? [] : this.items()) {
      const itemStart = this.at;
      if ((opening === '{' ? this.key() : index) !== step) this.value();
      else if (keyItself && rest.length === 0) return this.from(itemStart, () => this.find([], false));
      else return this.find(rest, keyItself);
    }
    return [start, 1];
  }

  /** From 1. */
  lineAt(offset: number): number {
    this.lineStarts ??= [0, ...Array.from(this.text.matchAll(/\r\n?|\n/g), (end) => end.index + end[0].length)];
    let [low, high] = [1, this.lineStarts.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((this.lineStarts[middle] ?? 0) <= offset) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  errorAt(reason: string, offset: number, length = 1): TextError {
    const line = this.lineAt(offset);
    return new TextError(reason, offset - (this.lineStarts?.[line - 1] ?? 0) + 1, length, line);
  }

  unexpected(wanted: string): never {
    const next = this.peek();
    return this.fail(`expected ${wanted}, but ${next ? `found ${shown(next)}` : `${this.noun} ends`}`);
  }

  private dictionary(depth: number): Literal {
    const members = new Map<string, Literal>();
    for (const _ of this.items()) {
      const start = this.at;
      const key = this.string() ?? this.unexpected('a key in quotes');
      if (members.has(key)) this.fail(`the key ${shown(key)} is given twice`, start);
      if (!this.skip(':')) this.unexpected('":"');
      members.set(key, this.value(depth));
    }
    return members;
  }

  /** Round brackets around one value and no comma only group it. */
  private sequence(depth: number): Literal {
    const values: Literal[] = [];
    let onlyGroups = this.peek() === '(';
    for (const _ of this.items()) {
      values.push(this.value(depth));
      onlyGroups &&= this.peek() !== ',';
    }
    const [first] = values;
    return onlyGroups && first !== undefined ? first : values;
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

  private take(pattern: RegExp): string | undefined {
    const start = this.at;
    pattern.lastIndex = start;
    if (!pattern.test(this.text)) return undefined;
    this.at = pattern.lastIndex;
    return this.text.slice(start, this.at);
  }

  private fail(reason: string, at = this.at): never {
    throw this.errorAt(reason, at);
  }
}
