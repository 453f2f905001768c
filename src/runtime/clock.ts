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

export function sleep(clock: Clock, milliseconds: number): Promise<void> {
  return new Promise((resolve) => clock.after(milliseconds, resolve));
}

/** `YYYY-MM-DD`, in UTC. */
export function today(clock: Clock): string {
  return new Date(clock.now()).toISOString().slice(0, 10);
}
