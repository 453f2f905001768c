/** A job's record, as it is stored and shown. */
import { z } from 'zod';

export const JOB_STATUSES = ['WAITING', 'INPROGRESS', 'FINISHED', 'ERROR'] as const;

export const switchResultSchema = z.object({
  dpid: z.string(),
  /** `away`: reached when it returns. `undone`: it holds what it held before the job. */
  state: z.enum(['pending', 'confirmed', 'away', 'refused', 'undone']),
  added: z.int(),
  changed: z.int(),
  removed: z.int(),
  reason: z.string().optional(),
});

export const jobSchema = z.object({
  /** A decimal number, from one counter. */
  id: z.string(),
  status: z.enum(JOB_STATUSES),
  user: z.string(),
  /** The API that it came through: `v1`, `netspoc`, `ofctl`, `pf6800`; or `weft` for Weft's own. */
  source: z.string(),
  /** The submitter's description. */
  crq: z.string().optional(),
  /** What it asks for, in a line. */
  summary: z.string(),
  /** Milliseconds since 1970. */
  submittedAt: z.number(),
  finishedAt: z.number().optional(),
  revision: z.int().optional(),
  /** How many config entries and foreign rules it changed. */
  changes: z.int().optional(),
  /** Why it is ERROR. */
  message: z.string().optional(),
  /** Whose fault an ERROR is: the request's (`used`: something else needs what it would take away), a switch's refusal, a switch that is away, or Weft's. */
  cause: z.enum(['invalid', 'exists', 'missing', 'used', 'refused', 'away', 'internal']).optional(),
  warnings: z.array(z.string()),
  switches: z.array(switchResultSchema),
});

export type Job = z.infer<typeof jobSchema>;
export type SwitchResult = z.infer<typeof switchResultSchema>;
export type FailureCause = NonNullable<Job['cause']>;

export function isOver(job: Pick<Job, 'status'>): boolean {
  return job.status === 'FINISHED' || job.status === 'ERROR';
}
