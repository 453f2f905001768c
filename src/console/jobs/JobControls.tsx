import { Button, Group } from '@mantine/core';
import { IconCalendarTime, IconHourglass } from '@tabler/icons-react';
import { useMutation } from '@tanstack/react-query';
import { lazy, type ReactElement, type ReactNode, Suspense, useState } from 'react';
import type { Job } from '../../api/v1/contract/jobs.ts';
import { isUnconfirmed } from '../../config/job-state.ts';
import { api } from '../api/client.ts';
import { useLive } from '../live/useLive.ts';
import { useNow } from '../live/useNow.ts';
import { formatDuration, formatTime } from '../ui/format.ts';
import { JobLink } from '../ui/links.tsx';
import classes from './JobControls.module.css';
import { useMayDecide } from './useJob.ts';

const MoveJobDialog = lazy(async () => ({ default: (await import('./MoveJobDialog.tsx')).MoveJobDialog }));

const LABELS = { confirm: 'Confirm', undo: 'Undo now', cancel: 'Cancel job' };

interface ActionsProps {
  job: Job;
  verbs: readonly (keyof typeof LABELS)[];
  children?: ReactNode;
}

function Actions({ job, verbs, children }: ActionsProps): ReactElement | null {
  const act = useMutation({
    mutationFn: (verb: keyof typeof LABELS) => api(`POST /jobs/{id}/${verb}`, { id: job.id }),
  });
  if (!useMayDecide(job)) return null;
  return (
    <Group gap={8}>
      {act.error && <strong role="alert">{act.error.message}</strong>}
      {children}
      {verbs.map((verb) => (
        <Button
          key={verb}
          variant={verb === 'confirm' ? 'filled' : 'default'}
          disabled={act.isPending}
          onClick={() => act.mutate(verb)}
        >
          {LABELS[verb]}
        </Button>
      ))}
    </Group>
  );
}

/** `4:05`. `useNow` runs up to two seconds behind, and a countdown must never promise more time than there is. */
function timeLeft(deadline: number, now: number): string {
  const seconds = Math.max(0, Math.floor((deadline - now) / 1000) - 1);
  return `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, '0')}`;
}

function Unconfirmed({ job }: { job: Job }): ReactElement {
  const { deadline = 0, state, undo } = job.confirmation ?? {};
  const left = useNow((now) => (state === 'awaited' && now < deadline ? timeLeft(deadline, now) : ''));
  return (
    <section aria-label={`Job ${job.id} awaits confirmation`} className={classes.bar}>
      <IconHourglass size={18} aria-hidden />
      <p>
        <JobLink id={job.id}>Job {job.id}</JobLink> of {job.user}
        {job.crq && ` (${job.crq.slice(0, 80)})`}{' '}
        {left ? (
          <>
            will be undone in <strong role="timer">{left}</strong> unless it is confirmed.
          </>
        ) : undo ? (
          <>
            was not confirmed, but <JobLink id={undo}>its undo failed</JobLink>. Weft keeps trying.
          </>
        ) : (
          'was not confirmed, and is being undone.'
        )}
      </p>
      {(left || undo) && <Actions job={job} verbs={['confirm', 'undo']} />}
    </section>
  );
}

function Waiting({ job }: { job: Job }): ReactElement {
  const { scheduledFor } = job;
  const [moving, setMoving] = useState(false);
  const text = useNow((now) =>
    scheduledFor
      ? `Scheduled for ${formatTime(scheduledFor)}, in ${formatDuration(scheduledFor - now)}.`
      : 'Waiting for the jobs before it.',
  );
  return (
    <section aria-label={`Job ${job.id} is waiting`} className={classes.bar}>
      <IconCalendarTime size={18} aria-hidden />
      <p>{text}</p>
      {job.source !== 'weft' && (
        <Actions job={job} verbs={['cancel']}>
          <Button variant="default" onClick={() => setMoving(true)}>
            Move to another time
          </Button>
        </Actions>
      )}
      <Suspense>{moving && <MoveJobDialog job={job} onClose={() => setMoving(false)} />}</Suspense>
    </section>
  );
}

/** What is still to become of a job, and what its submitter or an admin can do about it. */
export function JobControls({ job }: { job: Job }): ReactElement | null {
  if (isUnconfirmed(job)) return <Unconfirmed job={job} />;
  return job.status === 'WAITING' ? <Waiting job={job} /> : null;
}

export function UnconfirmedBanner(): ReactElement | null {
  const jobs = useLive('jobs').filter(isUnconfirmed);
  if (jobs.length === 0) return null;
  return (
    <div className={classes.banner}>
      {jobs.map((job) => (
        <Unconfirmed key={job.id} job={job} />
      ))}
    </div>
  );
}
