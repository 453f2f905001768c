import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { systemClock as clock } from '../../runtime/clock.ts';
import { OpenStreams } from '../access/open-streams.ts';
import { feeds, listenTo } from './feed.ts';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

async function fiftyListeners() {
  const teller = { advance: vi.fn(() => ['news']), opening: () => ['opening'] };
  const stillAllowed = vi.fn(async () => true);
  const [subscribe, streams] = [feeds(clock, 100)('one', () => teller), new OpenStreams(clock)];
  const readers = Array.from({ length: 50 }, () =>
    streams.watch(listenTo(clock, [subscribe]), 'the same link', stillAllowed).getReader(),
  );
  await vi.advanceTimersByTimeAsync(0);
  teller.advance.mockClear();
  return { teller, stillAllowed, readers };
}

test('listeners that come together are all opened before the next tick', async () => {
  const { readers } = await fiftyListeners();
  const openings = await Promise.all(readers.map(async (reader) => (await reader.read()).value));
  expect(new Set(openings.map((bytes) => new TextDecoder().decode(bytes)))).toEqual(new Set(['opening']));
  await Promise.all(readers.map((reader) => reader.cancel()));
});

test('news and credentials are looked at once for all listeners, and no more when they have gone', async () => {
  const { teller, stillAllowed, readers } = await fiftyListeners();
  await vi.advanceTimersByTimeAsync(2000);
  expect([teller.advance.mock.calls.length, stillAllowed.mock.calls.length]).toEqual([20, 1]);
  await Promise.all(readers.map((reader) => reader.cancel()));
  await vi.advanceTimersByTimeAsync(0);
  expect(vi.getTimerCount()).toBe(0);
});

test('a listener that stays behind is dropped, however little it is sent', async () => {
  const { readers } = await fiftyListeners();
  const fates = Promise.allSettled(readers.map(({ closed }) => closed));
  await vi.advanceTimersByTimeAsync(31_000);
  expect(new Set((await fates).map(({ status }) => status))).toEqual(new Set(['rejected']));
  expect(vi.getTimerCount()).toBe(0);
});
