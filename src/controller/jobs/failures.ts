import { JobError } from '../../config/errors.ts';
import { InexpressibleError } from '../../openflow/wire/index.ts';
import { type Log, messageOf } from '../../runtime/log.ts';
import { ConnectionLost, Refused } from '../switches/connection.ts';

/** What a job's submitter is told. Anything unforeseen is logged as well. */
export function asJobError(error: unknown, log: Log): JobError {
  if (error instanceof JobError) return error;
  if (error instanceof ConnectionLost) return new JobError('', `a switch went away: ${error.message}`, 'away');
  if (error instanceof Refused || error instanceof InexpressibleError)
    return new JobError('', error.message, 'refused');
  log.error({ error: error instanceof Error ? error.stack : error }, 'a job failed unexpectedly');
  return new JobError('', messageOf(error), 'internal');
}

/** Objects do not fit together. A job on another object may mend that. */
export class Misfit extends JobError {}
