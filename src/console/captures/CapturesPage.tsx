import { useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import { useNavigate } from 'react-router';
import type { Capture } from '../../api/v1/contract/captures.ts';
import { api } from '../api/client.ts';
import { type Column, countColumn, DataTable } from '../ui/DataTable.tsx';
import { formatBytes, plural } from '../ui/format.ts';
import { TextLink } from '../ui/links.tsx';
import { Page, Panel } from '../ui/Page.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { urlOf } from '../ui/urls.ts';
import { Ago } from '../ui/values.tsx';
import { CaptureForm } from './CaptureForm.tsx';
import { CaptureState } from './CaptureState.tsx';
import { urlOfCapture } from './urls.ts';
import { useRefusal } from './useCheck.ts';

const COLUMNS: Column<Capture>[] = [
  { title: 'State', width: 100, grow: 0, cell: (one) => <CaptureState capture={one} />, sortBy: ({ state }) => state },
  {
    title: 'On',
    width: 160,
    grow: 2,
    phone: 'lead',
    cell: ({ id, title }) => <TextLink to={urlOfCapture(id)}>{title}</TextLink>,
    sortBy: ({ title }) => title,
  },
  { title: 'Host', cell: ({ host }) => <TextLink to={urlOf.host(host)}>{host}</TextLink>, sortBy: ({ host }) => host },
  { title: 'Filter', width: 160, grow: 3, cell: ({ filter }) => filter },
  countColumn('Packets', ({ packets }) => packets),
  { title: 'Size', numeric: true, cell: ({ bytes }) => formatBytes(bytes), sortBy: ({ bytes }) => bytes },
  { title: 'By', cell: ({ user }) => user, sortBy: ({ user }) => user },
  { title: 'Started', cell: ({ startedAt }) => <Ago at={startedAt} />, sortBy: ({ startedAt }) => startedAt },
];

export function CapturesPage(): ReactElement {
  const [refusal, navigate] = [useRefusal(), useNavigate()];
  const query = useQuery({
    queryKey: ['captures'],
    queryFn: ({ signal }) => api('GET /captures', {}, signal),
    enabled: !refusal,
    refetchInterval: 2000,
  });
  if (refusal)
    return (
      <Page title="Captures">
        <Panel flex={1}>
          <Empty title="Packets cannot be captured here">{refusal}</Empty>
        </Panel>
      </Page>
    );
  return (
    <Page title="Captures" summary={query.data && plural(query.data.length, 'capture')}>
      <Panel title="New capture" padded flex="none">
        <CaptureForm />
      </Panel>
      <Panel flex={1}>
        <Loaded query={query} what="captures">
          {(captures) => (
            <DataTable
              label="Captures"
              rows={captures}
              columns={COLUMNS}
              rowKey={({ id }) => id}
              onSelect={({ id }) => navigate(urlOfCapture(id))}
              empty={
                <Empty title="No capture yet">
                  Choose a station or a port above. Weft adds a mirror to its host for as long as the capture runs, and
                  lists the frames as they pass. The latest captures are kept until Weft restarts.
                </Empty>
              }
            />
          )}
        </Loaded>
      </Panel>
    </Page>
  );
}
