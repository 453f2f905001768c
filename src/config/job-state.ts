/** How far a job has come. Apart from its schema, so that the console's first load needs no zod. */
import type { Job } from './job.ts';

export function isOver(job: Pick<Job, 'status'>): boolean {
  return job.status === 'FINISHED' || job.status === 'ERROR';
}

/** It has landed, and may yet be undone. */
export function isUnconfirmed({ status, confirmation }: Job): boolean {
  return status === 'FINISHED' && (confirmation?.state === 'awaited' || confirmation?.state === 'undoing');
}

/** Something is still to become of it. */
export function isOpen(job: Job): boolean {
  return !isOver(job) || isUnconfirmed(job);
}
