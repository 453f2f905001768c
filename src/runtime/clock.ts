import { attempt, type Log } from './log.ts';

export type Cancel = () => void;

/** Time, handed in so that tests can drive it. */
export interface Clock {
  /** Milliseconds since 1970. */
  now(): number;
  after(milliseconds: number, run: () => void): Cancel;
  every(milliseconds: number, run: () => void): Cancel;
  /** Lets waiting input and output have their turn in the middle of long work. */
  breathe(): Promise<void>;
}

export const systemClock: Clock = {
  now: () => Date.now(),
  after(milliseconds, run) {
    const timer = setTimeout(run, milliseconds);
    return () => clearTimeout(timer);
  },
  every(milliseconds, run) {
    const timer = setInterval(run, milliseconds);
    return () => clearInterval(timer);
  },
  breathe: () => new Promise((resolve) => (globalThis.setImmediate ?? setTimeout)(resolve)),
};

/** The same clock, whose timers log what they throw and do not end the process. */
export function guarded(clock: Clock, log: Log): Clock {
  const safely = (run: () => void) => (): void => attempt(log, 'run a timer', run);
  return {
    ...clock,
    after: (delay, run) => clock.after(delay, safely(run)),
    every: (period, run) => clock.every(period, safely(run)),
  };
}

/** `YYYY-MM-DD`, in UTC. */
export function today(clock: Clock): string {
  return new Date(clock.now()).toISOString().slice(0, 10);
}

/** A turn also ends after so many steps, so that work is interrupted where time stands still, as in tests. */
const TURN = { milliseconds: 15, steps: 2000 } as const;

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

/** Visits many items without holding up echoes and requests. */
export async function forEachBreathing<T>(
  clock: Clock,
  items: Iterable<T>,
  visit: (item: T, index: number) => void,
): Promise<void> {
  const breathe = pacer(clock);
  let index = 0;
  for (const item of items) {
    visit(item, index++);
    const breath = breathe();
    if (breath) await breath;
  }
}
