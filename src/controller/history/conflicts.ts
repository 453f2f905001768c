/** A job that would overwrite what its author has not seen. */
import { isRule, type Named, narrowed, pathOf } from '../../config/changes.ts';
import { JobError } from '../../config/errors.ts';
import type { Conflict } from '../../config/job.ts';
import type { Value } from '../../config/tree.ts';
import type { Past } from './past.ts';

const MOST_LISTED = 20;

/** A conflict whose other party has yet to be looked up. */
export interface Clash extends Named, Pick<Conflict, 'step' | 'stale'> {
  /** The revision that the step was made against. */
  readonly since: number;
  /** Those that clash, unless the whole entry does. */
  readonly attributes?: readonly string[];
  readonly seen: Value | undefined;
  readonly theirs: Value | undefined;
  readonly mine: Value | undefined;
}

export class ConflictError extends JobError {
  constructor(
    /** The first of `total`. */
    readonly conflicts: readonly Conflict[],
    readonly total: number,
  ) {
    const others = total > 1 ? `; and ${total - 1} more ${total > 2 ? 'conflicts' : 'conflict'}` : '';
    super('', conflicts.slice(0, 1).map(describe).join() + others, 'conflict');
  }
}

export async function refuseClashes(past: Past, clashes: readonly Clash[]): Promise<void> {
  if (clashes.length === 0) return;
  const conflicts = await Promise.all(clashes.slice(0, MOST_LISTED).map((clash) => blame(past, clash)));
  throw new ConflictError(conflicts, clashes.length);
}

async function blame(past: Past, clash: Clash): Promise<Conflict> {
  const { step, stale, since, attributes } = clash;
  const job = await past.lastToChange(clash, since, attributes);
  return {
    step,
    path: isRule(clash) ? clash.parent : pathOf(clash),
    key: isRule(clash) ? clash.name : undefined,
    seen: narrowed(clash.seen, attributes),
    theirs: narrowed(clash.theirs, attributes),
    mine: narrowed(clash.mine, attributes),
    stale,
    user: job?.user,
    job: job?.id,
    at: job?.finishedAt,
  };
}

function describe({ path, seen, theirs, mine, user, job }: Conflict): string {
  const spelled = (value: Value | undefined): string => (value === undefined ? 'nothing' : JSON.stringify(value));
  const verb = theirs === undefined ? 'deleted' : seen === undefined ? 'created' : 'changed';
  const by = job ? `by ${user} in job ${job}` : 'on the switch itself';
  return `${path}: ${verb} meanwhile ${by}; there is now ${spelled(theirs)}, where this job would leave ${spelled(mine)}`;
}
