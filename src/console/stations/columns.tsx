import { isMeasured } from '../../api/v1/contract/blind-spots.ts';
import type { Station } from '../../api/v1/contract/network.ts';
import { parseIpv4 } from '../../openflow/addresses.ts';
import type { Column } from '../ui/DataTable.tsx';
import { EndpointLink, HostPageLink, TenantLink } from '../ui/links.tsx';
import { SOURCE_COLUMN } from '../ui/Provenance.tsx';
import { LastSeen, StationRate } from './measures.tsx';

export interface Row extends Station {
  readonly host?: string;
}

/** What some of the stations have. A column that would be empty is left out. */
export interface Having {
  readonly names: boolean;
  readonly hosts: boolean;
  readonly own: boolean;
  readonly observed: boolean;
  readonly tenants: boolean;
  readonly vlans: boolean;
}

const NAME: Column<Row> = {
  title: 'Name',
  width: 70,
  grow: 2,
  cell: ({ name, description }) => (description ? `${name ?? ''} (${description})` : name),
  sortBy: ({ name }) => name,
};

const ADDRESSES: Column<Row>[] = [
  {
    title: 'IP',
    width: 88,
    grow: 2,
    cell: ({ ipv4, ipv6 }) => [...ipv4, ...ipv6].join(', '),
    sortBy: ({ ipv4 }) => parseIpv4(ipv4[0] ?? ''),
  },
  {
    title: 'MAC',
    width: 156,
    cell: ({ mac }) => <span className="weft-mono">{mac}</span>,
    sortBy: ({ mac }) => (mac ? BigInt(`0x${mac.replaceAll(':', '')}`) : undefined),
  },
];

const tenantColumns = (bridge: string): Column<Row>[] => [
  { title: 'Tenant', width: 76, cell: ({ vtn }) => <TenantLink name={vtn} />, sortBy: ({ vtn }) => vtn },
  {
    title: bridge,
    width: bridge.length > 8 ? 112 : 76,
    cell: ({ vtn, vbridge }) => (
      <TenantLink name={vtn} node={`vbridge:${vbridge}`}>
        {vbridge}
      </TenantLink>
    ),
    sortBy: ({ vbridge }) => vbridge,
  },
];

const HOST: Column<Row> = {
  title: 'Host',
  width: 56,
  cell: ({ host }) => host && <HostPageLink name={host} />,
  sortBy: ({ host }) => host,
};

const AT: Column<Row> = {
  title: 'At',
  width: 150,
  grow: 2,
  cell: ({ at }) => <EndpointLink at={at} />,
  sortBy: ({ at }) => `${at.dpid} ${at.port}`,
};

const VLAN: Column<Row> = {
  title: 'VLAN',
  width: 66,
  numeric: true,
  cell: ({ vlan }) => vlan,
  sortBy: ({ vlan }) => vlan,
};

const rateColumn = (title: string, way: 'sent' | 'received'): Column<Row> => ({
  title,
  width: 100,
  numeric: true,
  cell: (station) => <StationRate station={station} way={way} />,
  sortBy: (station) => (isMeasured(station) ? station[way].bitRate : undefined),
});

const MEASURES: Column<Row>[] = [
  rateColumn('Sends', 'sent'),
  rateColumn('Receives', 'received'),
  {
    title: 'Last seen',
    width: 92,
    numeric: true,
    cell: (station) => <LastSeen station={station} />,
    sortBy: (station) => (isMeasured(station) ? station.lastSeen : undefined),
  },
];

export function stationColumns({ names, hosts, own, observed, tenants, vlans }: Having): Column<Row>[] {
  return [
    ...(names ? [NAME] : []),
    ...ADDRESSES,
    ...(tenants || !observed ? tenantColumns(observed && !own ? 'Logical switch' : 'vBridge') : []),
    ...(hosts ? [HOST] : []),
    AT,
    ...(vlans || !observed ? [VLAN] : []),
    ...(observed ? [SOURCE_COLUMN] : []),
    ...MEASURES,
  ];
}
