/** An OVN tenant's ports and rules, to read. */
import { Tabs } from '@mantine/core';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import type { ReactElement } from 'react';
import type { Tenant } from '../../../api/v1/contract/network.ts';
import type { LogicalDetails } from '../../../api/v1/contract/ovn.ts';
import { api } from '../../api/client.ts';
import { type Column, DataTable } from '../../ui/DataTable.tsx';
import { formatCount } from '../../ui/format.ts';
import { StationLink, TenantLink } from '../../ui/links.tsx';
import { Panel } from '../../ui/Page.tsx';
import { StateBadge } from '../../ui/StateBadge.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { useSetUrlState, useUrlState } from '../../ui/useUrlState.ts';

type List = keyof LogicalDetails;
type Row<L extends List> = LogicalDetails[L][number];

function text<Item>(title: string, width: number, of: (row: Item) => string | undefined, grow = 1): Column<Item> {
  return { title, width, grow, cell: of, sortBy: of };
}

const on = (title: string): Column<{ on: string }> => text(title, 80, (row) => row.on);

const RULE: Column<Row<'acls' | 'policies'>>[] = [
  { title: 'Priority', width: 76, grow: 0, numeric: true, cell: (row) => row.priority, sortBy: (row) => row.priority },
  { title: 'Match', width: 180, grow: 5, cell: ({ match }) => <span className="weft-mono">{match}</span> },
  text('Action', 110, (row) => row.action, 0),
];

function leadsTo({ station, peer, peerTenant }: Row<'ports'>): ReactElement | string | undefined {
  if (station) return <StationLink id={station} />;
  return peerTenant ? <TenantLink name={peerTenant}>{peer}</TenantLink> : peer;
}

const TABS: { [L in List]: { title: string; none: string; columns: Column<Row<L>>[] } } = {
  ports: {
    title: 'Ports',
    none: 'No port',
    columns: [
      text('Port', 100, ({ name, description }) => (description ? `${description} (${name})` : name), 2),
      on('On'),
      text('Type', 80, (row) => row.type, 0),
      text('Addresses', 130, ({ addresses, mac }) => addresses.join(', ') || mac, 4),
      text('Chassis', 70, (row) => row.chassis),
      { title: 'Leads to', width: 90, cell: leadsTo },
      {
        title: 'Fault',
        width: 170,
        cell: ({ fault }) => fault && <StateBadge state="warning">{fault.replace(/^is /, '')}</StateBadge>,
        sortBy: ({ fault }) => fault,
      },
    ],
  },
  acls: {
    title: 'ACLs',
    none: 'No ACL',
    columns: [
      on('Switch'),
      text('Name', 90, (row) => row.name),
      text('Direction', 96, ({ direction, tier }) => (tier ? `${direction}, tier ${tier}` : direction), 0),
      ...RULE,
      text('Port group', 96, (row) => row.group),
    ],
  },
  routes: {
    title: 'Routes',
    none: 'No static route',
    columns: [
      on('Router'),
      text('Destination', 140, ({ destination, bySource }) => (bySource ? `from ${destination}` : destination)),
      text('Next hop', 120, (row) => row.via),
      text('Port', 90, (row) => row.port),
      text('Table', 70, (row) => row.table),
    ],
  },
  policies: {
    title: 'Policies',
    none: 'No router policy',
    columns: [on('Router'), ...RULE, text('Next hops', 120, (row) => row.via.join(', '))],
  },
  nat: {
    title: 'NAT',
    none: 'No NAT rule',
    columns: [
      on('Router'),
      text('Type', 110, (row) => row.type),
      text('External address', 140, (row) => row.external),
      text('Logical address', 140, (row) => row.logical),
    ],
  },
  balancers: {
    title: 'Load balancers',
    none: 'No load balancer',
    columns: [
      on('On'),
      text('Name', 100, (row) => row.name),
      text('Address', 150, ({ protocol, address }) => `${protocol} ${address}`),
      text('Backends', 180, (row) => row.backends.join(', '), 4),
    ],
  },
};

const LISTS = Object.keys(TABS) as List[];
const COLUMN = { display: 'flex', flex: 1, flexDirection: 'column', minHeight: 0 } as const;

export function useLogicalDetails({
  name,
  changedAt,
  health,
  vexternals,
}: Tenant): ReturnType<typeof useQuery<LogicalDetails>> {
  const placed = vexternals.filter((port) => port.switch).length;
  return useQuery({
    queryKey: ['ovn tenant', name, changedAt, health.total, placed],
    queryFn: ({ signal }) => api('GET /ovn/tenants/{name}', { name }, signal),
    placeholderData: keepPreviousData,
  });
}

function Table<L extends List>({
  list,
  rows,
  hint,
}: {
  list: L;
  rows: readonly Row<L>[];
  hint?: string;
}): ReactElement {
  const [selection, select] = useUrlState('select');
  const { title, none, columns } = TABS[list];
  const keys = new Map(rows.map((row, index) => [row, 'security' in row ? `vexternal:${row.name}` : String(index)]));
  const keyOf = (row: Row<L>): string => keys.get(row) ?? '';
  return (
    <DataTable
      label={title}
      rows={rows}
      columns={columns}
      rowKey={keyOf}
      selected={selection}
      onSelect={list === 'ports' ? (row) => select(keyOf(row)) : undefined}
      empty={<Empty title={none}>{hint}</Empty>}
    />
  );
}

/** With `only`, just what that switch or router has. */
export function OvnTables({ tenant, only }: { tenant: Tenant; only?: string }): ReactElement {
  const query = useLogicalDetails(tenant);
  const [[tab], [search]] = [useUrlState('tab'), useUrlState('q')];
  const setUrl = useSetUrlState();
  const current = LISTS.find((list) => list === tab) ?? 'ports';
  const wanted = search.trim().toLowerCase();
  const rowsOf = (list: List): Row<List>[] =>
    (query.data?.[list] ?? []).filter(
      (row) => (!only || row.on === only) && Object.values(row).join(' ').toLowerCase().includes(wanted),
    );
  const unread =
    !tenant.evidence?.includes('northbound') && 'Only the northbound database has these. Start Weft with --ovn-nb.';
  const hint =
    (current !== 'ports' && unread) || (wanted ? 'None has what you search for.' : only && `${only} has none.`);
  return (
    <Panel flex={1}>
      <Tabs value={current} onChange={(list) => setUrl({ tab: list ?? undefined, sort: undefined })} style={COLUMN}>
        <Tabs.List>
          {LISTS.map((list) => (
            <Tabs.Tab key={list} value={list} px="xs">
              {TABS[list].title} {query.data && `(${formatCount(rowsOf(list).length)})`}
            </Tabs.Tab>
          ))}
        </Tabs.List>
        <Tabs.Panel key={current} value={current} style={COLUMN}>
          <Loaded query={query} what="ports and rules">
            {() => <Table list={current} rows={rowsOf(current)} hint={hint} />}
          </Loaded>
        </Tabs.Panel>
      </Tabs>
    </Panel>
  );
}
