import type { ReactElement } from 'react';
import type { Job } from '../../api/v1/contract/jobs.ts';
import { OUTCOME_TONES, outcomeOf } from '../../config/job-state.ts';
import { StateBadge } from '../ui/StateBadge.tsx';

export function JobBadge({ job }: { job: Job }): ReactElement {
  const outcome = outcomeOf(job);
  return <StateBadge state={outcome} tone={OUTCOME_TONES[outcome]} />;
}

/** For the one job that a page is about, whose changes are read out. */
export function JobStatus({ job }: { job: Job }): ReactElement {
  const onTrial = outcomeOf(job) === 'unconfirmed';
  return (
    <span>
      <span role="status" aria-label="Job status">
        {onTrial ? <StateBadge state={job.status} tone={OUTCOME_TONES.unconfirmed} /> : <JobBadge job={job} />}
      </span>
      {onTrial && ', unconfirmed'}
    </span>
  );
}
