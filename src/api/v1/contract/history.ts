import { z } from 'zod';
import { changeSchema } from './changes.ts';

/** One page of the `total` changes that lead from one revision to another. */
export const revisionDiffSchema = z.object({
  from: z.int(),
  to: z.int(),
  total: z.int(),
  changes: z.array(changeSchema),
});

export type RevisionDiff = z.infer<typeof revisionDiffSchema>;
