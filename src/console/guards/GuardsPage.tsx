import { Group, Stack, Text } from '@mantine/core';
import type { ReactElement } from 'react';
import type { Guard } from '../../api/v1/contract/preview.ts';
import { statementOf } from '../../config/guards.ts';
import { useLiveIndex } from '../live/useLive.ts';
import { TraceLines, Way } from '../preview/Way.tsx';
import { DeleteButton, DialogButton, StagedBadge } from '../staging/controls.tsx';
import { type StagedObject, stagedObjects } from '../staging/stagedConfig.ts';
import { useStagedConfig } from '../staging/useStagedConfig.ts';
import { SidePanel } from '../topology/details/parts.tsx';
import { type Column, DataTable } from '../ui/DataTable.tsx';
import { plural } from '../ui/format.ts';
import { TenantLink, TextLink } from '../ui/links.tsx';
import { Facts, Page, Panel, PanelRow } from '../ui/Page.tsx';
import { StateBadge, type Tone } from '../ui/StateBadge.tsx';
import { Empty } from '../ui/states.tsx';
import { urlOf } from '../ui/urls.ts';
import { useUrlState } from '../ui/useUrlState.ts';
import { GuardDialog } from './GuardDialog.tsx';

type Row = StagedObject<'guard'> & { readonly live?: Guard };

const TONES: Readonly<Record<Guard['state'], Tone>> = { holds: 'good', broken: 'bad', unknown: 'warning' };

function State({ row: { staged, live } }: { row: Row }): ReactElement | undefined {
  return staged ? <StagedBadge staged={staged} /> : live && <StateBadge state={live.state} tone={TONES[live.state]} />;
}

const COLUMNS: Column<Row>[] = [
  { title: 'State', width: 100, grow: 0, cell: (row) => <State row={row} />, sortBy: ({ live }) => live?.state },
  { title: 'Name', width: 120, cell: ({ name }) => name, sortBy: ({ name }) => name },
  {
    title: 'Tenant',
    width: 70,
    cell: ({ attributes }) => <TenantLink name={attributes.vtn} />,
    sortBy: ({ attributes }) => attributes.vtn,
  },
  { title: 'Statement', width: 200, grow: 8, cell: ({ attributes }) => statementOf(attributes) },
];

function GuardDetails({ row }: { row: Row }): ReactElement {
  const { name, path, attributes, live, staged } = row;
  const { fromStation, toStation, tried, reason, switches = [], trace = [] } = live ?? {};
  return (
    <SidePanel title={`Guard ${name}`} closable>
      <Stack gap="sm" fz="sm">
        <Text fw={500}>{statementOf(attributes)}</Text>
        <Facts
          facts={{
            State: <State row={row} />,
            Why: reason,
            Description: attributes.description,
            Tried: tried,
            Way: switches.length > 0 ? <Way switches={switches} /> : undefined,
          }}
        />
        {trace.length > 0 && <TraceLines lines={trace} />}
        <Group gap="sm">
          {fromStation && toStation && <TextLink to={urlOf.trace(fromStation, toStation, tried)}>Full trace</TextLink>}
          {live && <TextLink to={urlOf.history(path)}>History</TextLink>}
        </Group>
        {staged !== 'removed' && (
          <Group gap="xs">
            <DialogButton label="Edit" icon="edit">
              {(close) => <GuardDialog parent="" object={row} onClose={close} />}
            </DialogButton>
            <DeleteButton path={path} what={`guard ${name}`} />
          </Group>
        )}
      </Stack>
    </SidePanel>
  );
}

export function GuardsPage(): ReactElement {
  const live = useLiveIndex('guards');
  const [selection, select] = useUrlState('select');
  const rows = stagedObjects(useStagedConfig(), '', 'guard').map(
    (object): Row => ({ ...object, live: live.get(object.name) }),
  );
  const selected = rows.find(({ path }) => path === selection);
  const broken = rows.filter((row) => row.live?.state === 'broken').length;
  return (
    <Page
      title="Guards"
      summary={
        <>
          {plural(live.size, 'guard')}
          {broken > 0 && <StateBadge state="broken">{broken} broken</StateBadge>}
        </>
      }
      actions={
        <DialogButton label="New guard" icon="add" variant="filled">
          {(close) => <GuardDialog parent="" onStaged={(name) => select(`guard:${name}`)} onClose={close} />}
        </DialogButton>
      }
    >
      <PanelRow stacks flex={1}>
        <Panel flex={1}>
          <DataTable
            label="Guards"
            rows={rows}
            columns={COLUMNS}
            rowKey={({ path }) => path}
            defaultSort="name"
            selected={selection}
            onSelect={({ path }) => select(path)}
            empty={
              <Empty title="No guard yet">
                A guard says that one station reaches another, or never does. Weft refuses a job that would break it,
                and raises an alarm when a fault does.
              </Empty>
            }
          />
        </Panel>
        {selected && <GuardDetails row={selected} />}
      </PanelRow>
    </Page>
  );
}
