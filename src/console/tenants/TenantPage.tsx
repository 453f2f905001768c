import { Stack } from '@mantine/core';
import { type ReactElement, useMemo } from 'react';
import { useParams } from 'react-router';
import { useLive, useLiveItem } from '../live/useLive.ts';
import { useFollowed } from '../renaming/useFollowed.ts';
import { DialogButton, ObjectButtons, StagedBadge } from '../staging/controls.tsx';
import type { StagedObject } from '../staging/stagedConfig.ts';
import { Details } from '../topology/details/Details.tsx';
import { DataflowList, SelectLink, SidePanel } from '../topology/details/parts.tsx';
import { NetworkMap } from '../topology/NetworkMap.tsx';
import { filterNetwork } from '../topology/network.ts';
import { useNetwork } from '../topology/useNetwork.ts';
import { plural } from '../ui/format.ts';
import { DomainLink, TextLink } from '../ui/links.tsx';
import { Facts, Page, Panel, PanelRow } from '../ui/Page.tsx';
import { Empty } from '../ui/states.tsx';
import { withQuery } from '../ui/urls.ts';
import { useUrlState } from '../ui/useUrlState.ts';
import { AttachmentEditor } from './AttachmentEditor.tsx';
import { AddFilterButton } from './attachmentLists.tsx';
import { Designer } from './Designer.tsx';
import { QuickNetworkDialog } from './forms/QuickNetworkDialog.tsx';
import { TenantDialog } from './forms/TenantDialog.tsx';
import { litOnGraph, litOnMap } from './lighting.ts';
import { OvnTenant } from './ovn/OvnTenant.tsx';
import { PartDetails } from './PartDetails.tsx';
import { FaultList, HealthBadge } from './TenantHealth.tsx';
import { TenantTables } from './TenantTables.tsx';
import { useTenant } from './useTenant.ts';

const PARENT = { title: 'Tenants', to: '/tenants' };

interface DetailsProps {
  tenant: StagedObject<'vtn'>;
  liveName: string;
  stations: number;
}

function TenantDetails({ tenant, liveName, stations }: DetailsProps): ReactElement {
  const {
    name,
    attributes: { domain, policing, enforce_services },
  } = tenant;
  const dataflows = useLive('dataflows').filter(({ vtn }) => vtn === liveName);
  const health = useLiveItem('tenants', liveName)?.health;
  return (
    <SidePanel title={`Tenant ${name}`}>
      {health && <FaultList health={health} />}
      <Facts
        facts={{
          Domain: domain ? <DomainLink name={domain} /> : 'not bound to one',
          Policing: policing && <SelectLink select="rules:policing">{policing}</SelectLink>,
          Services: <TextLink to="/services">{enforce_services ? 'enforced' : 'not enforced'}</TextLink>,
          Stations: (
            <TextLink to={withQuery('/stations', { tenant: liveName })}>{plural(stations, 'station')}</TextLink>
          ),
          Dataflows: (
            <TextLink to={withQuery('/dataflows', { tenant: liveName })}>
              {plural(dataflows.length, 'dataflow')}
            </TextLink>
          ),
        }}
      />
      <ObjectButtons object={tenant} what={`tenant ${name}`} deleteLabel="Delete tenant">
        {(close) => <TenantDialog parent="" object={tenant} onClose={close} />}
      </ObjectButtons>
      <DataflowList title="Busiest dataflows" dataflows={dataflows} />
    </SidePanel>
  );
}

export function TenantPage(): ReactElement {
  const { name = '' } = useParams();
  const live = useLiveItem('tenants', name);
  return live?.observed ? <OvnTenant tenant={live} parent={PARENT} /> : <OwnTenant named={name} />;
}

function OwnTenant({ named }: { named: string }): ReactElement {
  const name = useFollowed(`vtn:${named}`).slice('vtn:'.length);
  const { tenant, liveName, parts, attachments, stations } = useTenant(name);
  const health = useLiveItem('tenants', liveName)?.health;
  const [selection, select] = useUrlState('select');
  const part = parts.find(({ id }) => id === selection);
  const attachment = attachments.find(({ id }) => id === selection);
  const whole = useNetwork();
  const network = useMemo(() => filterNetwork(whole, { tenant: liveName }), [whole, liveName]);
  const highlight = useMemo(() => part && litOnMap(part, parts, network), [part, parts, network]);
  const lit = useMemo(() => litOnGraph(selection, parts, network), [selection, parts, network]);

  if (!tenant) {
    return (
      <Page title={name} parent={PARENT}>
        <Empty title="There is no tenant of this name" action={<TextLink to={PARENT.to}>See all tenants</TextLink>} />
      </Page>
    );
  }
  return (
    <Page
      title={name}
      parent={PARENT}
      summary={
        <>
          {health && <HealthBadge health={health} />}
          {tenant.staged ? <StagedBadge staged={tenant.staged} /> : tenant.attributes.description}
        </>
      }
      actions={
        tenant.staged !== 'removed' && (
          <>
            <AddFilterButton attachments={attachments} />
            <DialogButton label="Connect ports" icon="add" variant="filled">
              {(close) => <QuickNetworkDialog vtn={name} onClose={close} />}
            </DialogButton>
          </>
        )
      }
    >
      <Stack gap={10} flex={1} mih={560}>
        <PanelRow flex={3}>
          <Designer
            vtn={name}
            parts={parts}
            stations={stations}
            attachments={attachments}
            selection={selection}
            lit={lit}
            onSelect={select}
            frozen={tenant.staged === 'removed'}
          />
          <Panel title="Physical network" flex={5}>
            <NetworkMap
              domain={tenant.attributes.domain}
              tenant={liveName}
              selection={selection}
              highlight={highlight}
              onSelect={select}
            />
          </Panel>
        </PanelRow>
        <PanelRow flex={2}>
          {!attachment && <TenantTables vtn={name} parts={parts} attachments={attachments} />}
          {attachment ? (
            <AttachmentEditor key={attachment.id} vtn={name} attachment={attachment} />
          ) : part ? (
            <PartDetails
              key={part.id}
              vtn={name}
              part={part}
              parts={parts}
              stations={stations}
              attachments={attachments.filter(({ owners }) => owners.includes(part.id))}
            />
          ) : (
            <Details low selection={selection}>
              <TenantDetails tenant={tenant} liveName={liveName} stations={stations.length} />
            </Details>
          )}
        </PanelRow>
      </Stack>
    </Page>
  );
}
