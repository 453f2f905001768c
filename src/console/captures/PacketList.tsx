import { Box } from '@mantine/core';
import { useQuery, useQueryClient } from '@tanstack/react-query';
import { type ReactElement, useEffect, useRef } from 'react';
import type { Capture, CapturedPacket } from '../../api/v1/contract/captures.ts';
import { api } from '../api/client.ts';
import { type Column, DataTable } from '../ui/DataTable.tsx';
import { formatTime, plural } from '../ui/format.ts';
import { Empty, Loaded } from '../ui/states.tsx';
import { useUrlState } from '../ui/useUrlState.ts';

const PAGE = 2000;
/** Within this many pixels of its end, the list follows new packets. */
const NEAR_END = 45;

export function wayOf({ station }: Capture, { direction }: CapturedPacket): string {
  return station ? { in: 'sent', out: 'received' }[direction] : direction;
}

function columnsOf(capture: Capture, first: number): Column<CapturedPacket>[] {
  const text = (
    title: string,
    width: number,
    grow: number,
    of: (one: CapturedPacket) => string,
  ): Column<CapturedPacket> => ({
    ...{ title, width, grow },
    ...{ cell: of, sortBy: of },
  });
  return [
    { title: 'No.', width: 64, grow: 0, numeric: true, cell: ({ number }) => number, sortBy: ({ number }) => number },
    {
      ...{ title: 'Time', width: 76, grow: 0, numeric: true },
      cell: ({ at }) => <span title={formatTime(at)}>{((at - first) / 1000).toFixed(3)} s</span>,
    },
    text('Way', 76, 0, (one) => wayOf(capture, one)),
    text('Source', 100, 1, ({ source }) => source),
    text('Destination', 100, 1, ({ destination }) => destination),
    text('Protocol', 76, 0, ({ protocol }) => protocol),
    { title: 'Bytes', width: 60, grow: 0, numeric: true, cell: ({ length }) => length, sortBy: ({ length }) => length },
    { ...text('Summary', 150, 3, ({ summary }) => summary), phone: 'lead' },
  ];
}

function Nothing({ capture: { endedAt, seen, lost } }: { capture: Capture }): ReactElement {
  const passed = seen > 0 ? `${plural(seen, 'frame')} passed the port, and none was one to keep.` : undefined;
  return (
    <Empty title={endedAt ? 'No packet was captured' : 'Waiting for packets'}>
      {passed ??
        (lost > 0 ? 'Frames passed the port, but no copy has arrived.' : 'No copy of a frame has come from the port.')}
    </Empty>
  );
}

export function PacketList({ capture }: { capture: Capture }): ReactElement {
  const { id, packets: count } = capture;
  const client = useQueryClient();
  const [selected, select] = useUrlState('select');
  const queryKey = ['captures', id, 'packets'];
  const query = useQuery({
    queryKey,
    queryFn: async ({ signal }) => {
      const known = client.getQueryData<CapturedPacket[]>(queryKey) ?? [];
      return known.concat(
        await api('GET /captures/{id}/packets', { id, query: { after: known.length, limit: PAGE } }, signal),
      );
    },
    refetchInterval: ({ state }) => (state.data?.length ?? 0) < count && (state.error ? 2000 : 50),
    structuralSharing: false,
    gcTime: 0,
  });
  const frame = useRef<HTMLDivElement>(null);
  const follows = useRef(!capture.endedAt);
  useEffect(() => {
    const scroller = frame.current?.querySelector('section');
    if (query.data && follows.current && !selected) scroller?.scrollTo({ top: scroller.scrollHeight });
  }, [query.data, selected]);
  return (
    <Box
      ref={frame}
      display="contents"
      onScrollCapture={({ target }) => {
        if (target instanceof Element)
          follows.current = target.scrollHeight - target.scrollTop - target.clientHeight < NEAR_END;
      }}
    >
      <Loaded query={query} what="packets">
        {(packets) => (
          <DataTable
            label="Packets"
            rows={packets}
            columns={columnsOf(capture, packets[0]?.at ?? 0)}
            rowKey={({ number }) => String(number)}
            selected={selected}
            onSelect={({ number }) => select(String(number))}
            empty={count === 0 && <Nothing capture={capture} />}
          />
        )}
      </Loaded>
    </Box>
  );
}
