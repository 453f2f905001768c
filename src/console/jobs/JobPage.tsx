import { Pagination, Stack } from '@mantine/core';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import { useParams } from 'react-router';
import type { Job, JobChange } from '../../api/v1/contract/jobs.ts';
import { isOver } from '../../config/job.ts';
import { api } from '../api/client.ts';
import { formatCount } from '../ui/format.ts';
import { Facts, Page, Panel, PanelRow } from '../ui/Page.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { Empty, Failure, Loaded, Loading } from '../ui/states.tsx';
import { WithSwitchNames } from '../ui/switchNames.ts';
import { useUrlState } from '../ui/useUrlState.ts';
import { Ago } from '../ui/values.tsx';
import { Diff } from './Diff.tsx';
import { durationOf } from './duration.ts';
import { Refusal, Warnings } from './notices.tsx';
import { SwitchResults } from './SwitchResults.tsx';
import { useJob } from './useJob.ts';

const PAGE_SIZE = 200;

function Changes({ job }: { job: Job }): ReactElement {
  const [pageText, setPage] = useUrlState('page', '1');
  const pages = Math.ceil((job.changes ?? 0) / PAGE_SIZE);
  const page = Math.max(1, Math.min(pages, Number.parseInt(pageText, 10) || 1));
  const range = { offset: (page - 1) * PAGE_SIZE, limit: PAGE_SIZE };
  const query = useQuery({
    queryKey: ['job', job.id, job.status, range],
    queryFn: ({ signal }) => api.get<JobChange[]>(`/jobs/${job.id}/changes`, range, signal),
    placeholderData: keepPreviousData,
  });
  const pager = pages > 1 && (
    <Pagination size="xs" withControls={false} total={pages} value={page} onChange={(next) => setPage(String(next))} />
  );
  const nothing = job.status === 'ERROR' ? 'A job lands whole or not at all.' : 'All was already as the job asked.';
  return (
    <Panel title="Changes" actions={pager} padded flex={3}>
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

function Report({ job }: { job: Job }): ReactElement {
  const facts = {
    Description: job.crq,
    What: <WithSwitchNames text={job.summary} />,
    Who: job.user,
    Through: job.source,
    Submitted: <Ago at={job.submittedAt} />,
    Took: durationOf(job),
    Changes: job.changes && formatCount(job.changes),
    Revision: job.revision,
  };
  return (
    <>
      {job.status === 'ERROR' && <Refusal title="The job failed">{job.message}</Refusal>}
      <Warnings warnings={job.warnings} />
      <PanelRow>
        <Stack gap={10} flex={2} miw={470} maw={680}>
          <Panel title="Request" padded flex="none" mah="60%">
            <Facts facts={facts} />
          </Panel>
          <Panel title="Switches" padded flex={1}>
            {job.switches.length > 0 ? (
              <SwitchResults results={job.switches} />
            ) : (
              <Empty title="No switch was touched" />
            )}
          </Panel>
        </Stack>
        <Changes job={job} />
      </PanelRow>
    </>
  );
}

export function JobPage(): ReactElement {
  const { id = '' } = useParams();
  const { job, error } = useJob(id);
  const status = job && (
    <span role="status" aria-label="Job status">
      <StateBadge state={job.status} />
    </span>
  );
  return (
    <Page title={`Job ${id}`} parent={{ title: 'Jobs', to: '/jobs' }} summary={status}>
      {job ? <Report key={job.id} job={job} /> : error ? <Failure error={error} /> : <Loading what="the job" />}
    </Page>
  );
}
