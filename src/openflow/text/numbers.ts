/** Integers as C's `strtoull` reads them, which is how ovs-ofctl does: `0x` is hexadecimal and a leading 0 octal. */
import { didYouMean, fail, type Span, shown } from './error.ts';

const ZERO = 48;
const INTEGER = /^\+?(?:0x[\da-f]+|0[0-7]*|[1-9]\d*)$/i;
const LONGEST_INTEGER = 640;

/** The value of up to 15 decimal digits, or -1 for anything else. */
export function decimal(text: string): number {
  if (text.length === 0 || text.length > 15) return -1;
  let value = 0;
  for (let index = 0; index < text.length; index++) {
    const digit = text.charCodeAt(index) - ZERO;
    if (digit < 0 || digit > 9) return -1;
    value = value * 10 + digit;
  }
  return value;
}

export function integer(text: string): bigint | undefined {
  const plain = decimal(text);
  if (plain === 0 || (plain > 0 && text.charCodeAt(0) !== ZERO)) return BigInt(plain);
  if (text.length > LONGEST_INTEGER || !INTEGER.test(text)) return undefined;
  const digits = text[0] === '+' ? text.slice(1) : text;
  return BigInt(digits[0] === '0' && decimal(digits[1] ?? '') >= 0 ? `0o${digits}` : digits);
}

const LIMITS: bigint[] = [];

/** An unsigned integer. One of 64 bits may be written as a negative number, as in `cookie=1/-1`. */
export function parseInteger(span: Span, bits: number, what: string): bigint {
  const { text } = span;
  const negated = bits === 64 && text[0] === '-';
  const value = integer(negated ? text.slice(1) : text);
  if (value === undefined) {
    const hint = /^0\d+$/.test(text) ? ': a leading 0 means octal' : '';
    fail(span, text === '' ? `${what} needs a number` : `${what} needs a number, not ${shown(text)}${hint}`);
  }
  if (bits > LONGEST_INTEGER * 4) return value;
  LIMITS[bits] ??= 1n << BigInt(bits);
  const limit = LIMITS[bits];
  if (value >= limit) {
    const most = bits > 32 ? `has ${bits} bits` : `goes up to ${limit - 1n}`;
    fail(span, `${shown(text)} is too large for ${what}, which ${most}`);
  }
  return negated ? BigInt.asUintN(64, -value) : value;
}

export function parseNumber(span: Span, bits: 8 | 16 | 32, what: string): number {
  const plain = decimal(span.text);
  if (plain > 0 && plain < 2 ** bits && span.text.charCodeAt(0) !== ZERO) return plain;
  return Number(parseInteger(span, bits, what));
}

/** Where ovs-ofctl uses `atoi`, which knows no octal and takes `0x10` for 0. */
export function parseDecimal(span: Span, bits: 16 | 32, what: string): number {
  const value = decimal(span.text);
  if (value >= 0 && value < 2 ** bits) return value;
  return fail(span, `${what} is a decimal number up to ${2 ** bits - 1}, not ${shown(span.text)}`);
}

type Keyed = Span & { readonly key: string };

export const uint8 = (token: Keyed): number => parseNumber(token, 8, token.key);
export const uint16 = (token: Keyed): number => parseNumber(token, 16, token.key);
export const uint32 = (token: Keyed): number => parseNumber(token, 32, token.key);
export const uint64 = (token: Keyed): bigint => parseInteger(token, 64, token.key);

/** As C's `%#x`, which prints zero bare. */
export function hex(value: bigint | number): string {
  return value ? `0x${value.toString(16)}` : '0';
}

export function paddedHex(value: bigint | number, digits: number): string {
  return `0x${value.toString(16).padStart(digits, '0')}`;
}

/** Pairs of hexadecimal digits, with or without dots between them. */
export function parseBytes(span: Span): Uint8Array {
  const pairs = span.text.match(/[\da-f]{2}/gi) ?? [];
  if (pairs.join('') !== span.text.replace(/[.\s]/g, '')) {
    fail(span, `${shown(span.text)} is not pairs of hexadecimal digits`);
  }
  return Uint8Array.from(pairs, (pair) => Number.parseInt(pair, 16));
}

export function formatBytes(bytes: Uint8Array, separator = ''): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join(separator);
}

/** Numbers that have names. One without a name is written as a number. */
export class NamedNumbers {
  readonly names: readonly string[];

  constructor(
    private readonly what: string,
    private readonly bits: 8 | 16 | 32,
    private readonly numbers: Readonly<Record<string, number>>,
  ) {
    this.names = Object.keys(numbers);
  }

  parse = (span: Span): number => {
    if (/^\d/.test(span.text)) return parseNumber(span, this.bits, this.what);
    const name = span.text.toLowerCase();
    const number = this.names.includes(name) ? this.numbers[name] : undefined;
    if (number !== undefined) return number;
    const hint = didYouMean(name, this.names) || `; give a number or one of ${this.names.join(', ')}`;
    return fail(span, `unknown ${this.what} ${shown(span.text)}${hint}`);
  };

  format(number: number): string {
    return this.names.find((name) => this.numbers[name] === number) ?? String(number);
  }
}
