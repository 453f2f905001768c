import { Fragment, type ReactElement, type ReactNode, useMemo } from 'react';
import type { Dataflow, Station } from '../../api/v1/contract/network.ts';
import { useLive, useLiveIndex } from '../live/useLive.ts';
import { dataflowTerms, search } from '../search/search.ts';
import { SwitchFilter, TenantFilter } from '../topology/filters.tsx';
import { lightUp } from '../topology/highlight.ts';
import { MapOverTable } from '../topology/MapOverTable.tsx';
import { type Column, DataTable } from '../ui/DataTable.tsx';
import { FilterSelect } from '../ui/FilterSelect.tsx';
import { shownOf } from '../ui/format.ts';
import { SwitchLink, TenantLink } from '../ui/links.tsx';
import { NoMatch } from '../ui/NoMatch.tsx';
import { Page } from '../ui/Page.tsx';
import { SOURCE_COLUMN } from '../ui/Provenance.tsx';
import { SearchInput } from '../ui/SearchInput.tsx';
import { stationName } from '../ui/stationName.ts';
import { useUrlState } from '../ui/useUrlState.ts';
import { DataflowRate } from './LostRate.tsx';
import { NoDataflows } from './NoDataflows.tsx';
import { DataflowEnd, DataflowState, serviceOf, standingOf, totalOf } from './parts.tsx';
import { SamplingGaps } from './SamplingGaps.tsx';

function pathOf({ state, path }: Dataflow): ReactNode {
  if (state === 'broken' && path.length === 0) return 'no path';
  return path.map(({ dpid, inPort, outPort }, index) => (
    <Fragment key={`${dpid} ${inPort} ${outPort}`}>
      {index > 0 && (path[index - 1]?.link ? ' › ' : ' … ')}
      <SwitchLink dpid={dpid} />
    </Fragment>
  ));
}

function columnsFor(stations: ReadonlyMap<string, Station>, anyObserved: boolean): Column<Dataflow>[] {
  const nameOf = (id: string): string => {
    const station = stations.get(id);
    return station ? stationName(station) : id;
  };
  return [
    { title: 'From', width: 110, cell: ({ from }) => <DataflowEnd id={from} />, sortBy: ({ from }) => nameOf(from) },
    { title: 'To', width: 110, cell: ({ to }) => <DataflowEnd id={to} />, sortBy: ({ to }) => nameOf(to) },
    { title: 'Tenant', width: 80, cell: ({ vtn }) => <TenantLink name={vtn} />, sortBy: ({ vtn }) => vtn },
    {
      title: 'State',
      width: anyObserved ? 116 : 86,
      cell: (dataflow) => <DataflowState dataflow={dataflow} />,
      sortBy: standingOf,
    },
    { title: 'First packet', cell: serviceOf, sortBy: serviceOf },
    { title: 'Path', width: anyObserved ? 240 : 340, grow: 8, cell: pathOf, sortBy: ({ path }) => path.length },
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
      cell: (dataflow) => <span title="Sent, whether or not it arrived">{totalOf(dataflow)}</span>,
      sortBy: ({ bytes }) => BigInt(bytes),
    },
    ...(anyObserved ? [{ ...SOURCE_COLUMN, width: 90, grow: 0 }] : []),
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
          (!state || each.state === state || standingOf(each) === state) &&
          (!dpid || each.path.some((hop) => hop.dpid === dpid)),
      ),
    [all, stations, switches, query, tenant, dpid, state],
  );
  const anyObserved = all.some(({ observed }) => observed);
  const columns = useMemo(() => columnsFor(stations, anyObserved), [stations, anyObserved]);
  const narrowed = rows.length < all.length && !selection;
  const found = useMemo(() => (narrowed ? lightUp([], rows) : undefined), [narrowed, rows]);
  return (
    <Page
      title="Dataflows"
      summary={shownOf(rows.length, all.length, 'dataflow')}
      actions={
        <>
          <SearchInput placeholder="MAC, IP, switch, protocol" />
          <TenantFilter />
          <SwitchFilter />
          <FilterSelect
            label="State"
            all="All states"
            options={['active', 'idle', 'broken', ...(anyObserved ? ['unanswered'] : [])]}
          />
        </>
      }
    >
      {all.length > 0 && <SamplingGaps />}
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
          empty={all.length === 0 ? <NoDataflows /> : <NoMatch what="dataflow" />}
        />
      </MapOverTable>
    </Page>
  );
}
