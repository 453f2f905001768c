import { Text } from '@mantine/core';
import { type ReactElement, useMemo, useState } from 'react';
import { useCanEdit } from '../api/session.ts';
import { useLiveItem } from '../live/useLive.ts';
import { RowButtons, StagedBadge } from '../staging/controls.tsx';
import { deleteEdit } from '../staging/edits.ts';
import { type StagedObject, stagedObjects } from '../staging/stagedConfig.ts';
import { usePorts } from '../staging/usePorts.ts';
import { useStagedConfig } from '../staging/useStagedConfig.ts';
import { useTray } from '../tray/useTray.ts';
import { type Column, DataTable } from '../ui/DataTable.tsx';
import { PortLink, SwitchLink } from '../ui/links.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { Empty } from '../ui/states.tsx';
import { WithSwitchNames } from '../ui/switchNames.ts';
import { useUrlState } from '../ui/useUrlState.ts';
import { Aside, WithAside } from './Aside.tsx';
import { FlowspaceDialog } from './FlowspaceDialog.tsx';
import { splitMatch } from './flowspace-form.ts';
import { OverlapBadge, OverlapList } from './OverlapList.tsx';
import { type Overlap, spaceOf } from './overlaps.ts';
import { useOverlaps } from './useOverlaps.ts';

interface Row extends StagedObject<'flowspace'> {
  readonly port: string;
  readonly match: string;
  readonly overlaps: readonly Overlap[];
}

const dimmed = (text: string): ReactElement => (
  <Text span inherit c="dimmed">
    {text}
  </Text>
);

function NamedPort({ dpid, port }: { dpid: string; port: number }): ReactElement {
  return (
    <PortLink dpid={dpid} port={port} portName={usePorts(dpid).data?.find(({ number }) => number === port)?.name} />
  );
}

function portOf({ port, attributes: { switch: dpid } }: Row): ReactElement | string {
  if (!port) return dimmed('every');
  return dpid ? <NamedPort dpid={dpid} port={Number(port)} /> : port;
}

function overlapsOf({ overlaps: [first, ...more] }: Row): ReactElement {
  if (!first) return dimmed('none');
  return (
    <>
      <OverlapBadge outcome={first.outcome} /> {first.path.replace(/\w+:/g, '').replace(',', ' · ')}
      {more.length > 0 && ` +${more.length}`}
    </>
  );
}

const COLUMNS: Column<Row>[] = [
  { title: 'Entry', width: 90, cell: ({ name }) => name, sortBy: ({ name }) => name },
  {
    title: 'Switch',
    width: 100,
    cell: ({ attributes }) => (attributes.switch ? <SwitchLink dpid={attributes.switch} /> : dimmed('every')),
    sortBy: ({ attributes }) => attributes.switch ?? '',
  },
  { title: 'Port', width: 60, cell: portOf },
  {
    title: 'Match',
    width: 100,
    grow: 2,
    cell: ({ match }) =>
      match ? (
        <span className="weft-mono" title={match}>
          {match}
        </span>
      ) : (
        dimmed('all')
      ),
  },
  {
    title: 'Priority',
    width: 80,
    grow: 0,
    numeric: true,
    cell: (row) => row.attributes.priority,
    sortBy: (row) => row.attributes.priority,
  },
  { title: 'Permission', width: 90, cell: ({ attributes }) => attributes.permission.join(', ') },
  { title: 'Overlaps', width: 150, grow: 2, cell: overlapsOf },
];

export function FlowspaceTab({ slice }: { slice: string }): ReactElement {
  const parent = `slice:${slice}`;
  const config = useStagedConfig();
  const entries = useMemo(() => stagedObjects(config, parent, 'flowspace'), [config, parent]);
  const judge = useOverlaps(entries.map(({ attributes }) => attributes.switch));
  const rows = useMemo(
    () =>
      entries.map((entry) => ({
        ...entry,
        ...splitMatch(entry.attributes.match),
        overlaps: entry.staged === 'removed' ? [] : judge(spaceOf(slice, entry.name, entry.attributes)),
      })),
    [entries, judge, slice],
  );
  const problems = useLiveItem('slices', slice)?.problems ?? [];
  const problemsOf = (row: Row): typeof problems => problems.filter(({ path }) => path === row.path);
  const [chosen, choose] = useUrlState('entry');
  const [editing, setEditing] = useState<Row>();
  const { stage } = useTray();
  const shown = rows.find(({ name }) => name === chosen);
  const state: Column<Row> = {
    title: 'State',
    width: 124,
    grow: 0,
    cell: (row) => {
      const [problem] = problemsOf(row);
      if (row.staged) return <StagedBadge staged={row.staged} />;
      return problem && <StateBadge state={problem.severity}>not in force</StateBadge>;
    },
  };
  const buttons: Column<Row> = {
    title: 'Edit',
    width: 88,
    grow: 0,
    cell: (row) =>
      row.staged !== 'removed' && (
        <RowButtons
          what={`entry ${row.name}`}
          path={row.path}
          onEdit={() => setEditing(row)}
          onDelete={() =>
            stage({ label: `Delete flowspace entry ${row.name} in ${slice}`, edits: [deleteEdit(row.path)] })
          }
        />
      ),
  };
  const columns = [...COLUMNS, state, ...(useCanEdit() ? [buttons] : [])];
  return (
    <WithAside>
      <DataTable
        label="Flowspace"
        rows={rows}
        columns={columns}
        rowKey={({ name }) => name}
        defaultSort="switch"
        sortParam="order"
        selected={chosen}
        onSelect={({ name }) => choose(name)}
        empty={
          <Empty title="No flowspace yet">
            An entry lends the guest some packets: those of a port, a VLAN or any other match.
          </Empty>
        }
      />
      {shown && (shown.overlaps.length > 0 || problemsOf(shown).length > 0) && (
        <Aside title={`Entry ${shown.name}`} width={270}>
          {problemsOf(shown).map(({ reason }) => (
            <Text key={reason} size="sm">
              Not in force everywhere: <WithSwitchNames text={reason} />
            </Text>
          ))}
          <OverlapList overlaps={shown.overlaps} />
        </Aside>
      )}
      {editing && <FlowspaceDialog parent={parent} object={editing} onClose={() => setEditing(undefined)} />}
    </WithAside>
  );
}
