import { type ReactElement, useMemo } from 'react';
import type { Domain } from '../../api/v1/contract/network.ts';
import { StateWithAlarms } from '../alarms/StateWithAlarms.tsx';
import { ownOf } from '../live/own.ts';
import { useLiveIndex } from '../live/useLive.ts';
import { domainTerms, search } from '../search/search.ts';
import { DialogButton, StagedBadge } from '../staging/controls.tsx';
import { type StagedObject, type Staging, stagedObjects } from '../staging/stagedConfig.ts';
import { useStagedConfig } from '../staging/useStagedConfig.ts';
import { MapOverTable } from '../topology/MapOverTable.tsx';
import type { Network } from '../topology/network.ts';
import { useNetwork } from '../topology/useNetwork.ts';
import { type Column, countColumn, DataTable } from '../ui/DataTable.tsx';
import { plural, shownOf } from '../ui/format.ts';
import { DomainLink } from '../ui/links.tsx';
import { NoMatch } from '../ui/NoMatch.tsx';
import { Page } from '../ui/Page.tsx';
import { SearchInput } from '../ui/SearchInput.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { Empty } from '../ui/states.tsx';
import { useUrlState } from '../ui/useUrlState.ts';
import { RegionDialog } from './domainDialogs.tsx';
import { GatewayTable } from './GatewayTable.tsx';

interface Row extends Pick<Domain, 'name' | 'description' | 'switches'> {
  staged?: Staging;
  live?: Domain;
  away: number;
  inside: number;
  outward: number;
  stations: number;
}

function rowOf({ name, attributes, staged }: StagedObject<'domain'>, network: Network, live?: Domain): Row {
  const { description, switches = [] } = attributes;
  const members = new Set(switches);
  const linksWithEnds = (ends: number): number =>
    network.links.filter(({ a, b }) => Number(members.has(a.dpid)) + Number(members.has(b.dpid)) === ends).length;
  const present = network.switches.filter(({ dpid, state }) => members.has(dpid) && state !== 'away');
  const stations = network.stations.filter(({ at }) => members.has(at.dpid)).length;
  return {
    name,
    description,
    switches,
    staged,
    live,
    stations,
    away: members.size - present.length,
    inside: linksWithEnds(2),
    outward: linksWithEnds(1),
  };
}

function stateOf({ name, staged, away, switches, live }: Row): ReactElement {
  if (staged) return <StagedBadge staged={staged} />;
  if (live?.subdomains.some(({ split }) => split.length > 0)) return <StateBadge state="split" />;
  if (away > 0) return <StateBadge state="away">{plural(away, 'switch', 'switches')} away</StateBadge>;
  return <StateWithAlarms type="domain" id={name} state={switches.length > 0 ? 'up' : 'empty'} />;
}

const COLUMNS: Column<Row>[] = [
  { title: 'Name', width: 120, grow: 4, cell: ({ name }) => <DomainLink name={name} />, sortBy: ({ name }) => name },
  { title: 'State', width: 150, cell: stateOf, sortBy: ({ away }) => -away },
  { title: 'Description', width: 200, grow: 5, cell: ({ description }) => description },
  countColumn('Switches', ({ switches }) => switches.length),
  countColumn('In the core', ({ live, switches }) => (live?.core ?? switches).length),
  countColumn('Links inside', ({ inside }) => inside),
  countColumn('Links out', ({ outward }) => outward),
  countColumn('Stations', ({ stations }) => stations),
];

export function DomainsPage(): ReactElement {
  const config = useStagedConfig();
  const network = useNetwork();
  const switches = useLiveIndex('switches');
  const domains = useLiveIndex('domains');
  const [selection, select] = useUrlState('select');
  const [query] = useUrlState('q');
  const all = useMemo(
    () => stagedObjects(config, '', 'domain').map((domain) => rowOf(domain, network, domains.get(domain.name))),
    [config, network, domains],
  );
  const rows = search(all, query, (domain) => domainTerms(domain, switches));
  const loose = ownOf(network.switches).filter(({ domain }) => domain === undefined).length;
  const none = (
    <Empty title="No domain yet">
      A domain names a set of switches, such as a site or a pod, and shows as a region on the map.
    </Empty>
  );
  return (
    <Page
      title="Domains"
      summary={`${shownOf(rows.length, all.length, 'domain')}${loose > 0 ? `, ${plural(loose, 'switch', 'switches')} in none` : ''}`}
      actions={
        <>
          <SearchInput placeholder="Name, switch, datapath ID" />
          <DialogButton label="New domain" icon="add" variant="filled">
            {(close) => <RegionDialog kind="domain" parent="" onClose={close} />}
          </DialogButton>
        </>
      }
    >
      <MapOverTable
        stations="hidden"
        hint="Select a domain to see its core and subdomains, or a subdomain to see its gateways."
      >
        <DataTable
          label="Domains"
          rows={rows}
          columns={COLUMNS}
          rowKey={({ name }) => `domain:${name}`}
          defaultSort="name"
          selected={selection}
          onSelect={({ name }) => select(`domain:${name}`)}
          empty={all.length === 0 ? none : <NoMatch what="domain" />}
        />
        <GatewayTable domains={rows.flatMap(({ live }) => live ?? [])} />
      </MapOverTable>
    </Page>
  );
}
