import { Group } from '@mantine/core';
import type { ReactElement } from 'react';
import type { Switch } from '../../../api/v1/contract/network.ts';
import { api } from '../../api/client.ts';
import { useLive } from '../../live/useLive.ts';
import { ReplaceSwitchButton } from '../../renaming/buttons.tsx';
import { RenameSwitchButton } from '../../renaming/RenameSwitchButton.tsx';
import { DrainButton } from '../../staging/DrainButton.tsx';
import { formatCount } from '../../ui/format.ts';
import { ItemList } from '../../ui/ItemList.tsx';
import { DomainLink, TenantLink } from '../../ui/links.tsx';
import { Facts } from '../../ui/Page.tsx';
import { StateBadge } from '../../ui/StateBadge.tsx';
import { stationName } from '../../ui/stationName.ts';
import { urlOf, withQuery } from '../../ui/urls.ts';
import { Rate } from '../../ui/values.tsx';
import { Forget, LinkButton, LinkLoad, LinkName, SelectLink, SidePanel, StateSince } from './parts.tsx';

export function SwitchDetails({ item }: { item: Switch }): ReactElement {
  const { dpid, description } = item;
  const links = useLive('links').filter(({ a, b }) => a.dpid === dpid || b.dpid === dpid);
  const stations = useLive('stations').filter(({ at }) => at.dpid === dpid);
  return (
    <SidePanel title={`Switch ${item.name}`} closable>
      <Facts
        facts={{
          State: <StateSince {...item} subject={{ type: 'switch', id: item.dpid }} />,
          Transit: item.avoid ? <StateBadge state="drained" /> : undefined,
          Datapath: <span className="weft-mono">{dpid}</span>,
          Domain: item.domain && <DomainLink name={item.domain} />,
          Subdomain: item.subdomain && <SelectLink select={`subdomain:${item.subdomain}`}>{item.subdomain}</SelectLink>,
          Address: item.address,
          Model: [description.hardware, description.software].filter(Boolean).join(', '),
          OpenFlow: item.openflow,
          Ports: item.portsDown > 0 ? `${item.ports}, ${item.portsDown} down` : item.ports,
          Flows: formatCount(item.flows),
          Receiving: <Rate bits={item.bitRate} />,
        }}
      />
      <Group gap="xs">
        <LinkButton to={urlOf.switch(dpid)}>Open the switch</LinkButton>
        <LinkButton to={withQuery('/trace', { switch: dpid })}>Trace a packet</LinkButton>
        <LinkButton to={urlOf.whatIf('switch', dpid)}>What if it failed?</LinkButton>
        <RenameSwitchButton device={item} />
        <DrainButton path={`switch:${dpid}`} what={`switch ${item.name}`} />
      </Group>
      {item.state === 'away' && <ReplaceSwitchButton dpid={dpid} />}
      {item.state === 'away' && <Forget what="switch" act={() => api('DELETE /switches/{dpid}', { dpid })} />}
      <ItemList
        title="Links"
        items={links}
        most={200}
        itemKey={({ id }) => id}
        what={(link) => (
          <SelectLink select={`link:${link.id}`}>
            <LinkName link={link} />
          </SelectLink>
        )}
        how={(link) => <LinkLoad link={link} />}
      />
      <ItemList
        title="Stations"
        items={stations}
        itemKey={({ id }) => id}
        moreAt={withQuery('/stations', { switch: dpid })}
        what={(station) => <SelectLink select={`station:${station.id}`}>{stationName(station)}</SelectLink>}
        how={(station) => <TenantLink name={station.vtn} />}
      />
    </SidePanel>
  );
}
