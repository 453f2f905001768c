/** A tenant's objects, and what the controller and the switches know of it, one table a tab. */

import { Box, Tabs } from '@mantine/core';
import { type UseQueryResult, useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import type { NodeStatistics, TenantTables as Tables, TenantCounters } from '../../api/v1/contract/network.ts';
import { type Answer, api, type Call } from '../api/client.ts';
import { RateChart } from '../charts/RateChart.tsx';
import { useLiveItem, useRevision } from '../live/useLive.ts';
import { useOnChange } from '../switch/useOnChange.ts';
import { SelectLink } from '../topology/details/parts.tsx';
import { type Column, DataTable } from '../ui/DataTable.tsx';
import { formatBytes, formatCount } from '../ui/format.ts';
import { Panel } from '../ui/Page.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { useSetUrlState, useUrlState } from '../ui/useUrlState.ts';
import { AttachmentTable } from './attachmentLists.tsx';
import type { Attachment } from './attachments.ts';
import { Monitors } from './Monitors.tsx';
import { ObjectTable } from './ObjectTable.tsx';
import type { Part } from './parts.ts';

const REFRESH_MS = 3000;

interface Props {
  vtn: string;
  parts: readonly Part[];
  attachments: readonly Attachment[];
}

function useReading<R extends `GET /tenants/{name}/${'tables' | 'counters'}`>(
  route: R,
  call: Call<R>,
): UseQueryResult<Answer<R>> {
  const query = useQuery({
    queryKey: ['tenant', route, call],
    queryFn: ({ signal }) => api(route, call, signal),
    refetchInterval: REFRESH_MS,
  });
  useOnChange(useRevision(), () => query.refetch());
  return query;
}

function text<Row>(title: string, width: number, value: (row: Row) => string | undefined): Column<Row> {
  return { title, width, cell: value, sortBy: value };
}

function node<Row>(title: 'vBridge' | 'vRouter', name: (row: Row) => string): Column<Row> {
  return {
    ...text(title, 90, name),
    cell: (row) => <SelectLink select={`${title.toLowerCase()}:${name(row)}`}>{name(row)}</SelectLink>,
  };
}

function counter<Row>(
  title: string,
  count: (row: Row) => string,
  format: (count: string) => string = formatCount,
): Column<Row> {
  return { title, width: 92, numeric: true, cell: (row) => format(count(row)), sortBy: (row) => BigInt(count(row)) };
}

type Neighbour = Omit<Tables['macs'][number], 'vbridge'>;

const NEIGHBOUR: Column<Neighbour>[] = [
  {
    ...text<Neighbour>('MAC', 156, ({ mac }) => mac),
    cell: ({ mac, station }) => (
      <span className="weft-mono">{station ? <SelectLink select={`station:${station}`}>{mac}</SelectLink> : mac}</span>
    ),
  },
  text('Interface', 90, (row) => row.interface),
  text('Type', 80, ({ type }) => type),
];

type Entry<Name extends keyof Tables> = Tables[Name][number];

const TABLES: {
  [Name in keyof Tables]: {
    label: string;
    none: string;
    columns: Column<Entry<Name>>[];
    key: (row: Entry<Name>) => string;
  };
} = {
  macs: {
    label: 'MAC table',
    none: 'A host shows here once it has sent a frame.',
    columns: [node('vBridge', ({ vbridge }) => vbridge), ...NEIGHBOUR],
    key: ({ vbridge, mac }) => `${vbridge} ${mac}`,
  },
  arp: {
    label: 'ARP table',
    none: "Hosts on a vRouter's subnets show here.",
    columns: [node('vRouter', ({ vrouter }) => vrouter), text('Address', 110, ({ address }) => address), ...NEIGHBOUR],
    key: ({ vrouter, address, mac }) => `${vrouter} ${address} ${mac}`,
  },
  routes: {
    label: 'Route table',
    none: 'A vRouter has a route once it is linked to a vBridge.',
    columns: [
      node('vRouter', ({ vrouter }) => vrouter),
      text('Destination', 130, ({ destination }) => destination),
      text('Next hop', 110, ({ via }) => via ?? 'connected'),
      text('Interface', 90, (row) => row.interface),
      counter('Packets', ({ packets }) => packets),
    ],
    key: ({ vrouter, destination, via }) => `${vrouter} ${destination} ${via}`,
  },
};

function LearnedTable<Name extends keyof Tables>({ vtn, name }: { vtn: string; name: Name }): ReactElement {
  const { label, none, columns, key } = TABLES[name];
  return (
    <Loaded query={useReading('GET /tenants/{name}/tables', { name: vtn })} what="the table">
      {(tables) => (
        <DataTable<Entry<Name>>
          label={label}
          rows={tables[name]}
          columns={columns}
          rowKey={key}
          empty={<Empty title="No entry">{none}</Empty>}
        />
      )}
    </Loaded>
  );
}

type Counted = NodeStatistics & { name: string; id: string };

const DROPS = { noRoute: 'no route', loop: 'loop', filter: 'filter', policing: 'policing' } as const;

const COUNTER_COLUMNS: Column<Counted>[] = [
  text('Node', 110, ({ name }) => name),
  counter('Packets in', ({ rx }) => rx.all.packets),
  counter('Bytes in', ({ rx }) => rx.all.bytes, formatBytes),
  counter('Packets out', ({ tx }) => tx.all.packets),
  counter('Bytes out', ({ tx }) => tx.all.bytes, formatBytes),
  counter('Flooded in', ({ rx }) => String(BigInt(rx.broadcast.packets) + BigInt(rx.multicast.packets))),
  {
    title: 'Dropped',
    width: 130,
    sortBy: ({ drop }) => -BigInt(drop.all.packets),
    cell: ({ drop }) =>
      (Object.keys(DROPS) as (keyof typeof DROPS)[])
        .filter((reason) => drop[reason].packets !== '0')
        .map((reason) => `${formatCount(drop[reason].packets)} ${DROPS[reason]}`)
        .join(', ') || 'none',
  },
];

function CounterTable({ vtn, parts }: Props): ReactElement {
  const [selection, select] = useUrlState('select');
  const rowsOf = ({ total, nodes }: TenantCounters): Counted[] => {
    const counted = new Map(Object.entries(nodes));
    const rows = parts.flatMap(({ kind, name, id }) => {
      const statistics = kind !== 'vlink' && counted.get(name);
      return statistics ? { ...statistics, name, id } : [];
    });
    return [{ ...total, name: 'Whole tenant', id: '' }, ...rows];
  };
  return (
    <Loaded query={useReading('GET /tenants/{name}/counters', { name: vtn })} what="counters">
      {(counters) => (
        <DataTable
          label="Counters"
          rows={rowsOf(counters)}
          columns={COUNTER_COLUMNS}
          rowKey={({ id }) => id}
          selected={selection}
          onSelect={({ id }) => select(id)}
        />
      )}
    </Loaded>
  );
}

const TABS: Record<string, (props: Props) => ReactElement> = {
  Objects: ObjectTable,
  Policy: AttachmentTable,
  Monitors,
  MAC: ({ vtn }) => <LearnedTable vtn={vtn} name="macs" />,
  ARP: ({ vtn }) => <LearnedTable vtn={vtn} name="arp" />,
  Routes: ({ vtn }) => <LearnedTable vtn={vtn} name="routes" />,
  Counters: CounterTable,
  Traffic: ({ vtn }) => (
    <Box px="sm" py={6} style={{ overflow: 'auto' }}>
      <RateChart
        route="GET /tenants/{name}/rates"
        of={{ name: vtn }}
        titles={{ sent: 'Its stations send', received: 'They receive' }}
      />
    </Box>
  ),
};

export function TenantTables(props: Props): ReactElement {
  const [tab] = useUrlState('tab');
  const setUrl = useSetUrlState();
  const landed = useLiveItem('tenants', props.vtn) !== undefined;
  const [current, Table] = Object.entries(TABS).find(([title]) => landed && title.toLowerCase() === tab) ?? [
    'Objects',
    ObjectTable,
  ];
  const column = { display: 'flex', flex: 1, flexDirection: 'column', minHeight: 0 } as const;
  return (
    <Panel flex={1}>
      <Tabs value={current} onChange={(title) => setUrl({ tab: title?.toLowerCase(), sort: undefined })} style={column}>
        <Tabs.List>
          {Object.keys(TABS).map((title) => (
            <Tabs.Tab key={title} value={title} px="xs" disabled={!landed && title !== current}>
              {title}
            </Tabs.Tab>
          ))}
        </Tabs.List>
        <Tabs.Panel key={current} value={current} style={column}>
          <Table {...props} />
        </Tabs.Panel>
      </Tabs>
    </Panel>
  );
}
