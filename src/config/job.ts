/** A job's record, as it is stored and shown. */
import { z } from 'zod';
import { refusedSchema } from './refused-lines.ts';

export { isOpen, isOver, isUnconfirmed } from './job-state.ts';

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

/** A packet that shows a finding, as it comes to the switch that it enters by. */
export const witnessSchema = z.object({
  dpid: z.string(),
  /** In flow syntax, with its `in_port`. */
  packet: z.string(),
  /** The whole frame, in hexadecimal. */
  frame: z.string(),
  /** Its length in bytes, if `packet` alone may stand for a shorter frame. */
  length: z.int().optional(),
});

/** What decides a packet's fate. */
export const culpritSchema = z.object({
  /** The object, such as a filter's entry, a service's rule or a vRouter. The reason has this path in its text. */
  path: z.string().optional(),
  /** The switch, and there the table and the flow that it matched. */
  dpid: z.string().optional(),
  table: z.int().optional(),
  flow: z.string().optional(),
});

export const violationSchema = z.object({
  guard: z.string(),
  /** What would no longer be so, and why. */
  reason: z.string(),
  /** The packet's way, a line for each hop. */
  trace: z.array(z.string()),
  witness: witnessSchema.optional(),
  culprit: culpritSchema.optional(),
});

export const valueSchema = z.union([z.string(), z.record(z.string(), z.unknown())]);

/** An entry that a job would overwrite, and that has changed since its author saw it. A missing value is no entry. */
export const conflictSchema = z.object({
  /** Which of the job's edits, counted from 0 through any `multi_job`. */
  step: z.int(),
  /** A rule's is that of its list. */
  path: z.string(),
  /** A rule's identity. */
  key: z.string().optional(),
  seen: valueSchema.optional(),
  theirs: valueSchema.optional(),
  mine: valueSchema.optional(),
  /** The edit no longer applies as it stands: what it would add exists, or what it would change is gone. */
  stale: z.boolean().optional(),
  /** Who changed it. None if it was changed on the switch itself. */
  user: z.string().optional(),
  job: z.string().optional(),
  at: z.number().optional(),
});

const confirmationSchema = z.object({
  /** Seconds from `finishedAt`. */
  within: z.number(),
  deadline: z.number().optional(),
  /** `undoing`: its undo has been asked for, or has failed and will be tried again. */
  state: z.enum(['awaited', 'confirmed', 'undoing', 'undone']),
  /** Who confirmed it, or had it undone before the deadline. */
  by: z.string().optional(),
  /** The job that undid it, or last tried to. */
  undo: z.string().optional(),
});

export const jobSchema = z.object({
  /** A decimal number, from one counter. */
  id: z.string(),
  status: z.enum(JOB_STATUSES),
  user: z.string(),
  /** The API that it came through: `v1`, `netspoc`, `ofctl`, `pf6800`, `flowvisor`; or `weft` for Weft's own. */
  source: z.string(),
  /** The submitter's description. */
  crq: z.string().optional(),
  /** What it asks for, in a line. */
  summary: z.string(),
  /** Milliseconds since 1970. */
  submittedAt: z.number(),
  /** It is WAITING until then. */
  scheduledFor: z.number().optional(),
  finishedAt: z.number().optional(),
  revision: z.int().optional(),
  /** How many config entries and foreign rules it changed. */
  changes: z.int().optional(),
  /** Why it is ERROR. */
  message: z.string().optional(),
  /** Whose fault an ERROR is: the request's (`used`: something else needs what it would take away), a guard's, another's change, whoever cancelled it, a switch's refusal, a switch that is away, or Weft's. */
  cause: z
    .enum(['invalid', 'exists', 'missing', 'used', 'guard', 'conflict', 'cancelled', 'refused', 'away', 'internal'])
    .optional(),
  /** An admin's reason to land it although it breaks guards. */
  override: z.string().optional(),
  /** The guards that it would have broken; or, with `override`, did break. */
  violations: z.array(violationSchema).optional(),
  /** The first 20, with the cause `conflict`. */
  conflicts: z.array(conflictSchema).optional(),
  /** The lines of rules that Weft or a switch refused. Lists of jobs leave them out. */
  refused: refusedSchema.optional(),
  /** The seconds that were asked for. They stay on record if it fails, which `confirmation` does not. */
  confirmWithin: z.number().optional(),
  /** The `Idempotency-Key` that it came with, and a digest of that request without its secrets. */
  idempotency: z.object({ key: z.string(), digest: z.string() }).optional(),
  /** It is undone unless it is confirmed in time. */
  confirmation: confirmationSchema.optional(),
  /** While it is INPROGRESS for long enough to tell: what it is doing, such as `compiling tenants`, and how far that is. */
  progress: z.object({ step: z.string(), done: z.int(), total: z.int() }).optional(),
  warnings: z.array(z.string()),
  switches: z.array(switchResultSchema),
});

export function asListed(job: Job): Job {
  return job.refused ? { ...job, refused: undefined } : job;
}

export type Job = z.infer<typeof jobSchema>;
export type SwitchResult = z.infer<typeof switchResultSchema>;
export type Violation = z.infer<typeof violationSchema>;
export type Witness = z.infer<typeof witnessSchema>;
export type Culprit = z.infer<typeof culpritSchema>;
export type Conflict = z.infer<typeof conflictSchema>;
export type Confirmation = z.infer<typeof confirmationSchema>;
export type FailureCause = NonNullable<Job['cause']>;
