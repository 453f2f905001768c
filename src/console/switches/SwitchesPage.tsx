import { type ReactElement, useMemo } from 'react';
import { isAttached } from '../../api/v1/contract/blind-spots.ts';
import type { Switch } from '../../api/v1/contract/network.ts';
import { StateWithAlarms } from '../alarms/StateWithAlarms.tsx';
import { useLive } from '../live/useLive.ts';
import { NoSwitches } from '../overview/NoSwitches.tsx';
import { search, switchTerms } from '../search/search.ts';
import { DomainFilter, HostFilter, isFrom, SourceFilter } from '../topology/filters.tsx';
import { MapOverTable } from '../topology/MapOverTable.tsx';
import { type Column, DataTable } from '../ui/DataTable.tsx';
import { FilterSelect } from '../ui/FilterSelect.tsx';
import { formatCount, shownOf } from '../ui/format.ts';
import { DomainLink, HostPageLink, SwitchLink, TextLink } from '../ui/links.tsx';
import { NoMatch } from '../ui/NoMatch.tsx';
import { Page } from '../ui/Page.tsx';
import { SOURCE_COLUMN } from '../ui/Provenance.tsx';
import { SearchInput } from '../ui/SearchInput.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { switchStanding } from '../ui/standing.ts';
import { urlOf } from '../ui/urls.ts';
import { useUrlState } from '../ui/useUrlState.ts';
import { Ago, Rate, Unknown } from '../ui/values.tsx';

const UNREAD = <Unknown why="Weft has no OpenFlow connection to it" />;

function State({ item }: { item: Switch }): ReactElement {
  if (isAttached(item)) return <StateWithAlarms type="switch" id={item.dpid} state={switchStanding(item)} />;
  return (
    <TextLink to={urlOf.bridge(item.host ?? '', item.bridge ?? '')} title="See how to attach it">
      <StateBadge state={item.state} />
    </TextLink>
  );
}

const HOST: Column<Switch> = {
  title: 'Host',
  width: 70,
  cell: ({ host }) => host && <HostPageLink name={host} />,
  sortBy: ({ host }) => host,
};

const COLUMNS: Column<Switch>[] = [
  { title: 'Name', width: 110, grow: 3, cell: ({ dpid }) => <SwitchLink dpid={dpid} />, sortBy: ({ name }) => name },
  {
    title: 'State',
    width: 120,
    cell: (item) => <State item={item} />,
    sortBy: switchStanding,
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
  {
    title: 'Flows',
    width: 76,
    numeric: true,
    cell: (item) => (isAttached(item) ? formatCount(item.flows) : UNREAD),
    sortBy: (item) => (isAttached(item) ? item.flows : undefined),
  },
  {
    title: 'Receiving',
    width: 96,
    numeric: true,
    cell: (item) => (isAttached(item) ? <Rate bits={item.bitRate} /> : UNREAD),
    sortBy: (item) => (isAttached(item) ? item.bitRate : undefined),
  },
];

/** So that the table keeps its width, hosts take the place of unused domains, and sources that of the version. */
function columnsFor(hosted: boolean, inDomains: boolean, observed: boolean): Column<Switch>[] {
  return COLUMNS.flatMap((column) => {
    if (column.title === 'Domain' && hosted) return inDomains ? [HOST, column] : HOST;
    return column.title === 'OpenFlow' && observed ? SOURCE_COLUMN : column;
  });
}

export function SwitchesPage(): ReactElement {
  const all = useLive('switches');
  const [selection, select] = useUrlState('select');
  const [query] = useUrlState('q');
  const [domain] = useUrlState('domain');
  const [state] = useUrlState('state');
  const [host] = useUrlState('host');
  const [source] = useUrlState('source');
  const [hosted, inDomains] = [all.some((each) => each.host), all.some((each) => each.domain)];
  const observed = all.some((each) => each.observed);
  const columns = useMemo(() => columnsFor(hosted, inDomains, observed), [hosted, inDomains, observed]);
  const rows = useMemo(
    () =>
      search(all, query, switchTerms).filter(
        (each) =>
          (!domain || each.domain === domain) &&
          (!state || each.state === state) &&
          (!host || each.host === host) &&
          isFrom(each, source),
      ),
    [all, query, domain, state, host, source],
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
          <HostFilter />
          <SourceFilter of={all} />
          <FilterSelect
            label="State"
            all="All states"
            options={['up', 'syncing', 'away', ...(hosted ? ['unattached'] : [])]}
          />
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
          columns={columns}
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
