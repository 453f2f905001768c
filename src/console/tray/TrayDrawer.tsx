import { Button, CloseButton, Drawer, Group, Paper, Stack, Text } from '@mantine/core';
import { skipToken, useQuery } from '@tanstack/react-query';
import { type MouseEvent, type ReactElement, useMemo, useState } from 'react';
import type { Job } from '../../api/v1/contract/jobs.ts';
import { isOver, type Outcome, outcomeOf } from '../../config/job-state.ts';
import type { RefusedLines } from '../../config/refused-lines.ts';
import { isMove } from '../../config/request.ts';
import { JobStatus } from '../jobs/JobBadge.tsx';
import { JobControls } from '../jobs/JobControls.tsx';
import { JobFailure } from '../jobs/JobFailure.tsx';
import { Warnings } from '../jobs/notices.tsx';
import { PutBackButton } from '../jobs/PutBackButton.tsx';
import { SwitchResults } from '../jobs/SwitchResults.tsx';
import { useRefusedLines } from '../jobs/useJob.ts';
import { useLive, useRevision } from '../live/useLive.ts';
import { useOnChange } from '../switch/useOnChange.ts';
import { JobLink } from '../ui/links.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { hasOptions } from './options.ts';
import { PreviewEffect } from './PreviewEffect.tsx';
import { culpritOf, identityOf, previewOf, requestOf } from './preview.ts';
import { Reopen } from './Reopen.tsx';
import { StagedItem } from './StagedItem.tsx';
import { SubmitForm } from './SubmitForm.tsx';
import { usePhase } from './submission.ts';
import { TrayConflicts, useConflicts } from './TrayConflicts.tsx';
import { type ReopenProps, type TrayItem, useTray } from './useTray.ts';

const WORTH_PUTTING_BACK: readonly Outcome[] = ['scheduled', 'cancelled', 'ERROR', 'undone'];

function SubmittedJob({ job, onDismiss }: { job: Job; onDismiss: () => void }): ReactElement {
  const isKept = job.status === 'ERROR' && !job.scheduledFor;
  return (
    <Paper component="section" aria-label="Submitted job" withBorder p="xs">
      <Stack gap="xs">
        <Group gap="xs" wrap="nowrap">
          <JobLink id={job.id}>Job {job.id}</JobLink>
          <JobStatus job={job} />
          <Text size="sm" c="dimmed" flex={1} truncate>
            {job.crq}
          </Text>
          {(isOver(job) || job.scheduledFor) && (
            <CloseButton size="sm" aria-label="Dismiss the result" onClick={onDismiss} />
          )}
        </Group>
        {job.status === 'ERROR' && (
          <JobFailure
            job={job}
            title={isKept ? 'The job failed. Your edits are kept below.' : 'The job did not land'}
          />
        )}
        {job.status === 'FINISHED' && <Warnings warnings={job.warnings} />}
        <JobControls job={job} />
        {job.switches.length > 0 && <SwitchResults job={job} />}
        {!isKept && WORTH_PUTTING_BACK.includes(outcomeOf(job)) && (
          <Group gap="xs" justify="flex-end">
            <PutBackButton job={job} />
          </Group>
        )}
      </Stack>
    </Paper>
  );
}

type Reopened = Omit<ReopenProps, 'onClose'>;

/** A switch's refusals come only with a job, since no preview can foresee them. */
function useRefused(items: readonly TrayItem[], foreseen: RefusedLines | undefined): RefusedLines | undefined {
  const last = Math.max(0, ...items.map(({ failedIn }) => Number(failedIn ?? 0)));
  const ofJob = useRefusedLines(last > 0 ? String(last) : undefined);
  return useMemo(() => {
    const bySwitch = ofJob?.lines.filter((line) => line.bySwitch) ?? [];
    if (bySwitch.length === 0) return foreseen;
    return { lines: [...(foreseen?.lines ?? []), ...bySwitch], total: (foreseen?.total ?? 0) + bySwitch.length };
  }, [foreseen, ofJob]);
}

