import { useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import type { Alarm, AlarmEvent } from '../../api/v1/contract/network.ts';
import { api } from '../api/client.ts';
import { useLive } from '../live/useLive.ts';
import { search } from '../search/search.ts';
import { useOnChange } from '../switch/useOnChange.ts';
import { type Column, DataTable } from '../ui/DataTable.tsx';
import { formatCount, formatDuration } from '../ui/format.ts';
import { NoMatch } from '../ui/NoMatch.tsx';
import { Page, Panel } from '../ui/Page.tsx';
import { SearchInput } from '../ui/SearchInput.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { useUrlState } from '../ui/useUrlState.ts';
import { Ago } from '../ui/values.tsx';
import { AlarmLink } from './AlarmLink.tsx';

const fixed = { width: 115, grow: 0 };

const OPEN: Column<Alarm>[] = [
  { title: 'Since', ...fixed, cell: ({ since }) => <Ago at={since} />, sortBy: ({ since }) => -since },
  {
    title: 'Severity',
    ...fixed,
    cell: ({ severity }) => <StateBadge state={severity} />,
    sortBy: ({ severity }) => severity,
  },
  { title: 'About', ...fixed, cell: ({ subject }) => subject.type, sortBy: ({ subject }) => subject.type },
  { title: 'Alarm', width: 300, cell: (alarm) => <AlarmLink alarm={alarm} /> },
];

const HISTORY: Column<AlarmEvent>[] = [
  { title: 'When', ...fixed, cell: ({ at }) => <Ago at={at} /> },
  {
    title: 'Event',
    ...fixed,
    cell: ({ type, alarm }) =>
      type === 'occurred' ? (
        <StateBadge state={alarm.severity}>raised</StateBadge>
      ) : (
        <StateBadge state="recovered" tone="good" />
      ),
  },
  { title: 'About', ...fixed, cell: ({ alarm }) => alarm.subject.type },
  { title: 'Alarm', width: 300, cell: ({ alarm }) => <AlarmLink alarm={alarm} /> },
  {
    title: 'Lasted',
    ...fixed,
    numeric: true,
    cell: ({ type, at, alarm }) => type === 'recovered' && formatDuration(at - alarm.since),
  },
];

export function AlarmsPage(): ReactElement {
  const open = useLive('alarms');
  const [query] = useUrlState('q');
  const history = useQuery({
    queryKey: ['alarm-history'],
    queryFn: ({ signal }) => api.get<AlarmEvent[]>('/alarms/history', {}, signal),
    // An alarm can come and go between two events of the stream.
    refetchInterval: 10_000,
  });
  useOnChange(open.map(({ id, since }) => id + since).join(), () => history.refetch());
  const words = ({ message, severity, subject }: Alarm): string[] => [message, severity, subject.type, subject.id];
  return (
    <Page
      title="Alarms"
      summary={`${formatCount(open.length)} open`}
      actions={<SearchInput placeholder="Any part of an alarm" />}
    >
      <Panel title="Open" flex={2} mih={160}>
        <DataTable
          label="Open alarms"
          rows={search(open, query, (alarm) => ({ text: words(alarm) }))}
          columns={OPEN}
          rowKey={({ id }) => id}
          defaultSort="severity"
          empty={
            open.length > 0 ? (
              <NoMatch what="open alarm" />
            ) : (
              <Empty title="Nothing is down">A switch, link, gateway, trunk or tenant with a fault shows here.</Empty>
            )
          }
        />
      </Panel>
      <Panel title="History" flex={3} mih={200}>
        <Loaded query={history} what="the history">
          {(events) => (
            <DataTable
              label="Alarm history"
              rows={search(events, query, ({ alarm }) => ({ text: words(alarm) })).toReversed()}
              columns={HISTORY}
              rowKey={({ number }) => String(number)}
              empty={<Empty title={events.length > 0 ? 'No event matches' : 'No alarm has been raised'} />}
            />
          )}
        </Loaded>
      </Panel>
    </Page>
  );
}
