import { Fragment, type ReactElement, type ReactNode, useMemo } from 'react';
import type { Dataflow, Station } from '../../api/v1/contract/network.ts';
import { useLive, useLiveIndex } from '../live/useLive.ts';
import { dataflowTerms, search } from '../search/search.ts';
import { SwitchFilter, TenantFilter } from '../topology/filters.tsx';
import { lightUp } from '../topology/highlight.ts';
import { MapOverTable } from '../topology/MapOverTable.tsx';
import { type Column, DataTable } from '../ui/DataTable.tsx';
import { FilterSelect } from '../ui/FilterSelect.tsx';
import { formatBytes, shownOf } from '../ui/format.ts';
import { StationLink, SwitchLink, TenantLink } from '../ui/links.tsx';
import { NoMatch } from '../ui/NoMatch.tsx';
import { Page } from '../ui/Page.tsx';
import { SearchInput } from '../ui/SearchInput.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { Empty } from '../ui/states.tsx';
import { stationName } from '../ui/stationName.ts';
import { useUrlState } from '../ui/useUrlState.ts';
import { DataflowRate } from './LostRate.tsx';

function pathOf({ state, path }: Dataflow): ReactNode {
  if (state === 'broken') return 'no path';
  return path.map(({ dpid, inPort }, index) => (
    <Fragment key={`${dpid} ${inPort}`}>
      {index > 0 && ' › '}
      <SwitchLink dpid={dpid} />
    </Fragment>
  ));
}

function columnsFor(stations: ReadonlyMap<string, Station>): Column<Dataflow>[] {
  const nameOf = (id: string): string | undefined => {
    const station = stations.get(id);
    return station && stationName(station);
  };
  return [
    { title: 'From', width: 110, cell: ({ from }) => <StationLink id={from} />, sortBy: ({ from }) => nameOf(from) },
    { title: 'To', width: 110, cell: ({ to }) => <StationLink id={to} />, sortBy: ({ to }) => nameOf(to) },
    { title: 'Tenant', width: 80, cell: ({ vtn }) => <TenantLink name={vtn} />, sortBy: ({ vtn }) => vtn },
    { title: 'State', width: 86, cell: ({ state }) => <StateBadge state={state} />, sortBy: ({ state }) => state },
    { title: 'First packet', cell: ({ firstPacket }) => firstPacket, sortBy: ({ firstPacket }) => firstPacket },
    { title: 'Path', width: 340, grow: 8, cell: pathOf, sortBy: ({ path }) => path.length },
    {
      title: 'Rate',
      width: 120,
      numeric: true,
      cell: (dataflow) => <DataflowRate dataflow={dataflow} />,
      sortBy: ({ bitRate }) => bitRate,
    },
    {
      title: 'Total',
      width: 80,
      numeric: true,
      cell: ({ bytes }) => <span title="Sent, whether or not it arrived">{formatBytes(bytes)}</span>,
      sortBy: ({ bytes }) => BigInt(bytes),
    },
  ];
}

export function DataflowsPage(): ReactElement {
  const all = useLive('dataflows');
  const stations = useLiveIndex('stations');
  const switches = useLiveIndex('switches');
  const [selection, select] = useUrlState('select');
  const [query] = useUrlState('q');
  const [tenant] = useUrlState('tenant');
  const [dpid] = useUrlState('switch');
  const [state] = useUrlState('state');
  const rows = useMemo(
    () =>
      search(all, query, (dataflow) => dataflowTerms(dataflow, stations, switches)).filter(
        (each) =>
          (!tenant || each.vtn === tenant) &&
          (!state || each.state === state) &&
          (!dpid || each.path.some((hop) => hop.dpid === dpid)),
      ),
    [all, stations, switches, query, tenant, dpid, state],
  );
  const columns = useMemo(() => columnsFor(stations), [stations]);
  const narrowed = rows.length < all.length && !selection;
  const found = useMemo(() => (narrowed ? lightUp([], rows) : undefined), [narrowed, rows]);
  const none = <Empty title="No dataflow yet">One appears when a station sends to another on the same vBridge.</Empty>;
  return (
    <Page
      title="Dataflows"
      summary={shownOf(rows.length, all.length, 'dataflow')}
      actions={
        <>
          <SearchInput placeholder="MAC, IP, switch, protocol" />
          <TenantFilter />
          <SwitchFilter />
          <FilterSelect label="State" all="All states" options={['active', 'idle', 'broken']} />
        </>
      }
    >
      <MapOverTable
        tenant={tenant}
        stations="hidden"
        highlight={found}
        hint="Select a dataflow to light its path. A filter lights the paths of all that pass it."
      >
        <DataTable
          label="Dataflows"
          rows={rows}
          columns={columns}
          rowKey={({ id }) => `dataflow:${id}`}
          defaultSort="from"
          selected={selection}
          onSelect={({ id }) => select(`dataflow:${id}`)}
          empty={all.length === 0 ? none : <NoMatch what="dataflow" />}
        />
      </MapOverTable>
    </Page>
  );
}
