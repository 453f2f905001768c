import { z } from 'zod';
import { switchResultSchema, violationSchema } from '../../../config/job.ts';
import { changeSchema } from './changes.ts';

/** What a job would do. Nothing is written. */
export const previewSchema = z.object({
  /** Why it would be ERROR. */
  error: z.string().optional(),
  /** The first 1,000 of `total`. */
  changes: z.array(changeSchema),
  total: z.int(),
  /** The guards that it would break. The job would then be ERROR, unless it has `override`. */
  violations: z.array(violationSchema),
  warnings: z.array(z.string()),
  /** The switches whose own rules or settings it changes. */
  switches: z.array(switchResultSchema),
});

export type Preview = z.infer<typeof previewSchema>;
