// @vitest-environment jsdom
import { QueryClient, QueryClientProvider } from '@tanstack/react-query';
import { act, cleanup, fireEvent, render, renderHook, screen } from '@testing-library/react';
import type { ReactNode } from 'react';
import { afterEach, expect, test } from 'vitest';
import { putLive } from '../live/cache.ts';
import { aSwitch, dpid, snapshot } from '../live/network.testkit.ts';
import { type LiveState, reduce } from '../live/reducer.ts';
import { takeSeenRevision, useReadApart, useSeenRevision } from './seen.ts';

afterEach(cleanup);

function Shell({ children }: { children: ReactNode }) {
  useSeenRevision();
  return children;
}

async function atRevisionOne() {
  const client = new QueryClient();
  const wrapper = ({ children }: { children: ReactNode }) => (
    <QueryClientProvider client={client}>
      <Shell>{children}</Shell>
    </QueryClientProvider>
  );
  const stream = (revision: number, changes = 0) =>
    act(async () => {
      putLive(client, reduce(undefined, { ...snapshot(aSwitch(1, { changes })), revision }) as LiveState, 0);
      await new Promise((resolve) => setTimeout(resolve));
    });
  await stream(1);
  return { wrapper, stream };
}

test('a dialog is as old as the click that asked for it, however late it takes the focus', async () => {
  const { wrapper, stream } = await atRevisionOne();
  const { rerender } = render(<button type="button">Edit</button>, { wrapper });
  fireEvent.click(screen.getByText('Edit'));
  await stream(2);
  rerender(
    <div role="dialog">
      <button type="button">Stage</button>
    </div>,
  );
  fireEvent.click(screen.getByText('Stage'));
  expect(takeSeenRevision()).toBe(1);
});

test("what was read from a switch holds the base back from that switch's change until it is read again", async () => {
  const { wrapper, stream } = await atRevisionOne();
  const { result, unmount } = renderHook(() => useReadApart('groups', dpid(1)), { wrapper });
  await result.current(async () => 'groups');
  await stream(2);
  expect(takeSeenRevision()).toBe(2);
  await result.current(() => stream(3, 1));
  expect(takeSeenRevision()).toBe(2);
  await expect(result.current(() => Promise.reject(new Error('away')))).rejects.toThrow();
  expect(takeSeenRevision()).toBe(2);
  await result.current(async () => 'groups');
  expect(takeSeenRevision()).toBe(3);
  await stream(4, 2);
  unmount();
  expect(takeSeenRevision()).toBe(4);
});
