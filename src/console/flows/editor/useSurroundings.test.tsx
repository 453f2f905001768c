// @vitest-environment jsdom
import { QueryClient, QueryClientProvider } from '@tanstack/react-query';
import { cleanup, renderHook } from '@testing-library/react';
import type { ReactNode } from 'react';
import { afterEach, expect, test } from 'vitest';
import { useSurroundings } from './useSurroundings.ts';

const DPID = '0000000000000001';

afterEach(cleanup);

test('counters that rise make no new surroundings, but another group does', () => {
  const client = new QueryClient({ defaultOptions: { queries: { enabled: false } } });
  client.setQueryData(['switch', DPID, 'names'], {});
  const wrapper = ({ children }: { children: ReactNode }) => (
    <QueryClientProvider client={client}>{children}</QueryClientProvider>
  );
  const { result, rerender } = renderHook(() => useSurroundings(DPID), { wrapper });
  const holding = (...groups: object[]) => {
    client.setQueryData(['switch', DPID, 'groups'], groups);
    rerender();
    return result.current;
  };
  const first = holding({ id: 9, packets: 1 });
  expect(holding({ id: 9, packets: 2 })).toBe(first);
  expect(holding({ id: 9, packets: 2 }, { id: 3, packets: 0 }).groups).toEqual([3, 9]);
});
