import { type ReactElement, useMemo } from 'react';
import type { Switch } from '../../api/v1/contract/network.ts';
import { StateWithAlarms } from '../alarms/StateWithAlarms.tsx';
import { useLive } from '../live/useLive.ts';
import { NoSwitches } from '../overview/NoSwitches.tsx';
import { search, switchTerms } from '../search/search.ts';
import { DomainFilter } from '../topology/filters.tsx';
import { MapOverTable } from '../topology/MapOverTable.tsx';
import { type Column, DataTable } from '../ui/DataTable.tsx';
import { FilterSelect } from '../ui/FilterSelect.tsx';
import { formatCount, shownOf } from '../ui/format.ts';
import { DomainLink, SwitchLink } from '../ui/links.tsx';
import { NoMatch } from '../ui/NoMatch.tsx';
import { Page } from '../ui/Page.tsx';
import { SearchInput } from '../ui/SearchInput.tsx';
import { useUrlState } from '../ui/useUrlState.ts';
import { Ago, Rate } from '../ui/values.tsx';

const COLUMNS: Column<Switch>[] = [
  { title: 'Name', width: 110, grow: 3, cell: ({ dpid }) => <SwitchLink dpid={dpid} />, sortBy: ({ name }) => name },
  {
    title: 'State',
    width: 120,
    cell: ({ dpid, state }) => <StateWithAlarms type="switch" id={dpid} state={state} />,
    sortBy: ({ state }) => state,
  },
  { title: 'Since', width: 96, cell: ({ since }) => <Ago at={since} />, sortBy: ({ since }) => -since },
  {
    title: 'Datapath ID',
    width: 150,
    cell: ({ dpid }) => <span className="weft-mono">{dpid}</span>,
    sortBy: ({ dpid }) => BigInt(`0x${dpid}`),
  },
  {
    title: 'Domain',
    width: 80,
    cell: ({ domain }) => domain && <DomainLink name={domain} />,
    sortBy: ({ domain }) => domain,
  },
  {
    title: 'Address',
    width: 130,
    grow: 3,
    cell: ({ address }) => <span title={address}>{address}</span>,
    sortBy: ({ address }) => address,
  },
  { title: 'OpenFlow', width: 90, cell: ({ openflow }) => openflow, sortBy: ({ openflow }) => openflow },
  {
    title: 'Ports up',
    width: 84,
    numeric: true,
    cell: ({ ports, portsDown }) => `${ports - portsDown} of ${ports}`,
    sortBy: ({ ports, portsDown }) => ports - portsDown,
  },
  { title: 'Flows', width: 76, numeric: true, cell: ({ flows }) => formatCount(flows), sortBy: ({ flows }) => flows },
  {
    title: 'Receiving',
    width: 96,
    numeric: true,
    cell: ({ bitRate }) => <Rate bits={bitRate} />,
    sortBy: ({ bitRate }) => bitRate,
  },
];

export function SwitchesPage(): ReactElement {
  const all = useLive('switches');
  const [selection, select] = useUrlState('select');
  const [query] = useUrlState('q');
  const [domain] = useUrlState('domain');
  const [state] = useUrlState('state');
  const rows = useMemo(
    () =>
      search(all, query, switchTerms).filter(
        (each) => (!domain || each.domain === domain) && (!state || each.state === state),
      ),
    [all, query, domain, state],
  );
  if (all.length === 0) {
    return (
      <Page title="Switches">
        <NoSwitches />
      </Page>
    );
  }
  return (
    <Page
      title="Switches"
      summary={shownOf(rows.length, all.length, 'switch', 'switches')}
      actions={
        <>
          <SearchInput placeholder="Name, datapath ID, address" />
          <DomainFilter />
          <FilterSelect label="State" all="All states" options={['up', 'syncing', 'away']} />
        </>
      }
    >
      <MapOverTable
        domain={domain}
        stations="hidden"
        hint="Select a switch to see it here. Its name in the table opens its ports and rules."
      >
        <DataTable
          label="Switches"
          rows={rows}
          columns={COLUMNS}
          rowKey={({ dpid }) => `switch:${dpid}`}
          defaultSort="name"
          selected={selection}
          onSelect={({ dpid }) => select(`switch:${dpid}`)}
          empty={<NoMatch what="switch" />}
        />
      </MapOverTable>
    </Page>
  );
}
