import { Group, Stack } from '@mantine/core';
import { type ReactElement, useMemo } from 'react';
import { useParams } from 'react-router';
import { useLive } from '../live/useLive.ts';
import { DeleteButton, DialogButton, StagedBadge } from '../staging/controls.tsx';
import type { StagedObject } from '../staging/stagedConfig.ts';
import { Details } from '../topology/details/Details.tsx';
import { DataflowList, SidePanel } from '../topology/details/parts.tsx';
import { lightUp } from '../topology/highlight.ts';
import { NetworkMap } from '../topology/NetworkMap.tsx';
import { type Column, DataTable } from '../ui/DataTable.tsx';
import { plural } from '../ui/format.ts';
import { TextLink } from '../ui/links.tsx';
import { Facts, Page, Panel, PanelRow } from '../ui/Page.tsx';
import { Empty } from '../ui/states.tsx';
import { withQuery } from '../ui/urls.ts';
import { useUrlState } from '../ui/useUrlState.ts';
import { DescribedDialog } from './forms/DescribedDialog.tsx';
import { PartDialog } from './forms/PartDialog.tsx';
import { QuickNetworkDialog } from './forms/QuickNetworkDialog.tsx';
import { PartDetails, PartEnds, PartState } from './PartDetails.tsx';
import { externalsBehind, PART_KINDS, PART_TITLES, type Part, stationsBehind } from './parts.ts';
import { useTenant } from './useTenant.ts';
import { VirtualMap } from './VirtualMap.tsx';

const PARENT = { title: 'Tenants', to: '/tenants' };

const noteOf = ({ fault, attributes }: Part): string | undefined => fault ?? attributes.description;

const COLUMNS: Column<Part>[] = [
  { title: 'Kind', width: 86, grow: 0, cell: ({ kind }) => PART_TITLES[kind], sortBy: ({ kind }) => kind },
  { title: 'Name', width: 140, cell: ({ name }) => name, sortBy: ({ name }) => name },
  {
    title: 'State',
    width: 126,
    grow: 0,
    cell: (part) => <PartState part={part} />,
    sortBy: ({ fault, staged }) => fault ?? staged,
  },
  { title: 'Joins', width: 236, cell: (part) => <PartEnds part={part} /> },
  { title: 'Note', width: 160, grow: 2, cell: (part) => <span title={noteOf(part)}>{noteOf(part)}</span> },
];

function AddButtons({ vtn }: { vtn: string }): ReactElement {
  return (
    <>
      {PART_KINDS.map((kind) => (
        <DialogButton key={kind} label={PART_TITLES[kind]} icon="add">
          {(close) => <PartDialog kind={kind} vtn={vtn} onClose={close} />}
        </DialogButton>
      ))}
      <DialogButton label="Connect ports" icon="add" variant="filled">
        {(close) => <QuickNetworkDialog vtn={vtn} onClose={close} />}
      </DialogButton>
    </>
  );
}

function TenantDetails({ tenant, stations }: { tenant: StagedObject<'vtn'>; stations: number }): ReactElement {
  const { name } = tenant;
  const dataflows = useLive('dataflows').filter(({ vtn }) => vtn === name);
  return (
    <SidePanel title={`Tenant ${name}`}>
      <Facts
        facts={{
          Stations: <TextLink to={withQuery('/stations', { tenant: name })}>{plural(stations, 'station')}</TextLink>,
          Dataflows: (
            <TextLink to={withQuery('/dataflows', { tenant: name })}>{plural(dataflows.length, 'dataflow')}</TextLink>
          ),
        }}
      />
      {tenant.staged !== 'removed' && (
        <Group gap="xs">
          <DialogButton label="Edit" icon="edit">
            {(close) => (
              <DescribedDialog what="tenant" parent="" kind="vtn" object={tenant} taken={[]} onClose={close} />
            )}
          </DialogButton>
          <DeleteButton path={tenant.path} what={`tenant ${name}`} label="Delete tenant" />
        </Group>
      )}
      <DataflowList title="Busiest dataflows" dataflows={dataflows} />
    </SidePanel>
  );
}

export function TenantPage(): ReactElement {
  const { name = '' } = useParams();
  const { tenant, parts, stations } = useTenant(name);
  const [selection, select] = useUrlState('select');
  const part = parts.find(({ id }) => id === selection);
  const highlight = useMemo(() => {
    if (!part) return undefined;
    const switches = new Set(externalsBehind(part, parts).flatMap(({ attributes }) => attributes.switch ?? []));
    return { ...lightUp(stationsBehind(part, stations), []), switches };
  }, [part, parts, stations]);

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
      summary={tenant.staged ? <StagedBadge staged={tenant.staged} /> : tenant.attributes.description}
      actions={tenant.staged !== 'removed' && <AddButtons vtn={name} />}
    >
      <Stack gap={10} flex={1} mih={560}>
        <PanelRow flex={3}>
          <Panel title="Virtual network" flex={1}>
            <VirtualMap vtn={name} parts={parts} stations={stations} selection={selection} onSelect={select} />
          </Panel>
          <Panel title="Physical network" flex={1}>
            <NetworkMap tenant={name} selection={selection} highlight={highlight} onSelect={select} />
          </Panel>
        </PanelRow>
        <PanelRow flex={2}>
          <Panel flex={1}>
            <DataTable
              label="Objects"
              rows={parts}
              columns={COLUMNS}
              rowKey={({ id }) => id}
              selected={selection}
              onSelect={({ id }) => select(id)}
            />
          </Panel>
          {part ? (
            <PartDetails key={part.id} vtn={name} part={part} stations={stations} />
          ) : (
            <Details selection={selection}>
              <TenantDetails tenant={tenant} stations={stations.length} />
            </Details>
          )}
        </PanelRow>
      </Stack>
    </Page>
  );
}
