import { Button, Group, Stack, Text, Textarea } from '@mantine/core';
import { type UseQueryResult, useMutation } from '@tanstack/react-query';
import { type ReactElement, useState } from 'react';
import { MAX_NOTE } from '../../api/v1/contract/alarms.ts';
import type { Alarm, AlarmEvent } from '../../api/v1/contract/network.ts';
import { api } from '../api/client.ts';
import { useCanEdit, useSession } from '../api/session.ts';
import { LinkButton, SidePanel } from '../topology/details/parts.tsx';
import { formatCount } from '../ui/format.ts';
import { ItemList } from '../ui/ItemList.tsx';
import { TextLink } from '../ui/links.tsx';
import { Facts } from '../ui/Page.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { Loaded } from '../ui/states.tsx';
import { urlOf } from '../ui/urls.ts';
import { Ago } from '../ui/values.tsx';
import { AlarmLink, mapAt } from './AlarmLink.tsx';
import { EventBadge } from './EventBadge.tsx';

function Acknowledging({ alarm: { id, acknowledged } }: { alarm: Alarm }): ReactElement | null {
  const [note, setNote] = useState('');
  const { readOnly } = useSession();
  const send = useMutation({
    mutationFn: () =>
      acknowledged
        ? api('POST /alarms/unacknowledge', { body: { alarms: [id] } })
        : api('POST /alarms/acknowledge', { body: { alarms: [id], note } }),
  });
  if (!useCanEdit()) {
    return acknowledged ? null : (
      <Text size="sm" c="dimmed">
        {readOnly ? 'Weft runs with --read-only, so alarms cannot be acknowledged.' : 'An operator can acknowledge it.'}
      </Text>
    );
  }
  return (
    <Stack gap="xs" align="flex-start">
      {!acknowledged && (
        <Textarea
          label="Note"
          placeholder="What is being done about it"
          size="xs"
          w="100%"
          maxLength={MAX_NOTE}
          value={note}
          onChange={({ currentTarget }) => setNote(currentTarget.value)}
        />
      )}
      <Button variant={acknowledged ? 'default' : 'filled'} loading={send.isPending} onClick={() => send.mutate()}>
        {acknowledged ? 'Take the acknowledgement back' : 'Acknowledge'}
      </Button>
      {send.error && (
        <Text size="xs" c="red" role="alert">
          {send.error.message}
        </Text>
      )}
    </Stack>
  );
}

/** An event's selection in the URL. An open alarm's is its ID. */
export function eventKey({ number }: AlarmEvent): string {
  return `event:${number}`;
}

function Story({ alarm, event }: { alarm: Alarm; event?: AlarmEvent }): ReactElement {
  const { severity, since, acknowledged, consequences: { total = 0, first = [] } = {} } = alarm;
  return (
    <>
      <Text size="sm" style={{ overflowWrap: 'anywhere' }}>
        <AlarmLink alarm={alarm} />
      </Text>
      <Facts
        facts={{
          Event: event && (
            <>
              <EventBadge event={event} /> <Ago at={event.at} />
              {event.closedBecause && `, since ${event.closedBecause}`}
            </>
          ),
          'Follows from': event?.foldedInto && <TextLink to={urlOf.alarm(event.foldedInto)}>another alarm</TextLink>,
          Severity: <StateBadge state={severity} />,
          Since: <Ago at={since} />,
          Acknowledged: acknowledged && (
            <>
              by {acknowledged.by}, <Ago at={acknowledged.at} />
            </>
          ),
          Note: acknowledged?.note,
        }}
      />
      {!event && <Acknowledging key={alarm.id} alarm={alarm} />}
      <Group>
        <LinkButton to={mapAt(since)}>See the map at that moment</LinkButton>
      </Group>
      <ItemList
        title={`Follows from it${total > first.length ? `: ${first.length} of ${formatCount(total)}` : ''}`}
        items={first}
        most={first.length}
        itemKey={({ id }) => id}
        what={(one) => (
          <span style={{ whiteSpace: 'normal' }}>
            <AlarmLink alarm={one} />
          </span>
        )}
        how={(one) => <StateBadge state={one.severity} />}
      />
    </>
  );
}

interface Props {
  selection: string;
  open: readonly Alarm[];
  history: UseQueryResult<AlarmEvent[]>;
}

/** An open alarm, an event of the history, or how an alarm ended. */
export function AlarmDetails({ selection, open, history }: Props): ReactElement {
  const alarm = open.find(({ id }) => id === selection);
  const isEvent = selection.startsWith('event:');
  const past = (events: readonly AlarmEvent[]): ReactElement => {
    const event = events.findLast((one) => (isEvent ? eventKey(one) : one.alarm.id) === selection);
    const missing = isEvent ? !event && 'This event is gone from the history.' : 'This alarm is no longer open.';
    return (
      <>
        {missing && (
          <Text size="sm" c="dimmed">
            {missing}
          </Text>
        )}
        {event && <Story alarm={event.alarm} event={event} />}
      </>
    );
  };
  return (
    <SidePanel title="Alarm" closable>
      {alarm ? (
        <Story alarm={alarm} />
      ) : (
        <Loaded query={history} what="the history">
          {past}
        </Loaded>
      )}
    </SidePanel>
  );
}
