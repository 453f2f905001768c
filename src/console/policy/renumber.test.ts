import fc from 'fast-check';
import { expect, it } from 'vitest';
import { nextNumber, renumber } from './renumber.ts';

const MOST = 9;

function* risingLists(length: number, least = 1): Iterable<number[]> {
  if (length === 0) yield [];
  else
    for (let first = least; first <= MOST; first++)
      for (const rest of risingLists(length - 1, first + 1)) yield [first, ...rest];
}

it('gives the wanted order, and no numbering does so with fewer changes', () => {
  const lists = fc.uniqueArray(fc.integer({ min: 1, max: MOST }), { minLength: 1, maxLength: MOST });
  fc.assert(
    fc.property(lists, fc.nat(), fc.nat(), (list, a, b) => {
      const [numbers, from, to] = [list.toSorted(), a % list.length, b % list.length];
      const order = numbers.toSpliced(from, 1).toSpliced(to, 0, numbers[from] ?? 0);
      const changes = renumber(numbers, from, to, MOST);
      const possible = [...risingLists(list.length)];
      expect(possible).toContainEqual(order.map((number) => changes.get(number) ?? number));
      const costs = possible.map((other) => other.filter((number, index) => number !== order[index]).length);
      expect(changes.size).toBe(Math.min(...costs));
    }),
    { seed: 1, numRuns: 500 },
  );
});

it('renumbers the one that moved where that is enough', () => {
  expect([...renumber([10, 20, 30], 2, 1, 65535)]).toEqual([[30, 15]]);
  expect([...renumber([10, 20, 30], 0, 2, 65535)]).toEqual([[10, 40]]);
});

it('numbers a new one after the last, while there is room', () => {
  expect([[], [10], [250], [1, 255]].map((numbers) => nextNumber(numbers, 255))).toEqual([10, 20, 251, 2]);
});
