import type { Job } from '../../api/v1/contract/jobs.ts';
import { formatDuration } from '../ui/format.ts';

/** From submission, or from the time that it was scheduled for, to the end, once it has ended. */
export function durationOf({ submittedAt, scheduledFor = submittedAt, finishedAt }: Job): string | undefined {
  if (finishedAt === undefined || finishedAt < scheduledFor) return undefined;
  const milliseconds = Math.round(finishedAt - scheduledFor);
  if (milliseconds < 1000) return `${milliseconds} ms`;
  return milliseconds < 60_000 ? `${(milliseconds / 1000).toFixed(1)} s` : formatDuration(milliseconds);
}
