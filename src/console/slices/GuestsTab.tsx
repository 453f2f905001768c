import { Table, Text } from '@mantine/core';
import type { ReactElement } from 'react';
import type { GuestRow } from '../../api/v1/contract/slices.ts';
import { useLiveIndex } from '../live/useLive.ts';
import { StateSince } from '../topology/details/parts.tsx';
import { ChosenIsGone, chosenRow } from '../ui/chosen.tsx';
import { type Column, countColumn, DataTable } from '../ui/DataTable.tsx';
import { formatCount, plural } from '../ui/format.ts';
import { SwitchLink } from '../ui/links.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { useUrlState } from '../ui/useUrlState.ts';
import { Aside, WithAside } from './Aside.tsx';
import { useSlicePart } from './useSlicePart.ts';

const WAYS = { Sent: 'sent', Received: 'received', Dropped: 'dropped' } as const;

const sum = (counts: readonly number[]): number => counts.reduce((total, count) => total + count, 0);

function connectionOf({ connected, openflow, reason = 'not dialled yet' }: GuestRow): ReactElement {
  const words = connected ? `OpenFlow ${openflow}` : reason;
  return <span title={words}>{words}</span>;
}

const COLUMNS: Column<GuestRow>[] = [
  { title: 'Switch', width: 100, cell: ({ dpid }) => <SwitchLink dpid={dpid} />, sortBy: ({ dpid }) => dpid },
  {
    title: 'State',
    width: 170,
    cell: ({ connected, since }) => <StateSince state={connected ? 'connected' : 'away'} since={since} />,
    sortBy: ({ connected }) => Number(connected),
  },
  { title: 'Connection', width: 110, grow: 4, cell: connectionOf },
  ...[
    countColumn<GuestRow>('Flows', ({ flows }) => flows),
    ...Object.entries(WAYS).map(([title, way]) => countColumn<GuestRow>(title, (row) => sum(Object.values(row[way])))),
  ].map((column) => ({ ...column, width: 84, grow: 0 })),
];

function MessageCounts({ guest }: { guest: GuestRow }): ReactElement {
  const types = [...new Set(Object.values(WAYS).flatMap((way) => Object.keys(guest[way])))].sort();
  return (
    <Table aria-label="Messages by type" fz="sm" verticalSpacing={1} horizontalSpacing={4}>
      <Table.Thead>
        <Table.Tr>
          <Table.Th>Message</Table.Th>
          {Object.keys(WAYS).map((title) => (
            <Table.Th key={title} ta="right">
              {title}
            </Table.Th>
          ))}
        </Table.Tr>
      </Table.Thead>
      <Table.Tbody>
        {types.map((type) => (
          <Table.Tr key={type}>
            <Table.Td>{type}</Table.Td>
            {Object.values(WAYS).map((way) => (
              <Table.Td key={way} ta="right">
                {guest[way][type] && formatCount(guest[way][type])}
              </Table.Td>
            ))}
          </Table.Tr>
        ))}
      </Table.Tbody>
    </Table>
  );
}

export function GuestsTab({ slice }: { slice: string }): ReactElement {
  const query = useSlicePart('GET /slices/{name}/guests', { name: slice });
  const switches = useLiveIndex('switches');
  const [chosen, choose] = useUrlState('guest');
  const shown = chosenRow(query.data ?? [], chosen, ({ dpid }) => dpid);
  return (
    <Loaded query={query} what="the guest's connections">
      {(guests) => (
        <WithAside>
          <DataTable
            label="Connections"
            rows={guests}
            columns={COLUMNS}
            rowKey={({ dpid }) => dpid}
            sortParam="order"
            selected={shown?.dpid}
            onSelect={({ dpid }) => choose(dpid)}
            empty={
              <Empty title="The guest is not dialled">
                Weft dials it once for each switch on which the slice has flowspace.
              </Empty>
            }
          />
          {!shown && guests.length > 0 && <ChosenIsGone what="connection" />}
          {shown && (
            <Aside title={`Messages for ${switches.get(shown.dpid)?.name ?? shown.dpid}`} width={340}>
              {!shown.connected && <Text size="sm">Away: {connectionOf(shown)}</Text>}
              <MessageCounts guest={shown} />
              <Text size="xs" c="dimmed">
                Sent is to the guest. Dropped were refused or not delivered.{' '}
                {plural(shown.disconnections, 'disconnection')} so far.
              </Text>
            </Aside>
          )}
        </WithAside>
      )}
    </Loaded>
  );
}
