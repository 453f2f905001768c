import { Stack } from '@mantine/core';
import type { ReactElement } from 'react';
import type { Alarm, AlarmEvent } from '../../api/v1/contract/network.ts';
import { someOf } from '../../config/errors.ts';
import { useLive } from '../live/useLive.ts';
import { useCalmWords } from '../overview/BlindSpots.tsx';
import { search } from '../search/search.ts';
import { type Column, DataTable } from '../ui/DataTable.tsx';
import { formatCount, formatDuration } from '../ui/format.ts';
import { NoMatch } from '../ui/NoMatch.tsx';
import { Page, Panel, PanelRow } from '../ui/Page.tsx';
import { PageTabs } from '../ui/PageTabs.tsx';
import { SearchInput } from '../ui/SearchInput.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { WithSwitchNames } from '../ui/switchNames.ts';
import { usePhone } from '../ui/usePhone.ts';
import { useUrlState } from '../ui/useUrlState.ts';
import { Ago } from '../ui/values.tsx';
import { AlarmDetails, eventKey } from './AlarmDetails.tsx';
import { AlarmLink } from './AlarmLink.tsx';
import { EventBadge } from './EventBadge.tsx';
import { ThresholdsTab } from './ThresholdsTab.tsx';
import { useAlarmHistory } from './useAlarmHistory.ts';
import { WebhooksTab } from './WebhooksTab.tsx';
import { isInTrouble, useWebhooks } from './webhooks.ts';

const fixed = { width: 105, grow: 0 };
const about = ({ subject }: Alarm): string => (subject.port === undefined ? subject.type : 'port');
const words = (alarm: Alarm): string[] => [
  alarm.severity,
  about(alarm),
  alarm.subject.id,
  alarm.acknowledged?.by ?? '',
  alarm.acknowledged?.note ?? '',
  ...[alarm, ...(alarm.consequences?.first ?? [])].map(({ message }) => message),
];

/** On a phone a tap anywhere on a row opens its details, which have the link. */
function NoneOpen(): ReactElement {
  return <Empty title={useCalmWords()}>A switch, link, gateway, trunk or tenant with a fault shows here.</Empty>;
}

function Message({ alarm, closedBecause }: Pick<AlarmEvent, 'alarm' | 'closedBecause'>): ReactElement {
  return (
    <>
      {usePhone() ? <WithSwitchNames text={alarm.message} /> : <AlarmLink alarm={alarm} />}
      {alarm.consequences && `, and ${formatCount(alarm.consequences.total)} more from it`}
      {closedBecause && ` (${closedBecause})`}
    </>
  );
}

function acknowledgedBy({ acknowledged }: Alarm): ReactElement | undefined {
  return acknowledged && <span title={acknowledged.note}>by {acknowledged.by}</span>;
}

const OPEN: Column<Alarm>[] = [
  { title: 'Since', ...fixed, cell: ({ since }) => <Ago at={since} />, sortBy: ({ since }) => -since },
  {
    title: 'Severity',
    ...fixed,
    cell: ({ severity }) => <StateBadge state={severity} />,
    sortBy: ({ severity, acknowledged }) => `${severity} ${acknowledged ? 1 : 0}`,
  },
  { title: 'About', width: 76, grow: 0, phone: 'hidden', cell: about, sortBy: about },
  { title: 'Alarm', width: 260, phone: 'lead', cell: (alarm) => <Message alarm={alarm} /> },
  {
    title: 'Acknowledged',
    width: 130,
    grow: 0,
    cell: (alarm) => acknowledgedBy(alarm) ?? 'no',
    sortBy: ({ acknowledged }) => acknowledged?.by ?? '',
  },
];

const HISTORY: Column<AlarmEvent>[] = [
  { title: 'When', ...fixed, cell: ({ at }) => <Ago at={at} /> },
  { title: 'Event', ...fixed, cell: (event) => <EventBadge event={event} /> },
  { title: 'About', width: 76, grow: 0, phone: 'hidden', cell: ({ alarm }) => about(alarm) },
  { title: 'Alarm', width: 210, phone: 'lead', cell: (event) => <Message {...event} /> },
  { title: 'Acknowledged', width: 130, grow: 0, cell: ({ alarm }) => acknowledgedBy(alarm) },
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
  const history = useAlarmHistory();
  const details = selection && <AlarmDetails selection={selection} open={open} history={history} />;
  // A phone has room for the lists or for the details.
  if (usePhone() && details) return <PanelRow>{details}</PanelRow>;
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
            empty={open.length > 0 ? <NoMatch what="open alarm" /> : <NoneOpen />}
          />
        </Panel>
        <Panel title="History" flex={3} mih={140}>
          <Loaded query={history} what="the history">
            {(events) => (
              <DataTable
                label="Alarm history"
                rows={search(events, query, ({ alarm }) => ({ text: words(alarm) })).toReversed()}
                columns={HISTORY}
                rowKey={eventKey}
                selected={selection}
                onSelect={(event) => select(eventKey(event))}
                empty={<Empty title={events.length > 0 ? 'No event matches' : 'No alarm has been raised'} />}
              />
            )}
          </Loaded>
        </Panel>
      </Stack>
      {details}
    </PanelRow>
  );
}

export function AlarmsPage(): ReactElement {
  const open = useLive('alarms');
  const unseen = open.filter(({ acknowledged }) => !acknowledged).length;
  const waiting = unseen > 0 ? `, ${formatCount(unseen)} not acknowledged` : '';
  const troubled =
    useWebhooks()
      .data?.filter(isInTrouble)
      .map(({ name }) => name) ?? [];
  const undelivered = troubled.length > 0 ? `; not all reach webhook ${someOf(troubled)}` : '';
  return (
    <Page title="Alarms" summary={`${formatCount(open.length)} open${waiting}${undelivered}`}>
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
