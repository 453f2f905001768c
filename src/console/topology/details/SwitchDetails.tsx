import { Group } from '@mantine/core';
import { lazy, type ReactElement, Suspense } from 'react';
import { isAttached } from '../../../api/v1/contract/blind-spots.ts';
import type { Switch } from '../../../api/v1/contract/network.ts';
import { api } from '../../api/client.ts';
import { useCanEdit } from '../../api/session.ts';
import { useLive } from '../../live/useLive.ts';
import { DrainButton } from '../../staging/DrainButton.tsx';
import { ErrorBoundary } from '../../ui/ErrorBoundary.tsx';
import { formatCount } from '../../ui/format.ts';
import { ItemList } from '../../ui/ItemList.tsx';
import { DomainLink, HostPageLink } from '../../ui/links.tsx';
import { Facts } from '../../ui/Page.tsx';
import { KnownFrom } from '../../ui/Provenance.tsx';
import { StateBadge } from '../../ui/StateBadge.tsx';
import { switchStanding } from '../../ui/standing.ts';
import { urlOf, withQuery } from '../../ui/urls.ts';
import { Rate } from '../../ui/values.tsx';
import { uplinkId } from '../network.ts';
import { Forget, LinkButton, LinkLoad, LinkName, SelectLink, SidePanel, StateSince, StationList } from './parts.tsx';
import { UplinkState } from './UplinkDetails.tsx';

// Their forms bring the config's schema, which would delay the first map.
const RenameSwitchButton = lazy(async () => ({
  default: (await import('../../renaming/RenameSwitchButton.tsx')).RenameSwitchButton,
}));
const ReplaceSwitchButton = lazy(async () => ({
  default: (await import('../../renaming/buttons.tsx')).ReplaceSwitchButton,
}));

function Actions({ item }: { item: Switch }): ReactElement {
  const canEdit = useCanEdit();
  const { dpid, observed, host = '', bridge = '' } = item;
  if (!isAttached(item))
    return (
      <Group gap="xs">
        <LinkButton to={urlOf.bridge(host, bridge)}>See how to attach it</LinkButton>
      </Group>
    );
  const away = item.state === 'away';
  return (
    <>
      <Group gap="xs">
        <LinkButton to={urlOf.switch(dpid)}>Open the switch</LinkButton>
        <LinkButton to={withQuery('/trace', { switch: dpid })}>Trace a packet</LinkButton>
        {!observed && <LinkButton to={urlOf.whatIf('switch', dpid)}>What if it failed?</LinkButton>}
        {!observed && <DrainButton path={`switch:${dpid}`} what={`switch ${item.name}`} />}
        <ErrorBoundary floating>
          <Suspense>{canEdit && <RenameSwitchButton device={item} />}</Suspense>
        </ErrorBoundary>
      </Group>
      <ErrorBoundary floating>
        <Suspense>{canEdit && away && !observed && <ReplaceSwitchButton dpid={dpid} />}</Suspense>
      </ErrorBoundary>
      {away && !observed && <Forget what="switch" act={() => api('DELETE /switches/{dpid}', { dpid })} />}
    </>
  );
}

export function SwitchDetails({ item }: { item: Switch }): ReactElement {
  const { dpid, description } = item;
  const links = useLive('links').filter(({ a, b }) => a.dpid === dpid || b.dpid === dpid);
  const stations = useLive('stations').filter(({ at }) => at.dpid === dpid);
  return (
    <SidePanel title={`Switch ${item.name}`} closable>
      <Facts
        facts={{
          State: <StateSince {...item} state={switchStanding(item)} subject={{ type: 'switch', id: item.dpid }} />,
          Transit: item.avoid ? <StateBadge state="drained" /> : undefined,
          Datapath: <span className="weft-mono">{dpid}</span>,
          Host: item.host && <HostPageLink name={item.host} />,
          Domain: item.domain && <DomainLink name={item.domain} />,
          Subdomain: item.subdomain && <SelectLink select={`subdomain:${item.subdomain}`}>{item.subdomain}</SelectLink>,
          Address: item.address,
          Model: [description.hardware, description.software].filter(Boolean).join(', '),
          OpenFlow: item.openflow,
          Ports: item.portsDown > 0 ? `${item.ports}, ${item.portsDown} down` : item.ports,
          ...(isAttached(item) && { Flows: formatCount(item.flows), Receiving: <Rate bits={item.bitRate} /> }),
          'Known from': <KnownFrom of={item} />,
        }}
      />
      <Actions item={item} />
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
        title="Uplinks"
        items={item.uplinks ?? []}
        itemKey={({ port }) => String(port)}
        what={(uplink) => <SelectLink select={uplinkId(dpid, uplink)}>{uplink.portName}</SelectLink>}
        how={(uplink) => <UplinkState bridge={item} uplink={uplink} />}
      />
      <StationList stations={stations} moreAt={withQuery('/stations', { switch: dpid })} />
    </SidePanel>
  );
}
