import { closest, distance } from 'fastest-levenshtein';
import type { z } from 'zod';
import type { FailureCause } from './job.ts';
import './plain-words.ts';

/** Why a job cannot land: the place, then the cause. */
export class JobError extends Error {
  override readonly name = 'JobError';

  constructor(
    readonly place: string,
    readonly reason: string,
    readonly failure: FailureCause = 'invalid',
  ) {
    super(place ? `${place}: ${reason}` : reason);
  }
}

export function unknownWord(what: string, word: string, known: readonly string[]): string {
  if (known.length === 0) return `unknown ${what} '${word}'; there is none here`;
  const near = closest(word, known);
  const hint = distance(word, near) <= 2 ? `did you mean '${near}'?` : `expected one of ${known.join(', ')}`;
  return `unknown ${what} '${word}'; ${hint}`;
}

export function parseAt<T>(place: string, schema: z.ZodType<T>, value: unknown): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  const reason = issue?.message ?? 'invalid';
  throw new JobError([place, ...(issue?.path ?? [])].filter((step) => step !== '').join(','), reason);
}

/** `a, b, c and 4 more`. */
export function someOf(names: readonly string[], separator = ', ', most = 3): string {
  return names.slice(0, most).join(separator) + (names.length > most ? ` and ${names.length - most} more` : '');
}
