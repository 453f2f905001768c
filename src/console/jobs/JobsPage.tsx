import { Autocomplete, NativeSelect, Text } from '@mantine/core';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { type ReactElement, useState } from 'react';
import { useNavigate } from 'react-router';
import type { Job } from '../../api/v1/contract/jobs.ts';
import { JOB_STATUSES } from '../../config/job.ts';
import { api } from '../api/client.ts';
import { useLive, useLiveIndex } from '../live/useLive.ts';
import { type Column, DataTable } from '../ui/DataTable.tsx';
import { formatCount, plural } from '../ui/format.ts';
import { JobLink, SwitchLink } from '../ui/links.tsx';
import { OlderPages } from '../ui/OlderPages.tsx';
import { Page, Panel } from '../ui/Page.tsx';
import { PageTabs } from '../ui/PageTabs.tsx';
import { plainRefusal } from '../ui/plainRefusal.ts';
import { Empty, Loaded } from '../ui/states.tsx';
import { useSwitchNaming } from '../ui/switchNames.ts';
import { urlOf } from '../ui/urls.ts';
import { useSetUrlState, useUrlState } from '../ui/useUrlState.ts';
import { Ago } from '../ui/values.tsx';
import { Checkpoints } from './Checkpoints.tsx';
import { durationOf } from './duration.ts';
import { JobBadge } from './JobBadge.tsx';

const PAGE_SIZE = 50;

function What({ job }: { job: Job }): ReactElement {
  const named = useSwitchNaming();
  const detail = named(job.message ? plainRefusal(job.message) : job.crq ? job.summary : '');
  return (
    <span title={[job.crq, job.summary, job.message].filter(Boolean).join('\n')}>
      {job.crq || named(job.summary)}
      <Text span inherit c={job.message ? 'red' : 'dimmed'} ml="xs">
        {detail}
      </Text>
    </span>
  );
}

function Switches({ job: { switches } }: { job: Job }): ReactElement | string {
  const [first] = switches;
  if (switches.length > 1) return plural(switches.length, 'switch', 'switches');
  return first ? <SwitchLink dpid={first.dpid} /> : '';
}

const COLUMNS: Column<Job>[] = [
  { title: 'Job', width: 72, grow: 0, cell: ({ id }) => <JobLink id={id} /> },
  { title: 'Status', width: 135, grow: 0, cell: (job) => <JobBadge job={job} /> },
  { title: 'When', width: 95, grow: 0, cell: ({ submittedAt }) => <Ago at={submittedAt} /> },
  {
    title: 'Who',
    width: 110,
    grow: 0,
    cell: ({ user, source }) => (source === 'v1' || source === user ? user : `${user} · ${source}`),
  },
  { title: 'What', width: 240, phone: 'lead', cell: (job) => <What job={job} /> },
  { title: 'Switches', width: 115, phone: 'hidden', grow: 0, cell: (job) => <Switches job={job} /> },
  {
    title: 'Changes',
    width: 80,
    phone: 'hidden',
    grow: 0,
    numeric: true,
    cell: ({ changes }) => formatCount(changes ?? 0),
  },
  { title: 'Took', width: 80, phone: 'hidden', grow: 0, numeric: true, cell: durationOf },
];

function Filters({ users }: { users: readonly string[] }): ReactElement {
  const [status] = useUrlState('status');
  const [user, setUser] = useState(useUrlState('user')[0]);
  const setUrl = useSetUrlState();
  return (
    <>
      <NativeSelect
        size="xs"
        aria-label="Status"
        value={status}
        data={[{ value: '', label: 'Any status' }, ...JOB_STATUSES]}
        onChange={({ currentTarget }) => setUrl({ status: currentTarget.value, before: undefined })}
      />
      <Autocomplete
        size="xs"
        aria-label="User"
        placeholder="Any user"
        data={[...new Set(users)]}
        value={user}
        onChange={(name) => {
          setUser(name);
          setUrl({ user: name, before: undefined });
        }}
      />
    </>
  );
}

export function JobsPage(): ReactElement {
  const [[status], [user], [before, setBefore]] = [useUrlState('status'), useUrlState('user'), useUrlState('before')];
  const [tab] = useUrlState('tab');
  const navigate = useNavigate();
  const [newest, live] = [useLive('jobs'), useLiveIndex('jobs')];
  const filter = { status: status || undefined, user: user || undefined, before: before || undefined };
  const activity = before ? '' : newest.map((job) => job.id + job.status).join();
  const query = useQuery({
    queryKey: ['jobs', filter, activity],
    // One more than a page tells whether there is another.
    queryFn: () => api('GET /jobs', { query: { ...filter, limit: PAGE_SIZE + 1 } }),
    placeholderData: keepPreviousData,
    gcTime: 0,
  });
  const lastShown = query.data?.[PAGE_SIZE] && query.data[PAGE_SIZE - 1];
  const empty =
    status || user || before ? (
      <Empty title="No job passes these filters" />
    ) : (
      <Empty title="No jobs yet">
        Edit a switch or a tenant and submit the tray. Jobs from the APIs appear here too.
      </Empty>
    );
  const actions = (
    <>
      <Filters users={newest.map((job) => job.user)} />
      <OlderPages isNewest={!before} last={lastShown?.id} onTurn={setBefore} />
    </>
  );
  const list = (
    <Panel flex={1}>
      <Loaded query={query} what="jobs">
        {(jobs) => (
          <DataTable
            key={before}
            label="Jobs"
            rows={jobs.slice(0, PAGE_SIZE).map((job) => live.get(job.id) ?? job)}
            columns={COLUMNS}
            rowKey={({ id }) => id}
            onSelect={({ id }) => void navigate(urlOf.job(id))}
            empty={empty}
          />
        )}
      </Loaded>
    </Panel>
  );
  const tabs = [
    { title: 'Jobs', content: list },
    { title: 'Checkpoints', content: <Checkpoints /> },
  ];
  return (
    <Page title="Jobs" summary={before && `before job ${before}`} actions={tab !== 'checkpoints' && actions}>
      <PageTabs tabs={tabs} />
    </Page>
  );
}
