import { useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import type { QosEntry } from '../../api/v1/contract/policy.ts';
import { api } from '../api/client.ts';
import { type Column, DataTable } from '../ui/DataTable.tsx';
import { SwitchLink, TextLink } from '../ui/links.tsx';
import { Panel } from '../ui/Page.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { urlOfPlace } from './UsedBy.tsx';
import { placeText } from './words.ts';

const REFRESH_MS = 3000;

function place(title: string, field: 'place' | 'path'): Column<QosEntry> {
  return {
    title,
    width: 180,
    cell: (entry) => <TextLink to={urlOfPlace(entry[field])}>{placeText(entry[field])}</TextLink>,
    sortBy: (entry) => entry[field],
  };
}

const COLUMNS: Column<QosEntry>[] = [
  { title: 'Switch', width: 130, cell: ({ dpid }) => <SwitchLink dpid={dpid} />, sortBy: ({ dpid }) => dpid },
  place('Polices', 'place'),
  place('Rate', 'path'),
  {
    title: 'Match',
    width: 200,
    grow: 2,
    cell: ({ match }) => (
      <span className="weft-mono" title={match}>
        {match || 'everything'}
      </span>
    ),
  },
  { title: 'Meter', grow: 0, numeric: true, cell: ({ meter }) => meter, sortBy: ({ meter }) => meter },
  {
    title: 'State',
    width: 180,
    grow: 2,
    cell: ({ fault }) => (
      <span title={fault}>
        <StateBadge state={fault ? 'fault' : 'active'}>{fault ?? 'in force'}</StateBadge>
      </span>
    ),
    sortBy: ({ fault }) => fault,
  },
];

export function QosEntries(): ReactElement {
  const query = useQuery({
    queryKey: ['qos'],
    queryFn: ({ signal }) => api.get<QosEntry[]>('/qos', {}, signal),
    refetchInterval: REFRESH_MS,
  });
  return (
    <Panel title="Flows that lead to policing meters" flex={1}>
      <Loaded query={query} what="QoS entries">
        {(rows) => (
          <DataTable
            label="QoS entries"
            rows={rows}
            columns={COLUMNS}
            rowKey={(entry) => [entry.dpid, entry.place, entry.path, entry.meter, entry.match].join(' ')}
            empty={<Empty title="Nothing is policed">Entries appear once a profile with a rate is in use.</Empty>}
          />
        )}
      </Loaded>
    </Panel>
  );
}
