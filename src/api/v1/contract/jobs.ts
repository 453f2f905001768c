import { z } from 'zod';
import { jobSchema } from '../../../config/job.ts';

export { type Job, jobSchema, type SwitchResult, type Violation } from '../../../config/job.ts';
export { changeSchema, type JobChange } from './changes.ts';
export { type Preview, previewSchema } from './preview.ts';

/** `method` is `add`, `delete`, `set` or `multi_job`; see `JobRequest`. */
export const submissionSchema = z.object({
  method: z.string(),
  params: z.record(z.string(), z.unknown()),
  crq: z.string().max(2000).optional(),
  /** Answers with the job's preview, and queues nothing. */
  dry_run: z.boolean().optional(),
  /** An admin's reason to land the job although it breaks guards. */
  override: z.string().trim().min(1).max(2000).optional(),
});

export const jobStatusSchema = z.object({
  status: z.enum([...jobSchema.shape.status.options, 'UNKNOWN', 'DENIED']),
  message: z.string().optional(),
});

export type Submission = z.infer<typeof submissionSchema>;
