import { z } from 'zod';

const value = z.union([z.string(), z.record(z.string(), z.unknown())]);

/** An object's attributes or a rule's text, before and after. A rule's path is that of its list. */
export const changeSchema = z.object({
  path: z.string(),
  before: value.optional(),
  after: value.optional(),
  foreign: z.boolean().optional(),
});

export type JobChange = z.infer<typeof changeSchema>;
