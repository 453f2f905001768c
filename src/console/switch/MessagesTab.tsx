import { Button, Checkbox, CloseButton, Code } from '@mantine/core';
import { IconPlayerPause, IconPlayerPlay } from '@tabler/icons-react';
import { useQuery } from '@tanstack/react-query';
import { type ReactElement, useState } from 'react';
import type { LoggedMessage } from '../../api/v1/contract/rules.ts';
import { api } from '../api/client.ts';
import { search } from '../search/search.ts';
import { type Column, DataTable } from '../ui/DataTable.tsx';
import { formatTime } from '../ui/format.ts';
import { Panel } from '../ui/Page.tsx';
import { SearchInput } from '../ui/SearchInput.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { useUrlState } from '../ui/useUrlState.ts';
import type { TabProps } from './queries.ts';

const MOST_KEPT = 2000;
const ROUTINE = /_(?:request|reply)$/;

const CLOCK = new Intl.DateTimeFormat('en-GB', {
  hour: '2-digit',
  minute: '2-digit',
  second: '2-digit',
  fractionalSecondDigits: 3,
});

const COLUMNS: Column<LoggedMessage>[] = [
  { title: 'Time', width: 110, grow: 0, cell: ({ at }) => <span title={formatTime(at)}>{CLOCK.format(at)}</span> },
  {
    title: 'Direction',
    width: 115,
    grow: 0,
    cell: ({ direction }) => (direction === 'sent' ? '→ to switch' : '← from switch'),
  },
  { title: 'Type', width: 180, grow: 0, cell: ({ type }) => type },
  { title: 'XID', width: 90, grow: 0, numeric: true, cell: ({ xid }) => xid },
  { title: 'Content', width: 300, cell: ({ text }) => <span className="weft-mono">{text}</span> },
];

export function MessagesTab({ device: { dpid, since } }: TabProps): ReactElement {
  const [paused, setPaused] = useState(false);
  const [selected, select] = useState<LoggedMessage>();
  const [[words], [quiet, setQuiet]] = [useUrlState('q'), useUrlState('quiet')];
  const query = useQuery({
    // A new connection numbers its messages anew.
    queryKey: ['switch', dpid, 'messages', since],
    queryFn: async ({ client, queryKey, signal }): Promise<LoggedMessage[]> => {
      const kept = client.getQueryData<LoggedMessage[]>(queryKey) ?? [];
      const fresh = await api('GET /switches/{dpid}/messages', { dpid, query: { after: kept[0]?.sequence } }, signal);
      return [...fresh.toReversed(), ...kept].slice(0, MOST_KEPT);
    },
    enabled: !paused,
    refetchInterval: 1000,
    structuralSharing: false,
    gcTime: 0,
  });
  const passing = (messages: readonly LoggedMessage[]): readonly LoggedMessage[] =>
    search(
      messages.filter(({ type }) => !(quiet && ROUTINE.test(type))),
      words,
      ({ direction, type, xid, text }) => ({ text: [`${direction} ${type} ${xid} ${text}`] }),
    );
  const Icon = paused ? IconPlayerPlay : IconPlayerPause;
  const actions = (
    <>
      <Checkbox
        size="xs"
        label="Hide requests and replies"
        checked={quiet !== ''}
        onChange={() => setQuiet(quiet ? '' : 'yes')}
      />
      <SearchInput placeholder="Type or content" />
      <Button
        variant={paused ? 'filled' : 'default'}
        w={100}
        leftSection={<Icon size={14} aria-hidden />}
        onClick={() => setPaused(!paused)}
      >
        {paused ? 'Resume' : 'Pause'}
      </Button>
    </>
  );
  return (
    <>
      <Panel title="Messages, newest first" actions={actions} flex={1}>
        <Loaded query={query} what="messages">
          {(messages) => (
            <DataTable
              label="Messages"
              rows={passing(messages)}
              columns={COLUMNS}
              rowKey={({ sequence }) => String(sequence)}
              selected={selected && String(selected.sequence)}
              onSelect={(message) => {
                select(message);
                setPaused(true);
              }}
              empty={<Empty title={messages.length > 0 ? 'No message passes the filter' : 'No messages yet'} />}
            />
          )}
        </Loaded>
      </Panel>
      {selected && (
        <Panel
          title={`${selected.type}, XID ${selected.xid}`}
          actions={<CloseButton size="sm" aria-label="Close the message" onClick={() => select(undefined)} />}
          padded
          flex="none"
          mah="35%"
        >
          <Code block style={{ whiteSpace: 'pre-wrap', overflowWrap: 'anywhere' }}>
            {selected.text || 'It has no content.'}
          </Code>
        </Panel>
      )}
    </>
  );
}
