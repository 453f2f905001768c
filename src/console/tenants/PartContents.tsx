/** What a vBridge and a vRouter hold. */
import { Text } from '@mantine/core';
import type { ReactElement, ReactNode } from 'react';
import { originOf } from '../../config/origins.ts';
import type { Attributes } from '../../config/schema.ts';
import { useLiveItem } from '../live/useLive.ts';
import { ObjectList } from '../staging/ObjectList.tsx';
import { useStagedConfig } from '../staging/useStagedConfig.ts';
import { SelectLink } from '../topology/details/parts.tsx';
import { Fault } from '../ui/Fault.tsx';
import { ItemList } from '../ui/ItemList.tsx';
import { SwitchLink } from '../ui/links.tsx';
import { VlanMapDialog } from './forms/bridgeDialogs.tsx';
import { InterfaceDialog, RouteDialog } from './forms/routerDialogs.tsx';
import { PartEnds } from './PartEnds.tsx';
import type { Part } from './parts.ts';
import { automaticMac } from './parts.ts';

function scopeOf({ switch: dpid, subdomain }: Attributes<'vlanmap'>): ReactNode {
  if (dpid)
    return (
      <>
        on <SwitchLink dpid={dpid} />
      </>
    );
  return subdomain ? (
    <>
      in <SelectLink select={`subdomain:${subdomain}`}>{subdomain}</SelectLink>
    </>
  ) : (
    'everywhere'
  );
}

export function BridgeContents({ part, parts }: { part: Part; parts: readonly Part[] }): ReactElement {
  return (
    <>
      <ObjectList title="VLAN maps" what="VLAN map" parent={part.path} kind="vlanmap" Dialog={VlanMapDialog}>
        {({ attributes }) => (
          <>
            {attributes.vlan ? `VLAN ${attributes.vlan}` : 'Untagged'} {scopeOf(attributes)}
          </>
        )}
      </ObjectList>
      <ItemList
        title="Generated vExternals"
        items={parts.filter(({ generatedBy }) => generatedBy?.vbridge === part.name)}
        itemKey={({ id }) => id}
        what={({ id, name }) => <SelectLink select={id}>{name}</SelectLink>}
        how={(external) => <PartEnds part={external} parts={parts} />}
      />
    </>
  );
}

export function RouterContents({ vtn, part }: { vtn: string; part: Part }): ReactElement {
  const config = useStagedConfig();
  const live = useLiveItem('tenants', vtn)?.vrouters.find(({ name }) => name === part.name);
  const faultOf = (list: 'interfaces' | 'routes', name: string): ReactElement => (
    <Fault reason={live?.[list].find((each) => each.name === name)?.fault} />
  );
  return (
    <>
      <ObjectList title="Interfaces" what="interface" parent={part.path} kind="interface" Dialog={InterfaceDialog}>
        {({ name, path, attributes: { address, mac } }) => (
          <>
            {name}: {address ?? 'no address'}
            <Text size="xs" c="dimmed" ff="monospace">
              {mac ?? automaticMac(originOf(config, path))}
            </Text>
            {faultOf('interfaces', name)}
          </>
        )}
      </ObjectList>
      <ObjectList title="Static routes" what="route" parent={part.path} kind="route" Dialog={RouteDialog}>
        {({ name, attributes: { destination, via, metric, monitor } }) => (
          <>
            {destination} via {via}
            {metric && `, metric ${metric}`}
            {monitor && `, while ${monitor} is healthy`}
            {faultOf('routes', name)}
          </>
        )}
      </ObjectList>
    </>
  );
}
