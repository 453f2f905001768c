import { CloseButton, Drawer, Group, Paper, Stack, Text } from '@mantine/core';
import { useLocalStorage } from '@mantine/hooks';
import { skipToken, useQuery } from '@tanstack/react-query';
import { type MouseEvent, type ReactElement, useEffect } from 'react';
import type { Job } from '../../api/v1/contract/jobs.ts';
import { isOver } from '../../config/job-state.ts';
import { useSession } from '../api/session.ts';
import { JobControls } from '../jobs/JobControls.tsx';
import { JobFailure } from '../jobs/JobFailure.tsx';
import { Warnings } from '../jobs/notices.tsx';
import { SwitchResults } from '../jobs/SwitchResults.tsx';
import { useLive, useRevision } from '../live/useLive.ts';
import { useOnChange } from '../switch/useOnChange.ts';
import { JobLink } from '../ui/links.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { PreviewEffect } from './PreviewEffect.tsx';
import { culpritOf, identityOf, previewOf, requestOf } from './preview.ts';
import { StagedItem } from './StagedItem.tsx';
import { SubmitForm } from './SubmitForm.tsx';
import { TrayConflicts, useConflicts } from './TrayConflicts.tsx';
import { useTray } from './useTray.ts';

function Outcome({ job, onDismiss }: { job: Job; onDismiss: () => void }): ReactElement {
  return (
    <Paper component="section" aria-label="Submitted job" withBorder p="xs">
      <Stack gap="xs">
        <Group gap="xs" wrap="nowrap">
          <JobLink id={job.id}>Job {job.id}</JobLink>
          <span role="status" aria-label="Job status">
            <StateBadge state={job.status} />
          </span>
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
            title={job.scheduledFor ? 'The job did not land' : 'The job failed. Your edits are kept below.'}
          />
        )}
        {job.status === 'FINISHED' && <Warnings warnings={job.warnings} />}
        <JobControls job={job} />
        {job.switches.length > 0 && <SwitchResults results={job.switches} />}
      </Stack>
    </Paper>
  );
}

function Review({
  description,
  onDescribe,
}: {
  description: string;
  onDescribe: (text: string) => void;
}): ReactElement {
  const { items } = useTray();
  const running = items.some((item) => item.job);
  const away = useLive('switches').flatMap(({ dpid, state }) => (state === 'up' ? [] : [dpid]));
  const edited = new Set(items.flatMap(({ edits }) => edits.map(({ params }) => params.path.split(',', 1)[0])));
  const takesBack = items.some(({ wholesale }) => wholesale);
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
          <StagedItem key={item.id} item={item} atFault={item.id === culprit?.id} />
        ))}
      </Stack>
      {!running && conflicts.data && inConflict && <TrayConflicts found={conflicts.data} />}
      {!running && !inConflict && (
        <Loaded query={preview} what="the diff">
          {(data) => <PreviewEffect preview={data} culprit={culprit?.label} request={requestOf(items)} />}
        </Loaded>
      )}
      <SubmitForm preview={preview.data} description={description} onDescribe={onDescribe} />
    </>
  );
}

export function TrayDrawer({ job, onDismissJob }: { job: Job | undefined; onDismissJob: () => void }): ReactElement {
  const { items, unsaved, close } = useTray();
  const key = `weft-tray-description:${useSession().user?.name}`;
  const [description, setDescription] = useLocalStorage({ key, defaultValue: '', getInitialValueInEffect: false });
  const accepted = job?.status === 'FINISHED' || (job?.status === 'WAITING' && job.scheduledFor !== undefined);
  const landed = accepted && job.crq === description.trim();
  useEffect(() => {
    if (landed) setDescription('');
  }, [landed, setDescription]);
  const leave = (): void => {
    if (accepted) onDismissJob();
    close();
  };
  const leaveByLink = ({ target }: MouseEvent): void => {
    if (target instanceof Element && target.closest('a')) leave();
  };
  return (
    <Drawer
      opened
      onClose={leave}
      position="right"
      size={680}
      title="Change tray"
      onClick={leaveByLink}
      styles={{ title: { fontWeight: 600 }, body: { paddingBottom: 0 } }}
    >
      <Stack gap="sm" mih="calc(100dvh - 60px)">
        {job && <Outcome job={job} onDismiss={onDismissJob} />}
        {unsaved && <Warnings warnings={['This browser does not let Weft store the tray, so a reload empties it.']} />}
        {items.length > 0 ? (
          <Review description={description} onDescribe={setDescription} />
        ) : (
          <Empty title="Nothing is staged">
            Edits to switches, tenants and domains gather here, and land together as one job.
          </Empty>
        )}
      </Stack>
    </Drawer>
  );
}
