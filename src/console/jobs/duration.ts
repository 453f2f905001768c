import type { Job } from '../../api/v1/contract/jobs.ts';
import { formatDuration } from '../ui/format.ts';

/** From submission to the end, once it has ended. */
export function durationOf({ submittedAt, finishedAt }: Job): string | undefined {
  if (finishedAt === undefined) return undefined;
  const milliseconds = Math.round(finishedAt - submittedAt);
  if (milliseconds < 1000) return `${milliseconds} ms`;
  return milliseconds < 60_000 ? `${(milliseconds / 1000).toFixed(1)} s` : formatDuration(milliseconds);
}
