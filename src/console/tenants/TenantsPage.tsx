import { type ReactElement, useMemo } from 'react';
import { useNavigate } from 'react-router';
import { isMeasured } from '../../api/v1/contract/blind-spots.ts';
import type { Station, Tenant } from '../../api/v1/contract/network.ts';
import { LostRate, lostIn } from '../dataflows/LostRate.tsx';
import { useLive, useLiveIndex } from '../live/useLive.ts';
import { addressesOf } from '../search/objects.ts';
import { search, type Terms } from '../search/search.ts';
import { DialogButton, StagedBadge } from '../staging/controls.tsx';
import { type StagedObject, stagedObjects } from '../staging/stagedConfig.ts';
import { useStagedConfig } from '../staging/useStagedConfig.ts';
import { ChosenIsGone } from '../ui/chosen.tsx';
import { type Column, countColumn, DataTable } from '../ui/DataTable.tsx';
import { compareText, shownOf } from '../ui/format.ts';
import { groupBy } from '../ui/groupBy.ts';
import { DomainLink, TenantLink } from '../ui/links.tsx';
import { NoMatch } from '../ui/NoMatch.tsx';
import { Page, Panel } from '../ui/Page.tsx';
import { SearchInput } from '../ui/SearchInput.tsx';
import { Empty } from '../ui/states.tsx';
import { urlOf } from '../ui/urls.ts';
import { useUrlState } from '../ui/useUrlState.ts';
import { Rate, Unknown } from '../ui/values.tsx';
import { QuickNetworkDialog } from './forms/QuickNetworkDialog.tsx';
import { TenantDialog } from './forms/TenantDialog.tsx';
import { OvnAway } from './ovn/OvnAway.tsx';
import { foldPorts, ovnParts } from './ovn/ovnParts.ts';
import { PART_TITLES, type Part, partsOf } from './parts.ts';
import { HealthBadge } from './TenantHealth.tsx';
import { VirtualMap } from './VirtualMap.tsx';

interface Row extends StagedObject<'vtn'> {
  parts: readonly Part[];
  stations: readonly Station[];
  live?: Tenant;
  lostBitRate: number;
}

const STATES = ['critical', 'warning', 'up', 'empty'];

const rateOf = ({ stations }: Row): number => stations.reduce((sum, { sent }) => sum + sent.bitRate, 0);

function stateOf(row: Row): ReactElement {
  const staged = row.staged ?? (row.parts.some((part) => part.staged) ? 'changed' : undefined);
  const health = row.live?.health;
  // An edit in the tray hides no fault.
  return (
    <>
      {health && (!staged || health.total > 0) && <HealthBadge health={health} observed={row.live?.observed} />}{' '}
      {staged && <StagedBadge staged={staged} />}
    </>
  );
}

function trafficOf(row: Row): ReactElement {
  const estimated = row.live?.observed;
  if (estimated && !row.stations.some(isMeasured)) return <Unknown why="No sFlow sample has shown its stations" />;
  return (
    <>
      <Rate bits={Math.max(0, rateOf(row) - row.lostBitRate)} estimated={estimated} />
      {row.lostBitRate > 0 && (
        <>
          , <LostRate bits={row.lostBitRate} estimated={estimated} />
        </>
      )}
    </>
  );
}

function termsOf({ name, attributes, parts, stations, live }: Row): Terms {
  return {
    text: [name, attributes.description, ...parts.map((part) => part.name)],
    addresses: [
      ...stations.flatMap(({ mac, ipv4, ipv6 }) => [mac, ...ipv4, ...ipv6]),
      ...(live ? [...live.vbridges, ...live.vrouters].flatMap(addressesOf) : []),
    ],
    dpids: parts.flatMap((part) => part.switches ?? []),
  };
}

const COLUMNS: Column<Row>[] = [
  { title: 'Name', width: 150, grow: 4, cell: ({ name }) => <TenantLink name={name} />, sortBy: ({ name }) => name },
  { title: 'State', width: 150, cell: stateOf, sortBy: ({ live }) => live && STATES.indexOf(live.health.state) },
  { title: 'Description', width: 110, grow: 5, cell: ({ attributes }) => attributes.description },
  { title: 'Domain', width: 80, cell: ({ attributes: { domain } }) => domain && <DomainLink name={domain} /> },
  ...[
    ...(['vbridge', 'vrouter', 'vexternal'] as const).map((kind) =>
      countColumn<Row>(`${PART_TITLES[kind]}s`, ({ parts }) => parts.filter((part) => part.kind === kind).length),
    ),
    countColumn<Row>('Stations', ({ stations }) => stations.length),
  ].map((column) => ({ ...column, width: 90 })),
  { title: 'Traffic', width: 180, numeric: true, cell: trafficOf, sortBy: rateOf },
];

