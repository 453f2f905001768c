import { useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import type { QosEntry } from '../../api/v1/contract/policy.ts';
import { FLOOD_PROFILE } from '../../config/policy-schema.ts';
import { api } from '../api/client.ts';
import { type Column, DataTable } from '../ui/DataTable.tsx';
import { SwitchLink, TextLink } from '../ui/links.tsx';
import { Panel } from '../ui/Page.tsx';
import { urlOfPlace } from '../ui/places.ts';
import { StateBadge } from '../ui/StateBadge.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { urlOf } from '../ui/urls.ts';
import { placeText } from './words.ts';

const REFRESH_MS = 3000;

function place(
  title: string,
  width: number,
  path: (entry: QosEntry) => string,
  url: (entry: QosEntry) => string,
): Column<QosEntry> {
  return { title, width, cell: (entry) => <TextLink to={url(entry)}>{placeText(path(entry))}</TextLink>, sortBy: path };
}

const urlOfPoliced = ({ vtn, place, path }: QosEntry): string =>
  path.startsWith(`profile:${FLOOD_PROFILE},`) ? urlOf.tenant(vtn, 'rules:flood') : urlOfPlace(`${place},policing`);

const COLUMNS: Column<QosEntry>[] = [
  { title: 'Switch', width: 130, cell: ({ dpid }) => <SwitchLink dpid={dpid} />, sortBy: ({ dpid }) => dpid },
  place('Polices', 160, (entry) => entry.place, urlOfPoliced),
  place(
    'Rate',
    230,
    ({ path }) => path,
    ({ path }) => urlOfPlace(path),
  ),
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
    queryFn: ({ signal }) => api('GET /qos', {}, signal),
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
