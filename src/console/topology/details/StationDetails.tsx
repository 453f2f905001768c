import { Group } from '@mantine/core';
import type { ReactElement } from 'react';
import type { Station } from '../../../api/v1/contract/network.ts';
import { useLive } from '../../live/useLive.ts';
import { formatBytes } from '../../ui/format.ts';
import { EndpointLink, TenantLink, TrunkLink } from '../../ui/links.tsx';
import { Facts } from '../../ui/Page.tsx';
import { stationName } from '../../ui/stationName.ts';
import { withQuery } from '../../ui/urls.ts';
import { Ago, Rate } from '../../ui/values.tsx';
import { dataflowsOf } from '../highlight.ts';
import { DataflowList, LinkButton, SidePanel } from './parts.tsx';

function Traffic({ bitRate, bytes }: Station['sent']): ReactElement {
  return (
    <>
      <Rate bits={bitRate} />, {formatBytes(bytes)} in all
    </>
  );
}

export function StationDetails({ item }: { item: Station }): ReactElement {
  const dataflows = dataflowsOf(useLive('dataflows'), item.id);
  return (
    <SidePanel title={`Station ${stationName(item)}`} closable>
      <Facts
        facts={{
          MAC: <span className="weft-mono">{item.mac}</span>,
          IPv4: item.ipv4.join(', '),
          IPv6: item.ipv6.join(', '),
          At: <EndpointLink at={item.at} />,
          Trunk: item.trunk && <TrunkLink name={item.trunk} />,
          VLAN: item.vlan,
          Tenant: <TenantLink name={item.vtn} />,
          vBridge: (
            <TenantLink name={item.vtn} node={`vbridge:${item.vbridge}`}>
              {item.vbridge}
            </TenantLink>
          ),
          vExternal: (
            <TenantLink name={item.vtn} node={`vexternal:${item.vexternal}`}>
              {item.vexternal}
            </TenantLink>
          ),
          Sends: <Traffic {...item.sent} />,
          Receives: <Traffic {...item.received} />,
          'First seen': <Ago at={item.firstSeen} />,
          'Last seen': <Ago at={item.lastSeen} />,
        }}
      />
      <Group gap="xs">
        <LinkButton to={withQuery('/trace', { from: item.id })}>Trace from here</LinkButton>
        <LinkButton to={withQuery('/trace', { to: item.id })}>Trace to here</LinkButton>
      </Group>
      <DataflowList title="Dataflows" dataflows={dataflows} />
    </SidePanel>
  );
}
