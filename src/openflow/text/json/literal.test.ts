import fc from 'fast-check';
import { expect, test } from 'vitest';
import { TextError } from '../error.ts';
import { type Literal, parseLiteral } from './literal.ts';

function plain(value: Literal): unknown {
  if (value instanceof Map) return Object.fromEntries(Array.from(value, ([key, member]) => [key, plain(member)]));
  if (Array.isArray(value)) return value.map(plain);
  return typeof value === 'bigint' ? Number(value) : value;
}

test.each<[string, Literal]>([
  ['18446744073709551614', 18446744073709551614n],
  ['(0x1F, 0o17, 0b11, 1_000, 7L, -1, 00,)', [31n, 15n, 3n, 1000n, 7n, -1n, 0n]],
  ['[True, False, None, true, null, 1.5e3]', [true, false, null, true, null, 1500]],
  ["{'a': u'it\\'s \"#\"', # a comment\r\n}", new Map([['a', 'it\'s "#"']])],
  ['[(1), (1,), ()]', [1n, [1n], []]],
  ["'\\x41\\101\\u0041\\q'", 'AAA\\q'],
])('reads %s', (text, value) => {
  expect(parseLiteral(text)).toEqual(value);
});

test.each([
  ['{"a": 1,\n "a": 2}', 'line 2, column 2: the key "a" is given twice'],
  ['{"a": 1', 'column 8: expected "," or "}", but the body ends'],
  ['{a: 1}', 'column 2: expected a key in quotes'],
  ['[1,,2]', 'column 4: expected a value'],
  ['{"a": "b}', 'column 7: this string has no closing quote'],
  ['{"a": 010}', 'leading zero'],
  ['{"a": 1+1}', 'column 8'],
  ['{"a": len("x")}', '"len" is not a value'],
  ['{} {}', 'expected the end of the body'],
  ['['.repeat(5000), 'nested more than 32 deep'],
])('refuses case %#', (text, reason) => {
  expect(() => parseLiteral(text)).toThrow(reason);
});

test('reads JSON as JSON.parse does', () => {
  const agrees = (value: unknown): void => {
    const text = JSON.stringify(value, null, 1);
    expect(plain(parseLiteral(text))).toEqual(JSON.parse(text));
  };
  fc.assert(fc.property(fc.jsonValue({ maxDepth: 5, stringUnit: 'binary' }), agrees), { seed: 1 });
});

test('answers any text with a value or a refusal', () => {
  const text = fc.string({ unit: fc.constantFrom(...'{}[]():,\'"\\#\n 01xoeu._-T') });
  const isHandled = (body: string): boolean => {
    try {
      return parseLiteral(body) !== undefined;
    } catch (error) {
      return error instanceof TextError;
    }
  };
  fc.assert(fc.property(text, isHandled), { seed: 1, numRuns: 3000 });
});