function Review({ onEdit }: { onEdit: (chosen: Reopened) => void }): ReactElement {
  const { items } = useTray();
  const phase = usePhase();
  const running = phase === 'running' || phase === 'in doubt';
  const away = useLive('switches').flatMap(({ dpid, state }) => (state === 'up' ? [] : [dpid]));
  const edited = new Set(items.flatMap(({ edits }) => edits.map(({ params }) => params.path.split(',', 1)[0])));
  const takesBack = items.some(({ wholesale }) => wholesale && !isMove(wholesale));
  const hosts = useLive('hosts').flatMap(({ name, connected, changes }) =>
    takesBack || edited.has(`ovs:${name}`) ? `${name} ${connected} ${changes}` : [],
  );
  const queryKey = ['preview', items.map(identityOf)];
  const preview = useQuery({
    queryKey,
    queryFn: running ? skipToken : ({ signal }) => previewOf(items, signal),
    gcTime: 0,
  });
  useOnChange(`${useRevision()} ${away} ${hosts}`, () => running || preview.refetch(), preview.isFetching);
  const error = preview.data?.error;
  const refused = useRefused(items, preview.data?.refused);
  const conflicts = useConflicts(items, error, preview.dataUpdatedAt);
  const inConflict = conflicts.data !== undefined && conflicts.data.total > 0;
  const { data: culprit } = useQuery({
    queryKey: [...queryKey, error],
    queryFn: error && conflicts.data?.total === 0 ? ({ signal }) => culpritOf(items, error, signal) : skipToken,
    gcTime: 0,
  });
  return (
    <>
      <Stack component="ol" aria-label="Staged edits" gap={6} p={0} m={0} style={{ listStyle: 'none' }}>
        {items.map((item) => (
          <StagedItem
            key={item.id}
            item={item}
            isCulprit={item.id === culprit?.id}
            refused={refused}
            isLocked={running && Boolean(item.job || item.sent)}
            onEdit={() => onEdit({ item, refusal: item.id === culprit?.id ? error : undefined, refused })}
          />
        ))}
      </Stack>
      {!running && conflicts.data && inConflict && <TrayConflicts found={conflicts.data} />}
      {!running && !inConflict && (
        <Loaded query={preview} what="the diff">
          {(data) => <PreviewEffect preview={data} culprit={culprit?.label} request={requestOf(items)} />}
        </Loaded>
      )}
      <SubmitForm preview={running ? undefined : preview.data} phase={phase} />
    </>
  );
}

export function TrayDrawer({ job, onDismissJob }: { job: Job | undefined; onDismissJob: () => void }): ReactElement {
  const { items, options, unsaved, clear, close } = useTray();
  const [reopened, setReopened] = useState<Reopened>();
  const accepted = job?.status === 'FINISHED' || (job?.status === 'WAITING' && job.scheduledFor !== undefined);
  const leave = (): void => {
    if (accepted) onDismissJob();
    close();
  };
  // Escape reaches every open dialog, and is meant for the one in front.
  const leaveUnlessCovered = (): void => {
    if (document.querySelectorAll('[role=dialog][aria-modal=true]').length < 2) leave();
  };
  const leaveByLink = ({ target }: MouseEvent): void => {
    if (target instanceof Element && target.closest('a')) leave();
  };
  return (
    <>
      <Drawer
        opened
        onClose={leaveUnlessCovered}
        position="right"
        size={680}
        title="Change tray"
        onClick={leaveByLink}
        styles={{ title: { fontWeight: 600 }, body: { paddingBottom: 0 } }}
      >
        <Stack gap="sm" mih="calc(100dvh - 60px)">
          {job && <SubmittedJob job={job} onDismiss={onDismissJob} />}
          {unsaved && (
            <Warnings warnings={['This browser does not let Weft store the tray, so a reload empties it.']} />
          )}
          {items.length > 0 ? (
            <Review onEdit={setReopened} />
          ) : (
            <Empty title="Nothing is staged">
              Edits to switches, tenants and domains gather here, and land together as one job.
            </Empty>
          )}
          {items.length === 0 && hasOptions(options) && (
            <Group justify="space-between" wrap="nowrap" py="sm">
              <Text size="sm" c="dimmed">
                The description and options that you gave are kept for the next edits.
              </Text>
              <Button variant="default" flex="none" onClick={() => clear([])}>
                Discard them
              </Button>
            </Group>
          )}
        </Stack>
      </Drawer>
      {reopened && <Reopen {...reopened} onClose={() => setReopened(undefined)} />}
    </>
  );
}
