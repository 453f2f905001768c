import { Text } from '@mantine/core';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import type { ReactElement, ReactNode } from 'react';
import type { AuditEntryView } from '../../api/v1/contract/access.ts';
import { api } from '../api/client.ts';
import { type Column, DataTable } from '../ui/DataTable.tsx';
import { formatTime } from '../ui/format.ts';
import { TextLink } from '../ui/links.tsx';
import { OlderPages } from '../ui/OlderPages.tsx';
import { Panel } from '../ui/Page.tsx';
import { SearchInput } from '../ui/SearchInput.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { useUrlState } from '../ui/useUrlState.ts';

const PAGE = 500;
const REFRESH_MS = 5000;

function detailOf({ detail = '' }: AuditEntryView): ReactNode {
  const [, job] = /^job (\d+)$/.exec(detail) ?? [];
  return job ? <TextLink to={`/jobs/${job}`}>{detail}</TextLink> : detail;
}

const COLUMNS: Column<AuditEntryView>[] = [
  { title: 'Time', width: 250, grow: 0, cell: ({ at }) => formatTime(at) },
  { title: 'User', width: 110, cell: ({ user }) => user },
  { title: 'Address', width: 110, cell: ({ address }) => address },
  { title: 'Action', width: 200, grow: 3, cell: ({ action }) => action },
  {
    title: 'Outcome',
    width: 130,
    cell: ({ outcome }) => (
      <Text span inherit c={outcome === 'ok' ? undefined : 'red'}>
        {outcome}
      </Text>
    ),
  },
  { title: 'Detail', width: 160, grow: 2, cell: detailOf },
];

export function AuditTab(): ReactElement {
  const [user] = useUrlState('user');
  const [before, setBefore] = useUrlState('before');
  const asked = { user: user.trim() || undefined, before: before || undefined, limit: PAGE };
  const query = useQuery({
    queryKey: ['audit', asked],
    queryFn: ({ signal }) => api('GET /audit', { query: asked }, signal),
    placeholderData: keepPreviousData,
    refetchInterval: REFRESH_MS,
  });
  const last = query.data?.[PAGE - 1];
  const actions = (
    <>
      <SearchInput param="user" label="User" placeholder="A user's whole name" />
      <OlderPages isNewest={!before} last={last && String(last.id)} onTurn={setBefore} />
    </>
  );
  const none = <Empty title="No entry">Sign-ins and writes through every API are listed here.</Empty>;
  return (
    <Panel title="Sign-ins and writes" flex={1} actions={actions}>
      <Loaded query={query} what="the audit log">
        {(rows) => (
          <DataTable label="Audit log" rows={rows} columns={COLUMNS} rowKey={({ id }) => String(id)} empty={none} />
        )}
      </Loaded>
    </Panel>
  );
}
