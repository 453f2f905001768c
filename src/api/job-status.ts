import { isOver, type Job } from '../config/job.ts';

const KEPT_MS = 7 * 86_400_000;

export interface JobStatus {
  readonly status: Job['status'] | 'UNKNOWN' | 'DENIED';
  readonly message?: string;
}

/** Anyone may see that a job is under way. Its outcome is for its submitter alone, and for seven days. */
export function statusFor(job: Job | undefined, asker: string, now: number): JobStatus {
  if (!job) return { status: 'UNKNOWN' };
  if (!isOver(job)) return { status: job.status };
  if (now - (job.finishedAt ?? job.submittedAt) > KEPT_MS) return { status: 'UNKNOWN' };
  return job.user === asker ? { status: job.status, message: job.message } : { status: 'DENIED' };
}
