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

/** What has become of a job. A status alone can mislead: one that was undone stays FINISHED. */
export const OUTCOME_TONES = {
  WAITING: 'busy',
  scheduled: 'busy',
  INPROGRESS: 'busy',
  FINISHED: 'good',
  unconfirmed: 'warning',
  undoing: 'warning',
  'undo failed': 'bad',
  undone: 'warning',
  cancelled: 'neutral',
  ERROR: 'bad',
} as const;

export type Outcome = keyof typeof OUTCOME_TONES;

export function outcomeOf({ status, scheduledFor, cause, confirmation }: Job): Outcome {
  if (status === 'WAITING' && scheduledFor !== undefined) return 'scheduled';
  if (cause === 'cancelled') return 'cancelled';
  if (status !== 'FINISHED' || !confirmation || confirmation.state === 'confirmed') return status;
  if (confirmation.state === 'awaited') return 'unconfirmed';
  return confirmation.state === 'undoing' && confirmation.undo ? 'undo failed' : confirmation.state;
}
