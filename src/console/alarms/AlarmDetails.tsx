import { Button, Group, Stack, Text, Textarea } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { type ReactElement, useState } from 'react';
import { MAX_NOTE } from '../../api/v1/contract/alarms.ts';
import type { Alarm } from '../../api/v1/contract/network.ts';
import { api } from '../api/client.ts';
import { useCanEdit, useSession } from '../api/session.ts';
import { LinkButton, SidePanel } from '../topology/details/parts.tsx';
import { formatCount } from '../ui/format.ts';
import { ItemList } from '../ui/ItemList.tsx';
import { Facts } from '../ui/Page.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { Ago } from '../ui/values.tsx';
import { AlarmLink, mapAt } from './AlarmLink.tsx';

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

export function AlarmDetails({ alarm }: { alarm: Alarm | undefined }): ReactElement {
  if (!alarm) {
    return (
      <SidePanel title="Alarm" closable>
        <Text size="sm" c="dimmed">
          This alarm is no longer open.
        </Text>
      </SidePanel>
    );
  }
  const { severity, since, acknowledged, consequences: { total = 0, first = [] } = {} } = alarm;
  return (
    <SidePanel title="Alarm" closable>
      <Text size="sm" style={{ overflowWrap: 'anywhere' }}>
        <AlarmLink alarm={alarm} />
      </Text>
      <Facts
        facts={{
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
      <Acknowledging key={alarm.id} alarm={alarm} />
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
    </SidePanel>
  );
}
