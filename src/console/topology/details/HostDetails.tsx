import { Group } from '@mantine/core';
import type { ReactElement } from 'react';
import type { Items } from '../../../api/v1/contract/events.ts';
import { useLive } from '../../live/useLive.ts';
import { compareText } from '../../ui/format.ts';
import { ItemList } from '../../ui/ItemList.tsx';
import { Facts } from '../../ui/Page.tsx';
import { StateBadge } from '../../ui/StateBadge.tsx';
import { switchStanding } from '../../ui/standing.ts';
import { urlOf, withQuery } from '../../ui/urls.ts';
import { LinkButton, SelectLink, SidePanel, StateSince, StationList } from './parts.tsx';

export function HostDetails({ item }: { item: Items['hosts'] }): ReactElement {
  const { name, connected, since } = item;
  const bridges = useLive('switches').filter(({ host }) => host === name);
  const stations = useLive('stations').filter(({ at }) => bridges.some(({ dpid }) => dpid === at.dpid));
  return (
    <SidePanel title={`Host ${name}`} closable>
      <Facts
        facts={{
          State: (
            <StateSince state={connected ? 'connected' : 'away'} since={since} subject={{ type: 'host', id: name }} />
          ),
          Why: item.error,
          Hostname: item.hostname,
          Database: item.target,
          'Open vSwitch': item.ovsVersion,
        }}
      />
      <Group gap="xs">
        <LinkButton to={urlOf.host(name)}>Open the host</LinkButton>
      </Group>
      <ItemList
        title="Bridges"
        items={bridges.toSorted((a, b) => compareText(a.name, b.name))}
        itemKey={({ dpid }) => dpid}
        what={(bridge) => <SelectLink select={`switch:${bridge.dpid}`}>{bridge.name}</SelectLink>}
        how={(bridge) => <StateBadge state={switchStanding(bridge)} />}
      />
      <StationList stations={stations} moreAt={withQuery('/stations', { host: name })} />
    </SidePanel>
  );
}
