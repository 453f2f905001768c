import { Divider } from '@mantine/core';
import { Fragment, type ReactElement } from 'react';
import type { Domain } from '../../api/v1/contract/network.ts';
import { type Column, DataTable } from '../ui/DataTable.tsx';
import { EndpointLink, SwitchLink } from '../ui/links.tsx';
import { NamedPortLink } from '../ui/NamedPortLink.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { useUrlState } from '../ui/useUrlState.ts';
import { type Subdomain, SubdomainState } from './SubdomainState.tsx';

interface Row {
  domain: string;
  subdomain: Subdomain;
  /** A subdomain without a gateway has a row too. */
  gateway?: Subdomain['gateways'][number];
}

const COLUMNS: Column<Row>[] = [
  { title: 'Subdomain', width: 140, cell: ({ domain, subdomain }) => `${domain} · ${subdomain.name}` },
  { title: 'Reach', width: 90, cell: ({ subdomain }) => <SubdomainState subdomain={subdomain} /> },
  { title: 'Gateway', cell: ({ gateway }) => gateway?.name ?? 'none' },
  { title: 'State', cell: ({ gateway }) => gateway && <StateBadge state={gateway.state} /> },
  {
    title: 'At',
    width: 170,
    cell: ({ gateway }) =>
      gateway &&
      (gateway.port ? (
        <NamedPortLink dpid={gateway.switch} port={gateway.port} />
      ) : (
        <SwitchLink dpid={gateway.switch} />
      )),
  },
  {
    title: 'Leads to',
    width: 200,
    grow: 3,
    cell: ({ gateway }) =>
      gateway?.links.map(({ id, far, active }, index, { length }) => (
        <Fragment key={id}>
          {index > 0 && ', '}
          <EndpointLink at={far} />
          {active && length > 1 && ' (active)'}
        </Fragment>
      )),
  },
  { title: 'Priority', width: 80, numeric: true, cell: ({ gateway }) => gateway?.priority },
];

/** Takes no room where there is no subdomain. */
export function GatewayTable({ domains }: { domains: readonly Domain[] }): ReactElement | null {
  const [, select] = useUrlState('select');
  const rows = domains.flatMap(({ name: domain, subdomains }) =>
    subdomains.flatMap((subdomain): Row[] => {
      const gateways = subdomain.gateways.toSorted((a, b) => b.priority - a.priority);
      return gateways.length > 0
        ? gateways.map((gateway) => ({ domain, subdomain, gateway }))
        : [{ domain, subdomain }];
    }),
  );
  if (rows.length === 0) return null;
  return (
    <>
      <Divider />
      <DataTable
        label="Gateways"
        rows={rows}
        columns={COLUMNS}
        rowKey={({ subdomain, gateway }) => `${subdomain.name} ${gateway?.name}`}
        onSelect={({ subdomain }) => select(`subdomain:${subdomain.name}`)}
      />
    </>
  );
}
