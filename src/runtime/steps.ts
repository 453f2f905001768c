/** Long work as a generator, so that its caller chooses whether others get a turn meanwhile. */
import type { Clock } from './clock.ts';
import { pacer } from './turns.ts';

export interface Progress {
  /** Such as "compiling tenants". */
  readonly step: string;
  readonly done: number;
  readonly total: number;
}

export type Steps<Result = void> = Generator<Progress | undefined, Result>;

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

type Report = (progress: Progress) => void;

export function inTurns<T>(clock: Clock, steps: Steps<T>, report?: Report): Promise<T> {
  return paced(pacer(clock, 0), steps, report);
}

/** With a pacer that has free steps, a small piece of work does not queue behind a large one. */
export async function paced<T>(pause: ReturnType<typeof pacer>, steps: Steps<T>, report?: Report): Promise<T> {
  for (;;) {
    const next = steps.next();
    if (next.done) return next.value;
    const breath = pause();
    if (!breath) continue;
    if (next.value) report?.(next.value);
    await breath;
  }
}
