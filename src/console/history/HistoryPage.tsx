import { TextInput } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { type ReactElement, type SubmitEvent, useState } from 'react';
import type { Job } from '../../api/v1/contract/jobs.ts';
import { outcomeOf } from '../../config/job-state.ts';
import { api } from '../api/client.ts';
import { JobBadge } from '../jobs/JobBadge.tsx';
import { Refusal } from '../jobs/notices.tsx';
import { useLiveItem, useRevision } from '../live/useLive.ts';
import { useOnChange } from '../switch/useOnChange.ts';
import { type Column, DataTable } from '../ui/DataTable.tsx';
import { JobLink } from '../ui/links.tsx';
import { OlderPages } from '../ui/OlderPages.tsx';
import { Page, Panel, PanelRow } from '../ui/Page.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { useSwitchNaming } from '../ui/switchNames.ts';
import { useSetUrlState, useUrlState } from '../ui/useUrlState.ts';
import { Ago } from '../ui/values.tsx';
import { ExportButton, ImportButton } from './buttons.tsx';
import { Comparison } from './Comparison.tsx';

const PAGE_SIZE = 50;
const NO_CHOICE = { from: undefined, to: undefined, page: undefined };

function What({ job: listed }: { job: Job }): ReactElement {
  const named = useSwitchNaming();
  const job = useLiveItem('jobs', listed.id) ?? listed;
  const { crq, summary } = job;
  return (
    <span title={[crq, summary].filter(Boolean).join('\n')}>
      {outcomeOf(job) !== 'FINISHED' && (
        <>
          <JobBadge job={job} />{' '}
        </>
      )}
      {crq || named(summary)}
    </span>
  );
}

const COLUMNS: Column<Job>[] = [
  { title: 'Revision', width: 88, grow: 0, numeric: true, cell: ({ revision }) => revision },
  { title: 'Job', width: 64, grow: 0, cell: ({ id }) => <JobLink id={id} /> },
  { title: 'When', width: 90, grow: 0, cell: ({ finishedAt = 0 }) => <Ago at={finishedAt} /> },
  { title: 'Who', width: 80, grow: 0, cell: ({ user }) => user },
  { title: 'What', width: 140, phone: 'lead', cell: (job) => <What job={job} /> },
];

function PathFilter({ path }: { path: string }): ReactElement {
  const setUrl = useSetUrlState();
  const [text, setText] = useState(path);
  const show = (event: SubmitEvent): void => {
    event.preventDefault();
    setUrl({ ...NO_CHOICE, before: undefined, path: text.trim() });
  };
  return (
    <form onSubmit={show}>
      <TextInput
        size="xs"
        w={380}
        maw="calc(100vw - 32px)"
        type="search"
        aria-label="Path"
        placeholder="One object or rule, such as vtn:red, then Enter"
        value={text}
        onChange={({ currentTarget }) => setText(currentTarget.value)}
      />
    </form>
  );
}

function useRevisionIn(name: string, newest: number): number | undefined {
  const [text] = useUrlState(name);
  return /^\d+$/.test(text) ? Math.min(Number(text), newest) : undefined;
}

export function HistoryPage(): ReactElement {
  const newest = useRevision() ?? 0;
  const [[path], [before]] = [useUrlState('path'), useUrlState('before')];
  const setUrl = useSetUrlState();
  const [unreadable, setUnreadable] = useState<string>();
  const filter = { path: path || undefined, before: before || undefined };
  const query = useQuery({
    queryKey: ['revisions', filter],
    // One more than a page tells whether there is another.
    queryFn: ({ signal }) => api('GET /revisions', { query: { ...filter, limit: PAGE_SIZE + 1 } }, signal),
    gcTime: 0,
  });
  useOnChange(newest, () => query.refetch());
  const jobs = query.data ?? [];
  const from = useRevisionIn('from', newest);
  const to = useRevisionIn('to', newest) ?? (from === undefined ? jobs[0]?.revision : newest);
  const listed = jobs.find(({ revision }) => revision === to);
  const job = useLiveItem('jobs', listed?.id) ?? listed;
  const lastShown = jobs[PAGE_SIZE] && jobs[PAGE_SIZE - 1];
  const turnTo = (revision?: number): void => setUrl({ ...NO_CHOICE, before: revision?.toString() });
  const paging = <OlderPages isNewest={!before} last={lastShown?.revision} onTurn={turnTo} />;
  const actions = (
    <>
      <PathFilter key={path} path={path} />
      <ExportButton revision={newest} label="Export config" />
      <ImportButton onRead={setUnreadable} />
    </>
  );
  const empty = path ? (
    <Empty title="No job has written this">Clear the path to see all revisions.</Empty>
  ) : (
    <Empty title="No revisions yet">
      Each job that changes something makes one. Submit the tray, or import a config.
    </Empty>
  );
  return (
    <Page title="History" summary={`Config is at revision ${newest}`} actions={actions}>
      {unreadable && <Refusal title="The file was not imported">{unreadable}</Refusal>}
      <PanelRow stacks>
        <Panel title={path ? 'Revisions that wrote this path' : 'Revisions'} actions={paging} flex={1}>
          <Loaded query={query} what="revisions">
            {() => (
              <DataTable
                key={before}
                label="Revisions"
                rows={jobs.slice(0, PAGE_SIZE)}
                columns={COLUMNS}
                rowKey={({ id }) => id}
                selected={listed?.id}
                onSelect={({ revision }) => setUrl({ ...NO_CHOICE, to: `${revision}` })}
                empty={empty}
              />
            )}
          </Loaded>
        </Panel>
        {to !== undefined && query.data && (
          <Comparison from={from ?? Math.max(0, to - 1)} to={to} newest={newest} path={path} job={job} />
        )}
      </PanelRow>
    </Page>
  );
}
