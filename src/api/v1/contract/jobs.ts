import { z } from 'zod';
import { jobSchema, switchResultSchema } from '../../../config/job.ts';

export { type Job, jobSchema, type SwitchResult } from '../../../config/job.ts';

/** `method` is `add`, `delete`, `set` or `multi_job`; see `JobRequest`. */
export const submissionSchema = z.object({
  method: z.string(),
  params: z.record(z.string(), z.unknown()),
  crq: z.string().max(2000).optional(),
});

const value = z.union([z.string(), z.record(z.string(), z.unknown())]);

/** An object's attributes or a rule's text, before and after. A rule's path is that of its list. */
export const changeSchema = z.object({
  path: z.string(),
  before: value.optional(),
  after: value.optional(),
  foreign: z.boolean().optional(),
});

/** What a job would do. Nothing is written. */
export const previewSchema = z.object({
  /** Why it would be ERROR. */
  error: z.string().optional(),
  /** The first 1,000 of `total`. */
  changes: z.array(changeSchema),
  total: z.int(),
  warnings: z.array(z.string()),
  /** The switches whose own rules or settings it changes. */
  switches: z.array(switchResultSchema),
});

export const jobStatusSchema = z.object({
  status: z.enum([...jobSchema.shape.status.options, 'UNKNOWN', 'DENIED']),
  message: z.string().optional(),
});

export type Submission = z.infer<typeof submissionSchema>;
export type JobChange = z.infer<typeof changeSchema>;
export type Preview = z.infer<typeof previewSchema>;
