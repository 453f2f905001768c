/** The guide's errors: its status codes (1.2.5), and its common messages (1.2.4) followed by the cause. */
import { HTTPException } from 'hono/http-exception';
import type { FailureCause } from '../../config/job.ts';

const ANSWERS = {
  invalid: [400, 'Invalid argument.'],
  exists: [422, 'Already exists.'],
  missing: [500, 'No Entry.'],
  used: [500, 'Operation Canceled.'],
  guard: [500, 'Operation Canceled.'],
  conflict: [500, 'Operation Canceled.'],
  cancelled: [500, 'Operation Canceled.'],
  refused: [500, 'Operation Canceled.'],
  away: [500, 'Host is down.'],
  internal: [500, 'Internal error.'],
} as const satisfies Record<FailureCause, unknown>;

export class Failure extends HTTPException {
  constructor(
    readonly failure: FailureCause,
    readonly reason: string,
  ) {
    const [status, message] = ANSWERS[failure];
    super(status, { message: `${message} (${reason})` });
  }
}

export function check(holds: unknown, reason: string): asserts holds {
  if (!holds) throw new Failure('invalid', reason);
}

export function found<T>(value: T | undefined, what: string): T {
  if (value === undefined) throw new Failure('missing', `there is no ${what}`);
  return value;
}

export function named<T extends { readonly name: string }>(items: readonly T[], name: string, kind: string): T {
  return found(
    items.find((item) => item.name === name),
    `${kind} named '${name}'`,
  );
}

export function pf6800ErrorText(message: string): string {
  return `*** Error: ${message}\n`;
}
