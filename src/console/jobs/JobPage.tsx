import { Progress, Stack, Text } from '@mantine/core';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import { useParams } from 'react-router';
import type { Job } from '../../api/v1/contract/jobs.ts';
import { isOver, outcomeOf } from '../../config/job-state.ts';
import { api } from '../api/client.ts';
import { RefusedList } from '../flows/StagedRules.tsx';
import { RevertButton } from '../history/buttons.tsx';
import { useRevision } from '../live/useLive.ts';
import { Violations } from '../preview/Violations.tsx';
import { PreviewEffect } from '../tray/PreviewEffect.tsx';
import { formatCount, formatTime, plural } from '../ui/format.ts';
import { JobLink, TextLink } from '../ui/links.tsx';
import { Facts, Page, Panel, PanelRow } from '../ui/Page.tsx';
import { Empty, Failure, Loaded, Loading } from '../ui/states.tsx';
import { WithSwitchNames } from '../ui/switchNames.ts';
import { withQuery } from '../ui/urls.ts';
import { Ago } from '../ui/values.tsx';
import { ConflictView } from './ConflictView.tsx';
import { Diff } from './Diff.tsx';
import { durationOf } from './duration.ts';
import { JobStatus } from './JobBadge.tsx';
import { JobControls } from './JobControls.tsx';
import { JobFailure } from './JobFailure.tsx';
import { Warnings } from './notices.tsx';
import { PutBackButton } from './PutBackButton.tsx';
import { SwitchResults } from './SwitchResults.tsx';
import { useJob, useRefusedLines } from './useJob.ts';
import { usePages } from './usePages.tsx';

function Changes({ job }: { job: Job }): ReactElement {
  const { range, pager } = usePages(job.changes);
  const query = useQuery({
    queryKey: ['job', job.id, job.status, range],
    queryFn: ({ signal }) => api('GET /jobs/{id}/changes', { id: job.id, query: range }, signal),
    placeholderData: keepPreviousData,
  });
  const nothing = job.status === 'ERROR' ? 'A job lands whole or not at all.' : 'All was already as the job asked.';
  return (
    <Panel title={outcomeOf(job) === 'undone' ? 'Changes, all undone' : 'Changes'} actions={pager} padded flex={3}>
      <Loaded query={query} what="the changes">
        {(changes) => {
          if (changes.length > 0) return <Diff changes={changes} />;
          return isOver(job) ? (
            <Empty title="Nothing changed">{nothing}</Empty>
          ) : (
            <Empty title="The job has not ended yet" />
          );
        }}
      </Loaded>
    </Panel>
  );
}

function Intent({ job }: { job: Job }): ReactElement {
  const query = useQuery({
    queryKey: ['job', job.id, 'preview', useRevision()],
    queryFn: ({ signal }) => api('GET /jobs/{id}/preview', { id: job.id }, signal),
    placeholderData: keepPreviousData,
  });
  return (
    <Panel title="If it ran now" padded flex={3}>
      <Loaded query={query} what="the preview">
        {(preview) => <PreviewEffect preview={preview} />}
      </Loaded>
    </Panel>
  );
}

function confirmationOf({ confirmation, confirmWithin }: Job): ReactElement | undefined {
  if (!confirmation) return confirmWithin ? <>Asked for, within {confirmWithin} s of landing</> : undefined;
  const { state, within, by, undo } = confirmation;
  const undoJob = undo && <JobLink id={undo}>job {undo}</JobLink>;
  if (state === 'confirmed') return <>Confirmed by {by}</>;
  if (state === 'awaited') return <>Needed within {within} s of landing</>;
  if (state === 'undoing') return <>Not given; it is being undone {undoJob && <>(last tried in {undoJob})</>}</>;
  return (
    <>
      {by ? `Withheld by ${by}` : 'Not given in time'}; undone in {undoJob}
    </>
  );
}

function Headway({ step, done, total }: NonNullable<Job['progress']>): ReactElement {
  const words = `${step}: ${formatCount(done)} of ${formatCount(total)}`;
  return (
    <Stack gap={4} flex="none">
      <Text size="sm">Now {words}</Text>
      <Progress value={(100 * done) / total} aria-label={words} />
    </Stack>
  );
}

function Report({ job }: { job: Job }): ReactElement {
  const confirmation = confirmationOf(job);
  const refused = useRefusedLines(job.status === 'ERROR' ? job.id : undefined);
  const facts = {
    Description: job.crq,
    What: <WithSwitchNames text={job.summary} />,
    Who: job.user,
    Through: job.source,
    Submitted: <Ago at={job.submittedAt} />,
    'Scheduled for': job.scheduledFor && formatTime(job.scheduledFor),
    Took: durationOf(job),
    Changes: job.changes && formatCount(job.changes) + (outcomeOf(job) === 'undone' ? ', undone' : ''),
    Revision: job.changes ? (
      <TextLink to={withQuery('/history', { to: String(job.revision) })}>{job.revision}</TextLink>
    ) : (
      job.revision
    ),
    Confirmation: confirmation && <Text inherit>{confirmation}</Text>,
    'Guards overridden': job.override,
  };
  return (
    <>
      {job.status === 'ERROR' && (
        <JobFailure job={job} title={job.cause === 'cancelled' ? 'The job did not run' : 'The job failed'} />
      )}
      {job.status === 'WAITING' && <JobControls job={job} />}
      {job.progress && <Headway {...job.progress} />}
      <Warnings warnings={job.warnings} />
      <PanelRow>
        <Stack gap={10} flex={2} miw={{ sm: 380, md: 470 }} maw={680}>
          <Panel title="Request" padded flex="none" mah={{ sm: '60%' }}>
            <Facts facts={facts} />
          </Panel>
          {job.violations && job.violations.length > 0 && (
            <Panel
              title={job.status === 'FINISHED' ? 'Guards that it broke' : 'Guards that it would break'}
              padded
              flex={2}
            >
              <Violations violations={job.violations} />
            </Panel>
          )}
          <Panel title="Switches" padded flex={1}>
            {job.switches.length > 0 ? (
              <SwitchResults job={job} />
            ) : (
              <Empty title={isOver(job) ? 'No switch was touched' : 'No switch has a result yet'} />
            )}
          </Panel>
        </Stack>
        {job.conflicts ? (
          <Panel title="Conflicts" padded flex={3}>
            {job.conflicts.map((conflict) => (
              <ConflictView
                key={`${conflict.step} ${conflict.path} ${conflict.key}`}
                conflict={conflict}
                mine="This job"
              />
            ))}
          </Panel>
        ) : refused ? (
          <Panel title={plural(refused.total, 'refused line')} padded flex={3}>
            <RefusedList lines={refused.lines} numbered />
          </Panel>
        ) : job.status === 'WAITING' && job.scheduledFor ? (
          <Intent job={job} />
        ) : (
          <Changes job={job} />
        )}
      </PanelRow>
    </>
  );
}

export function JobPage(): ReactElement {
  const { id = '' } = useParams();
  const { job, error } = useJob(id);
  const actions = job && (
    <>
      <PutBackButton key={job.id} job={job} />
      <RevertButton job={job} />
    </>
  );
  return (
    <Page
      title={`Job ${id}`}
      parent={{ title: 'Jobs', to: '/jobs' }}
      summary={job && <JobStatus job={job} />}
      actions={actions}
    >
      {job ? <Report key={job.id} job={job} /> : error ? <Failure error={error} /> : <Loading what="the job" />}
    </Page>
  );
}
