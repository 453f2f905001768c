import { expect, test } from 'vitest';
import { type Clock, systemClock } from './clock.ts';
import { forEachInTurns } from './turns.ts';

test('a hundred pieces of long work share one turn, each gets its own, and short work waits for none', async () => {
  let now = 0;
  const clock: Clock = { ...systemClock, now: () => now };
  const done = Array.from({ length: 100 }, () => 0);
  const all = Promise.all(done.map((_, at) => forEachInTurns(clock, Array(100), () => [now++, done[at]++])));
  for (let round = 0; round < 100; round++) {
    const before = now;
    await clock.breathe();
    expect(now - before).toBeLessThanOrEqual(20);
  }
  expect(Math.max(...done)).toBeLessThan(50);
  const before = now;
  await forEachInTurns(clock, [1, 2, 3], () => {});
  expect(now).toBe(before);
  await all;
  expect(new Set(done)).toEqual(new Set([100]));
});
