import { expect, test } from 'vitest';
import { HOLD_MS, Recording } from './recording.ts';
import { OUTLETS } from './rows.ts';

const BOUNDS = { seconds: 60, packets: 100_000, bytes: 2 ** 24, snapLength: 65_535 };
const frame = (number: number) => new Uint8Array(new Uint32Array([number, 0, 0, 0]).buffer);
const directionsIn = ({ frames }: Recording) => frames.map(({ direction }) => direction);

test('a flood into all outlets is dropped, whatever the order, and the copy of the same frame stays', () => {
  for (const order of [OUTLETS, OUTLETS.toReversed()]) {
    const recording = new Recording(BOUNDS, () => true);
    for (const outlet of [...order, 'out'] as const) recording.take(outlet, frame(1), 0);
    recording.settle();
    expect(directionsIn(recording)).toEqual(['out']);
  }
});

test('a frame that comes back unchanged, as in a loop, is there twice', () => {
  const recording = new Recording(BOUNDS, () => true);
  for (const outlet of ['out', 'in'] as const) recording.take(outlet, frame(1), 0);
  recording.settle();
  expect(directionsIn(recording)).toEqual(['out', 'in']);
});

test('a stray whose twins were lost hides no frame that comes much later', () => {
  const recording = new Recording(BOUNDS, () => true);
  recording.take('stray', frame(1), 0);
  recording.settle(HOLD_MS);
  recording.take('in', frame(1), 10 * HOLD_MS);
  recording.settle();
  expect(directionsIn(recording)).toEqual(['in']);
});

test('a burst ends it at its bound without waiting for the clock', () => {
  const recording = new Recording({ ...BOUNDS, packets: 500 }, () => true);
  for (let number = 0; number < 10_000; number++) recording.take('in', frame(number), 0);
  expect([recording.frames.length, recording.full]).toEqual([500, 'It reached its limit of 500 packets.']);
});
