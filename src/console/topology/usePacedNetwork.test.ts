import { expect, test } from 'vitest';
import type { Patches } from '../../api/v1/contract/events.ts';
import type { Live } from '../live/cache.ts';
import { aSwitch, snapshot } from '../live/network.testkit.ts';
import { reduce } from '../live/reducer.ts';
import { MANY_SWITCHES } from './folding.ts';
import { PACE_MS, pacer } from './usePacedNetwork.ts';

/** Gives the first switch, as the map is told of it after each event. */
function follow(switches: number, moving = { current: false }) {
  const paced = pacer(moving);
  let state = reduce(undefined, snapshot(...Array.from({ length: switches }, (_, index) => aSwitch(index + 1))));
  const hear = (at: number, fields?: object, stale = false) => {
    const patches: Patches = fields ? { switches: { put: [aSwitch(1, fields)], removed: [] } } : {};
    state = reduce(state, { type: 'patch', sequence: (state?.sequence ?? 0) + 1, at, revision: 1, patches });
    return paced({ ...state, heardAt: at, clockOffset: 0, stale } as Live).switches[0];
  };
  hear(0);
  return hear;
}

test('a small map follows every event', () => {
  expect(follow(MANY_SWITCHES)(1, { bitRate: 5 })?.bitRate).toBe(5);
});

test('a large map gets load with a later heartbeat, and a fault at once', () => {
  const hear = follow(MANY_SWITCHES + 1);
  expect(hear(1, { bitRate: 5 })?.bitRate).toBe(0);
  expect(hear(PACE_MS)?.bitRate).toBe(5);
  expect(hear(PACE_MS + 1, { state: 'away' })?.state).toBe('away');
});

test('load waits for a moving view, unless the stream is lost and nothing would bring it later', () => {
  const hear = follow(MANY_SWITCHES + 1, { current: true });
  expect(hear(5 * PACE_MS, { bitRate: 5 })?.bitRate).toBe(0);
  expect(hear(5 * PACE_MS, undefined, true)?.bitRate).toBe(5);
});
