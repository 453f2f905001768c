import { type ReactElement, useMemo } from 'react';
import { useLive, useLiveIndex } from '../live/useLive.ts';
import { search, stationTerms } from '../search/search.ts';
import { DomainFilter, HostFilter, isFrom, SourceFilter, SwitchFilter, TenantFilter } from '../topology/filters.tsx';
import { lightUp } from '../topology/highlight.ts';
import { MapOverTable } from '../topology/MapOverTable.tsx';
import { DataTable } from '../ui/DataTable.tsx';
import { shownOf } from '../ui/format.ts';
import { NoMatch } from '../ui/NoMatch.tsx';
import { Page } from '../ui/Page.tsx';
import { SearchInput } from '../ui/SearchInput.tsx';
import { useSteady } from '../ui/useSteady.ts';
import { useUrlState } from '../ui/useUrlState.ts';
import { type Row, stationColumns } from './columns.tsx';
import { NoStations } from './NoStations.tsx';

export function StationsPage(): ReactElement {
  const all = useLive('stations');
  const switches = useLiveIndex('switches');
  const [selection, select] = useUrlState('select');
  const [query] = useUrlState('q');
  const [tenant] = useUrlState('tenant');
  const [domain] = useUrlState('domain');
  const [dpid] = useUrlState('switch');
  const [host] = useUrlState('host');
  const [source] = useUrlState('source');
  const rows = useMemo(
    () =>
      search(all, query, (station) => stationTerms(station, switches)).flatMap((station): Row | [] => {
        const on = switches.get(station.at.dpid);
        const passes =
          (!tenant || station.vtn === tenant) &&
          (!dpid || station.at.dpid === dpid) &&
          (!domain || on?.domain === domain) &&
          (!host || on?.host === host) &&
          isFrom(station, source);
        if (!passes) return [];
        return on?.host ? { ...station, host: on.host } : station;
      }),
    [all, switches, query, tenant, domain, dpid, host, source],
  );
  const having = useSteady({
    names: all.some(({ name }) => name),
    hosts: all.some(({ at }) => switches.get(at.dpid)?.host),
    own: all.some(({ observed }) => !observed),
    observed: all.some(({ observed }) => observed),
    vlans: all.some(({ vlan }) => vlan),
    tenants: all.some(({ vtn }) => vtn),
  });
  const columns = useMemo(() => stationColumns(having), [having]);
  const found = useMemo(
    () => ((query || dpid || host) && !selection ? lightUp(rows, []) : undefined),
    [rows, query, dpid, host, selection],
  );
  return (
    <Page
      title="Stations"
      summary={shownOf(rows.length, all.length, 'station')}
      actions={
        <>
          <SearchInput placeholder="Name, MAC, IP, port" />
          <TenantFilter />
          <DomainFilter />
          <HostFilter />
          <SwitchFilter />
          {(having.observed || source) && <SourceFilter of={all} />}
        </>
      }
    >
      <MapOverTable
        tenant={tenant}
        domain={domain}
        highlight={found}
        hint="Select a station to light where it is attached, and the paths of its dataflows."
      >
        <DataTable
          label="Stations"
          rows={rows}
          columns={columns}
          rowKey={({ id }) => `station:${id}`}
          defaultSort={having.names ? 'name' : 'ip'}
          selected={selection}
          onSelect={({ id }) => select(`station:${id}`)}
          empty={all.length === 0 ? <NoStations /> : <NoMatch what="station" />}
        />
      </MapOverTable>
    </Page>
  );
}