function observedRow(live: Tenant): Omit<Row, 'stations' | 'lostBitRate'> {
  const { name, description } = live;
  return { kind: 'vtn', name, path: `vtn:${name}`, attributes: { description }, live, parts: ovnParts(live) };
}

/** Where all tenants are OVN's, so are the words. */
const OVN_COLUMNS = COLUMNS.filter(({ title }) => title !== 'Domain').map((column) => ({
  ...column,
  title: { vBridges: 'Switches', vRouters: 'Routers', vExternals: 'Ports' }[column.title] ?? column.title,
}));

function useRows(): Row[] {
  const config = useStagedConfig();
  const live = useLiveIndex('tenants');
  const stations = useLive('stations');
  const dataflows = useLive('dataflows');
  const tenants = useMemo(
    () =>
      [
        ...stagedObjects(config, '', 'vtn').map((tenant) => ({
          ...tenant,
          live: live.get(tenant.name),
          parts: partsOf(config, tenant.name, live.get(tenant.name)),
        })),
        ...[...live.values()].filter(({ observed }) => observed).map(observedRow),
      ].sort((a, b) => compareText(a.name, b.name)),
    [config, live],
  );
  return useMemo(() => {
    const byTenant = groupBy(stations, ({ vtn }) => vtn);
    const broken = groupBy(
      dataflows.filter(({ state }) => state === 'broken'),
      ({ vtn }) => vtn,
    );
    return tenants.map((tenant) => ({
      ...tenant,
      stations: byTenant.get(tenant.name) ?? [],
      lostBitRate: lostIn(broken.get(tenant.name) ?? []),
    }));
  }, [tenants, stations, dataflows]);
}

export function TenantsPage(): ReactElement {
  const all = useRows();
  const navigate = useNavigate();
  const [query] = useUrlState('q');
  const [selection, select] = useUrlState('select');
  const rows = search(all, query, termsOf);
  const isGone = selection !== '' && !all.some(({ path }) => path === selection);
  const shown = isGone ? undefined : (rows.find(({ path }) => path === selection) ?? rows[0]);
  const parts = shown?.parts;
  const drawn = useMemo(() => foldPorts(parts ?? []), [parts]);
  const none = (
    <Empty title="No tenant yet">
      A tenant (VTN) is a private network on shared switches. “Connect ports” makes one from the ports that its hosts
      are on. OVN's switches and routers show here once Weft is started with --ovn-nb or --ovn-sb.
    </Empty>
  );
  return (
    <Page
      title="Tenants"
      summary={shownOf(rows.length, all.length, 'tenant')}
      actions={
        <>
          <SearchInput placeholder="Name, MAC, IP" />
          <DialogButton label="New tenant" icon="add">
            {(close) => (
              <TenantDialog parent="" onStaged={(name) => void navigate(urlOf.tenant(name))} onClose={close} />
            )}
          </DialogButton>
          <DialogButton label="Connect ports" icon="add" variant="filled">
            {(close) => <QuickNetworkDialog onClose={close} />}
          </DialogButton>
        </>
      }
    >
      <OvnAway />
      {isGone && (
        <Panel flex="none">
          <ChosenIsGone what="tenant" />
        </Panel>
      )}
      {shown && (
        <Panel
          title={`Tenant ${shown.name}`}
          actions={<TenantLink name={shown.name}>Open the tenant</TenantLink>}
          flex={3}
          mih={260}
        >
          <VirtualMap
            vtn={shown.name}
            room={1400}
            parts={drawn}
            stations={shown.stations}
            onSelect={(node) => node && void navigate(urlOf.tenant(shown.name, node))}
          />
        </Panel>
      )}
      <Panel flex={2} mih={160}>
        <DataTable
          label="Tenants"
          rows={rows}
          columns={all.length > 0 && all.every(({ live }) => live?.observed) ? OVN_COLUMNS : COLUMNS}
          rowKey={({ path }) => path}
          defaultSort="name"
          selected={shown?.path}
          onSelect={({ path }) => select(path)}
          empty={all.length === 0 ? none : <NoMatch what="tenant" />}
        />
      </Panel>
    </Page>
  );
}
