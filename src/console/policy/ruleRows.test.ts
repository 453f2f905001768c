import { expect, it } from 'vitest';
import type { Edit } from '../../config/request.ts';
import { configOf } from '../staging/config.testkit.ts';
import { deleteEdit } from '../staging/edits.ts';
import { stagedConfig } from '../staging/stagedConfig.ts';
import { renumber } from './renumber.ts';
import { moveEdits, ruleRows } from './ruleRows.ts';

const PARENT = 'profile:slow';
const stored = configOf({ [PARENT]: { 'rate:1': { cir: 100 }, 'rate:2': { cir: 200 }, 'rate:9': { cir: 900 } } });
const rowsAfter = (edits: Edit[]) => ruleRows(stagedConfig(stored, edits), PARENT, 'rate');

it('shows a move as one row, also where rules trade numbers', () => {
  const edits = moveEdits(rowsAfter([]), PARENT, renumber([1, 2, 9], 2, 0, 255));
  expect(rowsAfter(edits).map(({ attributes, was }) => [attributes.cir, was])).toEqual([
    [900, undefined],
    [100, '1'],
    [200, '2'],
  ]);
  const swap = moveEdits(
    rowsAfter([]),
    PARENT,
    new Map([
      [1, 2],
      [2, 1],
    ]),
  );
  expect(rowsAfter(swap).map(({ was }) => was)).toEqual(['2', '1', undefined]);
});

it('keeps a deleted rule in view', () => {
  expect(rowsAfter([deleteEdit(`${PARENT},rate:2`)]).map(({ staged }) => staged)).toEqual([
    undefined,
    'removed',
    undefined,
  ]);
});
