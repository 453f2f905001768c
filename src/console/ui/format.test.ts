import { expect, it } from 'vitest';
import { formatAgo, formatBitRate, formatCount } from './format.ts';
import { sortRows } from './sorting.ts';

it('rounds rates to three digits, also across a prefix', () => {
  expect([0, 0.44, 999.4, 999.6, 12_345_678, 1e10].map(formatBitRate)).toEqual([
    '0 b/s',
    '0.4 b/s',
    '999 b/s',
    '1 kb/s',
    '12.3 Mb/s',
    '10 Gb/s',
  ]);
});

it('keeps every digit of a 64-bit counter', () => {
  expect(formatCount('18446744073709551615')).toBe('18,446,744,073,709,551,615');
});

it('tells ages, and no future', () => {
  expect([-5000, 59_999, 60_000, 2 * 86_400_000].map((age) => formatAgo(0, age))).toEqual([
    'just now',
    '59 s ago',
    '1 min ago',
    '2 d ago',
  ]);
});

it('sorts names by their numbers and counters exactly, with blanks last either way', () => {
  expect(sortRows([undefined, 'eth10', 'eth2'], (row) => row)).toEqual(['eth2', 'eth10', undefined]);
  const big = 2n ** 63n;
  expect(sortRows([undefined, big, big + 1n], (row) => row, true)).toEqual([big + 1n, big, undefined]);
});
