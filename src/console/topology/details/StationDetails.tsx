import { Group } from '@mantine/core';
import type { ComponentProps, ReactElement, ReactNode } from 'react';
import { isMeasured } from '../../../api/v1/contract/blind-spots.ts';
import type { Station } from '../../../api/v1/contract/network.ts';
import { CaptureButton } from '../../captures/CaptureButton.tsx';
import { useLive, useLiveItem } from '../../live/useLive.ts';
import { LastSeen, StationRate } from '../../stations/measures.tsx';
import { estimate, formatBytes } from '../../ui/format.ts';
import { EndpointLink, HostPageLink, TenantLink, TrunkLink } from '../../ui/links.tsx';
import { Facts } from '../../ui/Page.tsx';
import { KnownFrom } from '../../ui/Provenance.tsx';
import { stationName } from '../../ui/stationName.ts';
import { withQuery } from '../../ui/urls.ts';
import { Ago, Unknown } from '../../ui/values.tsx';
import { dataflowsOf } from '../highlight.ts';
import { DataflowList, LinkButton, SidePanel } from './parts.tsx';

function Traffic({ station, way }: ComponentProps<typeof StationRate>): ReactElement {
  return (
    <>
      <StationRate station={station} way={way} />
      {isMeasured(station) && `, ${estimate(formatBytes(station[way].bytes), station.observed)} in all`}
    </>
  );
}

export function StationDetails({ item }: { item: Station }): ReactElement {
  const dataflows = dataflowsOf(useLive('dataflows'), item.id);
  const host = useLiveItem('switches', item.at.dpid)?.host;
  const node = (kind: 'vbridge' | 'vexternal'): ReactNode =>
    item.vtn && (
      <TenantLink name={item.vtn} node={`${kind}:${item[kind]}`}>
        {item[kind]}
      </TenantLink>
    );
  return (
    <SidePanel title={`Station ${stationName(item)}`} closable>
      <Facts
        facts={{
          Description: item.description,
          MAC: item.mac ? <span className="weft-mono">{item.mac}</span> : <Unknown why="Nothing has told it" />,
          IPv4: item.ipv4.join(', '),
          IPv6: item.ipv6.join(', '),
          At: <EndpointLink at={item.at} />,
          Host: host && <HostPageLink name={host} />,
          Trunk: item.trunk && <TrunkLink name={item.trunk} />,
          VLAN: item.vlan,
          Tenant: item.vtn && <TenantLink name={item.vtn} />,
          ...(item.observed
            ? { 'Logical switch': node('vbridge') }
            : { vBridge: node('vbridge'), vExternal: node('vexternal') }),
          Sends: <Traffic station={item} way="sent" />,
          Receives: <Traffic station={item} way="received" />,
          [item.observed ? 'Known since' : 'First seen']: <Ago at={item.firstSeen} />,
          'Last seen': <LastSeen station={item} />,
          'Known from': <KnownFrom of={item} />,
        }}
      />
      <Group gap="xs">
        <LinkButton to={withQuery('/trace', { from: item.id })}>Trace from here</LinkButton>
        <LinkButton to={withQuery('/trace', { to: item.id })}>Trace to here</LinkButton>
        <CaptureButton of={{ station: item.id }} />
      </Group>
      <DataflowList title="Dataflows" dataflows={dataflows} />
    </SidePanel>
  );
}
