import { z } from 'zod';
import { conflictSchema, jobSchema } from '../../../config/job.ts';

export { type Conflict, type Job, jobSchema, type SwitchResult, type Violation } from '../../../config/job.ts';
export { changeSchema, type JobChange } from './changes.ts';
export { type Preview, previewSchema } from './preview.ts';

const MAX_CONFIRM_SECONDS = 86_400;
const TIME_EXPECTED = 'expected a time with its zone, such as 2031-05-17T02:00:00Z';
const LOOSE_TIME = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d)(:[\d.]+)? ?(?:Z|([+-]\d\d):?(\d\d)?)$/i;

/** As `date` and databases print it, a time may have a space for the `T`, no seconds, and no colon in its zone. */
function inFull(given: unknown): unknown {
  const parts = typeof given === 'string' && LOOSE_TIME.exec(given.trim());
  if (!parts) return given;
  const [, day, time, seconds = ':00', hours, minutes = '00'] = parts;
  return `${day}T${time}${seconds}${hours ? `${hours}:${minutes}` : 'Z'}`;
}

/** `method` is `add`, `delete`, `set`, `multi_job`, `revert`, `restore` or `import`; see `JobRequest`. */
export const submissionSchema = z.object({
  method: z.string(),
  params: z.record(z.string(), z.unknown()),
  crq: z.string().max(2000).optional(),
  /** Answers with the job's preview, and queues nothing. */
  dry_run: z.boolean().optional(),
  /** An admin's reason to land the job although it breaks guards. */
  override: z.string().trim().min(1).max(2000).optional(),
  /** When it is to run. */
  at: z.preprocess(inFull, z.iso.datetime({ offset: true, error: TIME_EXPECTED })).optional(),
  /** It is undone unless it is confirmed within this many seconds of landing. */
  confirm_within: z.int().min(1).max(MAX_CONFIRM_SECONDS).optional(),
});

/** What keeps a request from landing on config as it is at `revision`: the first of `total`. */
export const conflictsSchema = z.object({ revision: z.int(), conflicts: z.array(conflictSchema), total: z.int() });

export const jobStatusSchema = z.object({
  status: z.enum([...jobSchema.shape.status.options, 'UNKNOWN', 'DENIED']),
  message: z.string().optional(),
});

export type Conflicts = z.infer<typeof conflictsSchema>;
export type Submission = z.infer<typeof submissionSchema>;
