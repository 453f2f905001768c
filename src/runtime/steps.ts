/** Long work as a generator, so that its caller chooses whether others get a turn meanwhile. */
import type { Clock } from './clock.ts';

export interface Progress {
  /** Such as "compiling tenants". */
  readonly step: string;
  readonly done: number;
  readonly total: number;
}

export type Steps<Result = void> = Generator<Progress | undefined, Result>;

/** A turn also ends after so many steps, so that work is interrupted where time stands still, as in tests. */
const TURN = { milliseconds: 15, steps: 2000 } as const;

/** Gives the items to `visit`, and stops after each. */
export function* each<T>(step: string, items: Iterable<T>, visit: (item: T) => void): Steps {
  yield* eachInSteps(step, items, (item) => [visit(item)]);
}

/** The same, for a visit that has stops of its own. */
export function* eachInSteps<T>(step: string, items: Iterable<T>, visit: (item: T) => Iterable<unknown>): Steps {
  const all = [...items];
  for (const [done, item] of all.entries()) {
    const progress = { step, done, total: all.length };
    for (const _ of visit(item)) yield progress;
  }
}

export function atOnce<T>(steps: Steps<T>): T {
  for (;;) {
    const next = steps.next();
    if (next.done) return next.value;
  }
}

/** Tells long work, which asks after each step, when it should let echoes, requests and other work through. */
export function pacer(clock: Clock): () => Promise<void> | undefined {
  let [since, taken] = [clock.now(), 0];
  return () => {
    if (++taken < TURN.steps && Math.abs(clock.now() - since) < TURN.milliseconds) return undefined;
    return clock.breathe().then(() => {
      [since, taken] = [clock.now(), 0];
    });
  };
}

export async function inTurns<T>(clock: Clock, steps: Steps<T>, report?: (progress: Progress) => void): Promise<T> {
  const pause = pacer(clock);
  for (;;) {
    const next = steps.next();
    if (next.done) return next.value;
    const breath = pause();
    if (!breath) continue;
    if (next.value) report?.(next.value);
    await breath;
  }
}
