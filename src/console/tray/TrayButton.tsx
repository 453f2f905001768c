import { Badge, Button } from '@mantine/core';
import { IconInbox } from '@tabler/icons-react';
import { lazy, type ReactElement, Suspense } from 'react';
import { useSubmittedJob } from './submission.ts';
import { useTray } from './useTray.ts';

const TrayDrawer = lazy(async () => ({ default: (await import('./TrayDrawer.tsx')).TrayDrawer }));

export function TrayButton(): ReactElement {
  const tray = useTray();
  const [job, dismiss] = useSubmittedJob();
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
