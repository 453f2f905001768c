// @vitest-environment jsdom
import { renderHook } from '@testing-library/react';
import { expect, test, vi } from 'vitest';
import { useSurroundings } from './useSurroundings.ts';

const held = vi.hoisted(() => ({ names: {}, items: [], data: [{ id: 9, packets: 1 }] }));
vi.mock('../../switch/queries.ts', () => ({ useNames: () => held.names, useSwitchPart: () => held }));
vi.mock('../../switch/useSupport.ts', () => ({ useSupport: () => ({}) }));
vi.mock('../../tray/useTray.ts', () => ({ useTray: () => held }));

test('counters that rise make no new surroundings, but another group does', () => {
  const { result, rerender } = renderHook(() => useSurroundings('0000000000000001'));
  const first = result.current;
  held.data = [{ id: 9, packets: 2 }];
  rerender();
  expect(result.current).toBe(first);
  held.data = [...held.data, { id: 3, packets: 0 }];
  rerender();
  expect(result.current.groups).toEqual([3, 9]);
});
