import { Stack } from '@mantine/core';
import { type ComponentProps, type ReactElement, useMemo } from 'react';
import type { Tenant } from '../../../api/v1/contract/network.ts';
import { NetworkMap } from '../../topology/NetworkMap.tsx';
import { filterNetwork } from '../../topology/network.ts';
import { useNetwork } from '../../topology/useNetwork.ts';
import { Page, Panel, PanelRow } from '../../ui/Page.tsx';
import { SearchInput } from '../../ui/SearchInput.tsx';
import { useUrlState } from '../../ui/useUrlState.ts';
import { litOnGraph, litOnMap } from '../lighting.ts';
import { HealthBadge } from '../TenantHealth.tsx';
import { VirtualMap } from '../VirtualMap.tsx';
import { OvnAway } from './OvnAway.tsx';
import { OvnDetails } from './OvnDetails.tsx';
import { OvnTables } from './OvnTables.tsx';
import { foldPorts, ovnParts } from './ovnParts.ts';

interface Props extends Pick<ComponentProps<typeof Page>, 'parent'> {
  tenant: Tenant;
}

/** The tenant page for OVN's switches and routers. It has no control that changes anything. */
export function OvnTenant({ tenant, parent }: Props): ReactElement {
  const { name, description, health } = tenant;
  const [selection, select] = useUrlState('select');
  const parts = useMemo(() => ovnParts(tenant), [tenant]);
  const drawn = useMemo(() => foldPorts(parts, selection), [parts, selection]);
  const part = parts.find(({ id }) => id === selection);
  const whole = useNetwork();
  const network = useMemo(() => filterNetwork(whole, { tenant: name }), [whole, name]);
  const highlight = useMemo(() => part && litOnMap(part, parts, network), [part, parts, network]);
  const lit = useMemo(() => litOnGraph(selection, parts, network), [selection, parts, network]);
  return (
    <Page
      title={name}
      parent={parent}
      summary={
        <>
          <HealthBadge health={health} observed />
          {[description, 'run by OVN, read-only'].filter(Boolean).join(' · ')}
        </>
      }
      actions={<SearchInput placeholder="Port, address, rule" />}
    >
      <OvnAway />
      <Stack gap={10} flex={1} mih={560}>
        <PanelRow flex={3}>
          <Panel title="Logical network" flex={6}>
            <VirtualMap
              vtn={name}
              parts={drawn}
              stations={network.stations}
              selection={selection}
              lit={lit}
              onSelect={select}
            />
          </Panel>
          <Panel title="Physical network" flex={5}>
            <NetworkMap tenant={name} selection={selection} highlight={highlight} onSelect={select} />
          </Panel>
        </PanelRow>
        <PanelRow flex={2}>
          <OvnTables
            tenant={tenant}
            only={part?.kind === 'vbridge' || part?.kind === 'vrouter' ? part.name : undefined}
          />
          <OvnDetails tenant={tenant} parts={parts} selection={selection} stations={network.stations.length} />
        </PanelRow>
      </Stack>
    </Page>
  );
}
