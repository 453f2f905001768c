import { Stack } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import type { Alarm, AlarmEvent } from '../../api/v1/contract/network.ts';
import { api } from '../api/client.ts';
import { useLive } from '../live/useLive.ts';
import { search } from '../search/search.ts';
import { type Column, DataTable } from '../ui/DataTable.tsx';
import { formatCount, formatDuration } from '../ui/format.ts';
import { NoMatch } from '../ui/NoMatch.tsx';
import { Page, Panel, PanelRow } from '../ui/Page.tsx';
import { PageTabs } from '../ui/PageTabs.tsx';
import { SearchInput } from '../ui/SearchInput.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { useUrlState } from '../ui/useUrlState.ts';
import { Ago } from '../ui/values.tsx';
import { AlarmDetails } from './AlarmDetails.tsx';
import { AlarmLink } from './AlarmLink.tsx';
import { ThresholdsTab } from './ThresholdsTab.tsx';
import { WebhooksTab } from './WebhooksTab.tsx';

const HISTORY_KEY = ['alarm-history'];
const EVENTS_KEPT = 1000;
const REFRESH_MS = 1000;

const fixed = { width: 105, grow: 0 };
const about = ({ subject }: Alarm): string => (subject.port === undefined ? subject.type : 'port');
const words = (alarm: Alarm): string[] => [
  alarm.severity,
  about(alarm),
  alarm.subject.id,
  ...[alarm, ...(alarm.consequences?.first ?? [])].map(({ message }) => message),
];

function message(alarm: Alarm): ReactElement {
  return (
    <>
      <AlarmLink alarm={alarm} />
      {alarm.consequences && `, and ${formatCount(alarm.consequences.total)} more from it`}
    </>
  );
}

const OPEN: Column<Alarm>[] = [
  { title: 'Since', ...fixed, cell: ({ since }) => <Ago at={since} />, sortBy: ({ since }) => -since },
  {
    title: 'Severity',
    ...fixed,
    cell: ({ severity }) => <StateBadge state={severity} />,
    sortBy: ({ severity, acknowledged }) => `${severity} ${acknowledged ? 1 : 0}`,
  },
  { title: 'About', width: 76, grow: 0, cell: about, sortBy: about },
  { title: 'Alarm', width: 260, cell: message },
  {
    title: 'Acknowledged',
    width: 130,
    grow: 0,
    cell: ({ acknowledged }) => (acknowledged ? <span title={acknowledged.note}>by {acknowledged.by}</span> : 'no'),
    sortBy: ({ acknowledged }) => acknowledged?.by ?? '',
  },
];

function EventBadge({ event: { type, alarm, foldedInto } }: { event: AlarmEvent }): ReactElement {
  if (type === 'occurred') return <StateBadge state={alarm.severity}>raised</StateBadge>;
  return foldedInto ? <StateBadge state="folded" /> : <StateBadge state="recovered" tone="good" />;
}

const HISTORY: Column<AlarmEvent>[] = [
  { title: 'When', ...fixed, cell: ({ at }) => <Ago at={at} /> },
  { title: 'Event', ...fixed, cell: (event) => <EventBadge event={event} /> },
  { title: 'About', width: 76, grow: 0, cell: ({ alarm }) => about(alarm) },
  { title: 'Alarm', width: 260, cell: ({ alarm }) => message(alarm) },
  {
    title: 'Lasted',
    ...fixed,
    numeric: true,
    cell: ({ type, at, alarm }) => type === 'recovered' && formatDuration(at - alarm.since),
  },
];

function AlarmsTab(): ReactElement {
  const open = useLive('alarms');
  const [query] = useUrlState('q');
  const [selection, select] = useUrlState('select');
  const history = useQuery({
    queryKey: HISTORY_KEY,
    queryFn: async ({ client, signal }) => {
      const known = client.getQueryData<AlarmEvent[]>(HISTORY_KEY) ?? [];
      const newer = await api('GET /alarms/history', { query: { after: known.at(-1)?.number } }, signal);
      return [...known, ...newer].slice(-EVENTS_KEPT);
    },
    refetchInterval: REFRESH_MS,
    gcTime: 0,
  });
  return (
    <PanelRow stacks>
      <Stack gap={10} flex={1} miw={0}>
        <Panel title="Open" flex={2} mih={140} actions={<SearchInput placeholder="Any part of an alarm" />}>
          <DataTable
            label="Open alarms"
            rows={search(open, query, (alarm) => ({ text: words(alarm) }))}
            columns={OPEN}
            rowKey={({ id }) => id}
            defaultSort="severity"
            selected={selection}
            onSelect={({ id }) => select(id)}
            empty={
              open.length > 0 ? (
                <NoMatch what="open alarm" />
              ) : (
                <Empty title="Nothing is down">A switch, link, gateway, trunk or tenant with a fault shows here.</Empty>
              )
            }
          />
        </Panel>
        <Panel title="History" flex={3} mih={140}>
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
      </Stack>
      {selection && <AlarmDetails alarm={open.find(({ id }) => id === selection)} />}
    </PanelRow>
  );
}

export function AlarmsPage(): ReactElement {
  const open = useLive('alarms');
  const unseen = open.filter(({ acknowledged }) => !acknowledged).length;
  const waiting = unseen > 0 ? `, ${formatCount(unseen)} not acknowledged` : '';
  return (
    <Page title="Alarms" summary={`${formatCount(open.length)} open${waiting}`}>
      <PageTabs
        tabs={[
          { title: 'Alarms', content: <AlarmsTab /> },
          { title: 'Thresholds', content: <ThresholdsTab /> },
          { title: 'Webhooks', content: <WebhooksTab /> },
        ]}
      />
    </Page>
  );
}
