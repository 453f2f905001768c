import { Text } from '@mantine/core';
import type { ReactElement } from 'react';
import { StateWithAlarms } from '../alarms/StateWithAlarms.tsx';
import { useLive, useLiveIndex, useLiveItem } from '../live/useLive.ts';
import { ObjectButtons, StagedBadge } from '../staging/controls.tsx';
import { ObjectList } from '../staging/ObjectList.tsx';
import { stagedObjects } from '../staging/stagedConfig.ts';
import { useStagedConfig } from '../staging/useStagedConfig.ts';
import { Gone, SelectLink, SidePanel } from '../topology/details/parts.tsx';
import { ItemList } from '../ui/ItemList.tsx';
import { SwitchLink, TextLink } from '../ui/links.tsx';
import { NamedPortLink } from '../ui/NamedPortLink.tsx';
import { Facts } from '../ui/Page.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { withQuery } from '../ui/urls.ts';
import { GatewayDialog, RegionDialog, SubdomainDialog } from './domainDialogs.tsx';
import { homesOf } from './domainEdits.ts';
import { SubdomainState } from './SubdomainState.tsx';

interface MembersProps {
  title: string;
  domain: string;
  dpids: readonly string[];
  split?: readonly string[];
}

function Members({ title, domain, dpids, split }: MembersProps): ReactElement {
  const switches = useLiveIndex('switches');
  return (
    <ItemList
      title={title}
      items={dpids}
      most={50}
      moreAt={withQuery('/switches', { domain })}
      itemKey={(dpid) => dpid}
      what={(dpid) => <SwitchLink dpid={dpid} />}
      how={(dpid) => (
        <StateWithAlarms
          type="switch"
          id={dpid}
          state={split?.includes(dpid) ? 'split' : (switches.get(dpid)?.state ?? 'not seen')}
        />
      )}
    />
  );
}

function DomainDetails({ name }: { name: string }): ReactElement {
  const config = useStagedConfig();
  const live = useLiveItem('domains', name);
  const domain = stagedObjects(config, '', 'domain').find((each) => each.name === name);
  if (!domain) return <Gone selection={`domain:${name}`} />;
  const { attributes, staged } = domain;
  const subdomains = homesOf(config, 'subdomain');
  return (
    <SidePanel title={`Domain ${name}`} closable>
      <Facts
        facts={{
          'In the tray': staged && <StagedBadge staged={staged} />,
          Description: attributes.description,
          Map: <TextLink to={withQuery('/topology', { domain: name })}>Only this domain</TextLink>,
        }}
      />
      <ObjectButtons object={domain} what={`domain ${name}`}>
        {(close) => <RegionDialog kind="domain" parent="" object={domain} onClose={close} />}
      </ObjectButtons>
      {staged !== 'removed' && (
        <ObjectList title="Subdomains" what="subdomain" parent={domain.path} kind="subdomain" Dialog={SubdomainDialog}>
          {(inner) => {
            const subdomain = live?.subdomains.find((each) => each.name === inner.name);
            return (
              <>
                <SelectLink select={`subdomain:${inner.name}`}>{inner.name}</SelectLink>{' '}
                {subdomain && <SubdomainState subdomain={subdomain} />}
              </>
            );
          }}
        </ObjectList>
      )}
      <Members title="Core" domain={name} dpids={attributes.switches?.filter((dpid) => !subdomains.has(dpid)) ?? []} />
    </SidePanel>
  );
}

function SubdomainDetails({ name }: { name: string }): ReactElement {
  const config = useStagedConfig();
  const live = useLive('domains')
    .flatMap(({ subdomains }) => subdomains)
    .find((each) => each.name === name);
  const found = stagedObjects(config, '', 'domain')
    .flatMap((domain) => stagedObjects(config, domain.path, 'subdomain').map((subdomain) => ({ domain, subdomain })))
    .find(({ subdomain }) => subdomain.name === name);
  if (!found) return <Gone selection={`subdomain:${name}`} />;
  const { domain, subdomain } = found;
  const { attributes, staged } = subdomain;
  return (
    <SidePanel title={`Subdomain ${name}`} closable>
      <Facts
        facts={{
          State: staged ? <StagedBadge staged={staged} /> : live && <SubdomainState subdomain={live} />,
          Reason: live?.split.length ? 'The switches marked below reach no gateway that is up.' : undefined,
          Domain: <SelectLink select={`domain:${domain.name}`}>{domain.name}</SelectLink>,
          Description: attributes.description,
        }}
      />
      <ObjectButtons object={subdomain} what={`subdomain ${name}`}>
        {(close) => <SubdomainDialog parent={domain.path} object={subdomain} onClose={close} />}
      </ObjectButtons>
      {staged !== 'removed' && (
        <ObjectList title="Gateways" what="gateway" parent={subdomain.path} kind="gateway" Dialog={GatewayDialog}>
          {({ name: gateway, attributes: { switch: dpid, port, priority } }) => {
            const state = live?.gateways.find((each) => each.name === gateway)?.state;
            return (
              <>
                {gateway} {state && <StateBadge state={state} />}
                <Text size="xs" c="dimmed">
                  {port ? <NamedPortLink dpid={dpid} port={port} /> : <SwitchLink dpid={dpid} />}, priority {priority}
                </Text>
              </>
            );
          }}
        </ObjectList>
      )}
      <Members title="Switches" domain={domain.name} dpids={attributes.switches ?? []} split={live?.split} />
    </SidePanel>
  );
}

export function RegionDetails({ kind, name }: { kind: 'domain' | 'subdomain'; name: string }): ReactElement {
  return kind === 'domain' ? <DomainDetails name={name} /> : <SubdomainDetails name={name} />;
}
