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

export const violationSchema = z.object({
  guard: z.string(),
  /** What would no longer be so, and why. */
  reason: z.string(),
  /** The packet's way, a line for each hop. */
  trace: z.array(z.string()),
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
  /** Whose fault an ERROR is: the request's (`used`: something else needs what it would take away), a guard's, a switch's refusal, a switch that is away, or Weft's. */
  cause: z.enum(['invalid', 'exists', 'missing', 'used', 'guard', 'refused', 'away', 'internal']).optional(),
  /** An admin's reason to land it although it breaks guards. */
  override: z.string().optional(),
  /** The guards that it would have broken; or, with `override`, did break. */
  violations: z.array(violationSchema).optional(),
  warnings: z.array(z.string()),
  switches: z.array(switchResultSchema),
});

export type Job = z.infer<typeof jobSchema>;
export type SwitchResult = z.infer<typeof switchResultSchema>;
export type Violation = z.infer<typeof violationSchema>;
export type FailureCause = NonNullable<Job['cause']>;

export function isOver(job: Pick<Job, 'status'>): boolean {
  return job.status === 'FINISHED' || job.status === 'ERROR';
}
