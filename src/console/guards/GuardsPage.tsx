import { Group, Stack, Text } from '@mantine/core';
import type { ReactElement } from 'react';
import type { Guard } from '../../api/v1/contract/preview.ts';
import { statementOf } from '../../config/guards.ts';
import { useOnlyObserves } from '../live/own.ts';
import { useLiveIndex } from '../live/useLive.ts';
import { Evidence } from '../preview/Evidence.tsx';
import { urlOfStations } from '../preview/trace-links.ts';
import { Way } from '../preview/Way.tsx';
import { RenameButton } from '../renaming/buttons.tsx';
import { DeleteButton, DialogButton, StagedBadge } from '../staging/controls.tsx';
import { type StagedObject, stagedObjects } from '../staging/stagedConfig.ts';
import { useStagedConfig } from '../staging/useStagedConfig.ts';
import { SidePanel } from '../topology/details/parts.tsx';
import { Reason } from '../trace/Reason.tsx';
import { type Column, DataTable } from '../ui/DataTable.tsx';
import { formatCount, plural } from '../ui/format.ts';
import { TenantLink, TextLink } from '../ui/links.tsx';
import { Facts, Page, Panel, PanelRow } from '../ui/Page.tsx';
import { StateBadge, type Tone } from '../ui/StateBadge.tsx';
import { Empty } from '../ui/states.tsx';
import { useSwitchNaming } from '../ui/switchNames.ts';
import { urlOf } from '../ui/urls.ts';
import { useUrlState } from '../ui/useUrlState.ts';
import { GuardDialog } from './GuardDialog.tsx';

type Row = StagedObject<'guard'> & { readonly live?: Guard };

type Standing = Guard['state'] | 'holds, with an exception';

const standingOf = ({ state, exception }: Guard): Standing =>
  state === 'holds' && exception ? 'holds, with an exception' : state;

/** The worst first. */
const TONES: Readonly<Record<Standing, Tone>> = {
  broken: 'bad',
  unknown: 'warning',
  'holds, with an exception': 'warning',
  holds: 'good',
};

function State({ row: { staged, live }, wraps }: { row: Row; wraps?: boolean }): ReactElement | undefined {
  if (staged) return <StagedBadge staged={staged} />;
  return live && <StateBadge state={standingOf(live)} tone={TONES[standingOf(live)]} wraps={wraps} />;
}

function Statement({ row }: { row: Row }): ReactElement {
  const statement = useSwitchNaming()(statementOf(row.attributes));
  return <span title={statement}>{statement}</span>;
}

function Troubles({ guards }: { guards: readonly Guard[] }): ReactElement[] {
  return (['broken', 'unknown', 'holds, with an exception'] as const).flatMap((standing) => {
    const count = guards.filter((guard) => standingOf(guard) === standing).length;
    const words = `${formatCount(count)} ${standing.replace('holds, ', '')}`;
    return count > 0 ? <StateBadge key={standing} state={words} tone={TONES[standing]} /> : [];
  });
}

const COLUMNS: Column<Row>[] = [
  {
    title: 'State',
    width: 215,
    grow: 0,
    cell: (row) => <State row={row} />,
    sortBy: ({ live }) => live && Object.keys(TONES).indexOf(standingOf(live)),
  },
  { title: 'Name', width: 120, cell: ({ name }) => name, sortBy: ({ name }) => name },
  {
    title: 'Tenant',
    width: 110,
    cell: ({ attributes }) => <TenantLink name={attributes.vtn} />,
    sortBy: ({ attributes }) => attributes.vtn,
  },
  { title: 'Statement', width: 200, grow: 8, cell: (row) => <Statement row={row} /> },
];

function GuardDetails({ row }: { row: Row }): ReactElement {
  const { name, path, attributes, live, staged } = row;
  // A verdict is about the guard as it was submitted.
  const verdict: Partial<Guard> = staged === 'changed' ? {} : (live ?? {});
  const { fromStation, toStation, tried, reason, culprit, exception, witness, trace, switches = [] } = verdict;
  return (
    <SidePanel title={`Guard ${name}`} closable>
      <Stack gap="sm" fz="sm">
        <Text fw={500}>
          <Statement row={row} />
        </Text>
        <Facts
          facts={{
            State: <State row={row} wraps />,
            Why: reason && <Reason text={reason} culprit={culprit} />,
            Exception: exception && <Reason text={exception} />,
            Fragments: attributes.fragments ? 'count too' : undefined,
            Description: attributes.description,
            Tried: tried,
            Way: switches.length > 0 ? <Way switches={switches} /> : undefined,
          }}
        />
        <Evidence witness={witness} trace={trace} culprit={culprit} />
        <Group gap="sm">
          {!witness && fromStation && toStation && (
            <TextLink to={urlOfStations(fromStation, toStation, tried ? [tried] : [])}>Full trace</TextLink>
          )}
          {live && <TextLink to={urlOf.history(path)}>History</TextLink>}
        </Group>
        {staged !== 'removed' && (
          <Group gap="xs">
            <DialogButton label="Edit" icon="edit">
              {(close) => <GuardDialog parent="" object={row} onClose={close} />}
            </DialogButton>
            <RenameButton path={path} />
            <DeleteButton path={path} what={`guard ${name}`} />
          </Group>
        )}
      </Stack>
    </SidePanel>
  );
}

export function GuardsPage(): ReactElement {
  const onlyObserves = useOnlyObserves();
  const live = useLiveIndex('guards');
  const [selection, select] = useUrlState('select');
  const rows = stagedObjects(useStagedConfig(), '', 'guard').map(
    (object): Row => ({ ...object, live: live.get(object.name) }),
  );
  const selected = rows.find(({ path }) => path === selection);
  return (
    <Page
      title="Guards"
      summary={
        <>
          {plural(live.size, 'guard')}
          <Troubles guards={[...live.values()]} />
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
                A guard states what must stay true: that a station, a subnet or a tenant reaches another or never does,
                passes through a firewall, survives a link failure, or stays isolated. Weft proves it for every packet,
                refuses a job that would break it, and raises an alarm when a fault does. To begin, choose{' '}
                <b>New guard</b> and let a tenant stay isolated.
                {onlyObserves && ' A guard cannot be about what Weft only observes.'}
              </Empty>
            }
          />
        </Panel>
        {selected && <GuardDetails row={selected} />}
      </PanelRow>
    </Page>
  );
}
