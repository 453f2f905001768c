/** Which lines of a job's flows, groups and meters were refused, by Weft or by a switch. */
import { z } from 'zod';

export const MOST_REFUSED_LINES = 1000;
export const LONGEST_REFUSED_TEXT = 500;

const refusedLineSchema = z.object({
  /** Which of the job's edits, counted from 0 through any `multi_job`. */
  step: z.int(),
  /** Of the list, such as `switch:0000000000000001,flows`. */
  path: z.string(),
  /** In the edit's value, from 1, with comments and blank lines; or as the edit's `line_numbers` has it. */
  line: z.int(),
  column: z.int().optional(),
  /** The line's first 500 characters. */
  text: z.string(),
  reason: z.string(),
  /** The switch refused it, which no preview can foresee. */
  bySwitch: z.boolean().optional(),
});

/** The first 1,000 of `total`, in the order of the job. */
export const refusedSchema = z.object({ lines: z.array(refusedLineSchema), total: z.int() });

export type RefusedLine = z.infer<typeof refusedLineSchema>;
export type RefusedLines = z.infer<typeof refusedSchema>;
