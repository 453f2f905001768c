import { type ReactElement, useMemo } from 'react';
import { useNavigate } from 'react-router';
import type { Station } from '../../api/v1/contract/network.ts';
import { useLive, useLiveIndex } from '../live/useLive.ts';
import { search, type Terms } from '../search/search.ts';
import { DialogButton, StagedBadge } from '../staging/controls.tsx';
import { type StagedObject, stagedObjects } from '../staging/stagedConfig.ts';
import { useStagedConfig } from '../staging/useStagedConfig.ts';
import { type Column, countColumn, DataTable } from '../ui/DataTable.tsx';
import { compareText, plural, shownOf } from '../ui/format.ts';
import { groupBy } from '../ui/groupBy.ts';
import { DomainLink, TenantLink } from '../ui/links.tsx';
import { NoMatch } from '../ui/NoMatch.tsx';
import { Page, Panel } from '../ui/Page.tsx';
import { SearchInput } from '../ui/SearchInput.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { Empty } from '../ui/states.tsx';
import { urlOf } from '../ui/urls.ts';
import { useUrlState } from '../ui/useUrlState.ts';
import { Rate } from '../ui/values.tsx';
import { QuickNetworkDialog } from './forms/QuickNetworkDialog.tsx';
import { TenantDialog } from './forms/TenantDialog.tsx';
import { faultyNodes, type Part, partsOf } from './parts.ts';
import { VirtualMap } from './VirtualMap.tsx';

interface Row extends StagedObject<'vtn'> {
  parts: readonly Part[];
  stations: readonly Station[];
}

const faultsOf = ({ parts }: Row): number => faultyNodes(parts).length;
const rateOf = ({ stations }: Row): number => stations.reduce((sum, { sent }) => sum + sent.bitRate, 0);

function stateOf(row: Row): ReactElement {
  const staged = row.staged ?? (row.parts.some((part) => part.staged) ? 'changed' : undefined);
  if (staged) return <StagedBadge staged={staged} />;
  if (faultsOf(row) > 0) return <StateBadge state="fault">{plural(faultsOf(row), 'fault')}</StateBadge>;
  return <StateBadge state={row.parts.length > 0 ? 'up' : 'empty'} />;
}

function termsOf({ name, attributes, parts, stations }: Row): Terms {
  return {
    text: [name, attributes.description, ...parts.map((part) => part.name)],
    addresses: stations.flatMap(({ mac, ipv4, ipv6 }) => [mac, ...ipv4, ...ipv6]),
    dpids: parts.flatMap((part) => part.switches ?? []),
  };
}

const COLUMNS: Column<Row>[] = [
  { title: 'Name', width: 120, cell: ({ name }) => <TenantLink name={name} />, sortBy: ({ name }) => name },
  { title: 'State', width: 130, cell: stateOf, sortBy: (row) => -faultsOf(row) },
  { title: 'Description', width: 200, grow: 5, cell: ({ attributes }) => attributes.description },
  { title: 'Domain', cell: ({ attributes: { domain } }) => domain && <DomainLink name={domain} /> },
  countColumn('vBridges', ({ parts }) => parts.filter(({ kind }) => kind === 'vbridge').length),
  countColumn('vRouters', ({ parts }) => parts.filter(({ kind }) => kind === 'vrouter').length),
  countColumn('vExternals', ({ parts }) => parts.filter(({ kind }) => kind === 'vexternal').length),
  countColumn('Stations', ({ stations }) => stations.length),
  { title: 'Traffic', numeric: true, cell: (row) => <Rate bits={rateOf(row)} />, sortBy: rateOf },
];

function useRows(): Row[] {
  const config = useStagedConfig();
  const live = useLiveIndex('tenants');
  const stations = useLive('stations');
  const tenants = useMemo(
    () =>
      stagedObjects(config, '', 'vtn')
        .sort((a, b) => compareText(a.name, b.name))
        .map((tenant) => ({ ...tenant, parts: partsOf(config, tenant.name, live.get(tenant.name)) })),
    [config, live],
  );
  return useMemo(() => {
    const byTenant = groupBy(stations, ({ vtn }) => vtn);
    return tenants.map((tenant) => ({ ...tenant, stations: byTenant.get(tenant.name) ?? [] }));
  }, [tenants, stations]);
}

export function TenantsPage(): ReactElement {
  const all = useRows();
  const navigate = useNavigate();
  const [query] = useUrlState('q');
  const [selection, select] = useUrlState('select');
  const rows = search(all, query, termsOf);
  const shown = rows.find(({ path }) => path === selection) ?? rows[0];
  const none = (
    <Empty title="No tenant yet">
      A tenant (VTN) is a private network on shared switches. “Connect ports” makes one from the ports that its hosts
      are on.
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
            parts={shown.parts}
            stations={shown.stations}
            onSelect={(node) => node && void navigate(urlOf.tenant(shown.name, node))}
          />
        </Panel>
      )}
      <Panel flex={2} mih={160}>
        <DataTable
          label="Tenants"
          rows={rows}
          columns={COLUMNS}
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
