import { Badge, Button } from '@mantine/core';
import { IconInbox } from '@tabler/icons-react';
import { lazy, type ReactElement, Suspense, useEffect, useEffectEvent, useState } from 'react';
import type { Job } from '../../api/v1/contract/jobs.ts';
import { ApiError } from '../api/client.ts';
import { useJob } from '../jobs/useJob.ts';
import { type Tray, useTray } from './useTray.ts';

const TrayDrawer = lazy(async () => ({ default: (await import('./TrayDrawer.tsx')).TrayDrawer }));

/**
 * Follows the job that the tray submitted, with the drawer open or not, and also after a reload.
 * Its items leave when it is FINISHED or scheduled; otherwise they are released, to be mended and submitted again.
 */
function useSubmittedJob({ items, remove, put, open }: Tray): [Job | undefined, dismiss: () => void] {
  const running = items.find((item) => item.job)?.job;
  const [ended, setEnded] = useState<string>();
  const { job, error } = useJob(running ?? ended);
  const scheduled = job?.status === 'WAITING' && job.scheduledFor !== undefined;
  const outcome = error instanceof ApiError && error.status === 404 ? 'ERROR' : scheduled ? 'FINISHED' : job?.status;
  const settle = useEffectEvent((finished: boolean) => {
    const submitted = items.filter((item) => item.job === running);
    setEnded(running);
    if (finished) return remove(...submitted.map(({ id }) => id));
    put(submitted.map((item) => ({ ...item, job: undefined })));
    open();
  });
  useEffect(() => {
    if (running && (outcome === 'FINISHED' || outcome === 'ERROR')) settle(outcome === 'FINISHED');
  }, [running, outcome]);
  return [job, () => setEnded(undefined)];
}

export function TrayButton(): ReactElement {
  const tray = useTray();
  const [job, dismiss] = useSubmittedJob(tray);
  const count = tray.items.length;
  return (
    <>
      <Button
        variant={count > 0 ? 'filled' : 'default'}
        color="violet"
        aria-label={`Change tray, ${count} staged`}
        leftSection={<IconInbox size={16} aria-hidden />}
        rightSection={
          count > 0 && (
            <Badge variant="white" color="violet" size="sm" px={6}>
              {count}
            </Badge>
          )
        }
        onClick={tray.open}
      >
        Changes
      </Button>
      {tray.opened && (
        <Suspense>
          <TrayDrawer job={job} onDismissJob={dismiss} />
        </Suspense>
      )}
    </>
  );
}
