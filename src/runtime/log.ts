import { TokenBuckets } from './token-bucket.ts';

type Write = (details: object, message: string) => void;

/** The part of a structured logger that the controller uses. */
export interface Log {
  readonly info: Write;
  readonly warn: Write;
  readonly error: Write;
}

export const silentLog: Log = { info() {}, warn() {}, error() {} };

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The other side went away in the middle of some work. That is no fault of Weft's, and is reported where it is noticed. */
export class Interrupted extends Error {}

const REPEATS = { rate: 0.1, burst: 10 } as const;
const allowances = new WeakMap<Log, TokenBuckets<string>>();

/** Whether this may be logged again. What recurs with each packet or tick must not fill a disk. */
export function isWorthRepeating(log: Log, key: string): boolean {
  const allowance = allowances.get(log) ?? new TokenBuckets<string>(REPEATS);
  allowances.set(log, allowance);
  return allowance.take(key, Date.now());
}

/** Logs an exception that nothing expected, with its stack. `what` completes "Weft failed to". */
export function logFailure(log: Log, what: string, error: unknown, details?: object): void {
  if (error instanceof Interrupted || !isWorthRepeating(log, `${what} ${messageOf(error)}`)) return;
  const stack = error instanceof Error ? error.stack : undefined;
  log.error({ ...details, error: messageOf(error), stack }, `Weft failed to ${what}`);
}

/** Starts work whose failure, at once or later, must spoil nothing else. */
export function attempt(log: Log, what: string, work: () => unknown, details?: object): void {
  try {
    const result = work();
    if (result instanceof Promise) result.catch((error) => logFailure(log, what, error, details));
  } catch (error) {
    logFailure(log, what, error, details);
  }
}
