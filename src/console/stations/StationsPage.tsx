import { type ReactElement, useMemo } from 'react';
import type { Station } from '../../api/v1/contract/network.ts';
import { parseIpv4 } from '../../openflow/addresses.ts';
import { useLive, useLiveIndex } from '../live/useLive.ts';
import { search, stationTerms } from '../search/search.ts';
import { DomainFilter, SwitchFilter, TenantFilter } from '../topology/filters.tsx';
import { lightUp } from '../topology/highlight.ts';
import { MapOverTable } from '../topology/MapOverTable.tsx';
import { type Column, DataTable } from '../ui/DataTable.tsx';
import { shownOf } from '../ui/format.ts';
import { EndpointLink, TenantLink, TextLink } from '../ui/links.tsx';
import { NoMatch } from '../ui/NoMatch.tsx';
import { Page } from '../ui/Page.tsx';
import { SearchInput } from '../ui/SearchInput.tsx';
import { Empty } from '../ui/states.tsx';
import { useUrlState } from '../ui/useUrlState.ts';
import { Ago, Rate } from '../ui/values.tsx';

const COLUMNS: Column<Station>[] = [
  {
    title: 'IP',
    width: 130,
    grow: 2,
    cell: ({ ipv4, ipv6 }) => [...ipv4, ...ipv6].join(', '),
    sortBy: ({ ipv4 }) => parseIpv4(ipv4[0] ?? ''),
  },
  {
    title: 'MAC',
    width: 155,
    cell: ({ mac }) => <span className="weft-mono">{mac}</span>,
    sortBy: ({ mac }) => BigInt(`0x${mac.replaceAll(':', '')}`),
  },
  { title: 'Tenant', width: 90, cell: ({ vtn }) => <TenantLink name={vtn} />, sortBy: ({ vtn }) => vtn },
  {
    title: 'vBridge',
    width: 90,
    cell: ({ vtn, vbridge }) => (
      <TenantLink name={vtn} node={`vbridge:${vbridge}`}>
        {vbridge}
      </TenantLink>
    ),
    sortBy: ({ vbridge }) => vbridge,
  },
  {
    title: 'At',
    width: 160,
    grow: 2,
    cell: ({ at }) => <EndpointLink at={at} />,
    sortBy: ({ at }) => `${at.dpid} ${at.port}`,
  },
  { title: 'VLAN', width: 66, numeric: true, cell: ({ vlan }) => vlan, sortBy: ({ vlan }) => vlan },
  {
    title: 'Sends',
    numeric: true,
    cell: ({ sent }) => <Rate bits={sent.bitRate} />,
    sortBy: ({ sent }) => sent.bitRate,
  },
  {
    title: 'Receives',
    numeric: true,
    cell: ({ received }) => <Rate bits={received.bitRate} />,
    sortBy: ({ received }) => received.bitRate,
  },
  {
    title: 'Last seen',
    numeric: true,
    cell: ({ lastSeen }) => <Ago at={lastSeen} />,
    sortBy: ({ lastSeen }) => lastSeen,
  },
];

function NoStations(): ReactElement {
  return (
    <Empty title="No station has been seen" action={<TextLink to="/tenants">Go to the tenants</TextLink>}>
      A host becomes a station when it sends a packet on a port that belongs to a tenant.
    </Empty>
  );
}

export function StationsPage(): ReactElement {
  const all = useLive('stations');
  const switches = useLiveIndex('switches');
  const [selection, select] = useUrlState('select');
  const [query] = useUrlState('q');
  const [tenant] = useUrlState('tenant');
  const [domain] = useUrlState('domain');
  const [dpid] = useUrlState('switch');
  const rows = useMemo(
    () =>
      search(all, query, (station) => stationTerms(station, switches)).filter(
        ({ vtn, at }) =>
          (!tenant || vtn === tenant) &&
          (!dpid || at.dpid === dpid) &&
          (!domain || switches.get(at.dpid)?.domain === domain),
      ),
    [all, switches, query, tenant, domain, dpid],
  );
  const found = useMemo(
    () => ((query || dpid) && !selection ? lightUp(rows, []) : undefined),
    [rows, query, dpid, selection],
  );
  return (
    <Page
      title="Stations"
      summary={shownOf(rows.length, all.length, 'station')}
      actions={
        <>
          <SearchInput placeholder="MAC, IP, switch, port" />
          <TenantFilter />
          <DomainFilter />
          <SwitchFilter />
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
          columns={COLUMNS}
          rowKey={({ id }) => `station:${id}`}
          defaultSort="ip"
          selected={selection}
          onSelect={({ id }) => select(`station:${id}`)}
          empty={all.length === 0 ? <NoStations /> : <NoMatch what="station" />}
        />
      </MapOverTable>
    </Page>
  );
}
