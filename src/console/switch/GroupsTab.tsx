import { Button, Group } from '@mantine/core';
import { type ReactElement, useMemo } from 'react';
import type { GroupRow } from '../../api/v1/contract/rules.ts';
import type { Edit } from '../../config/request.ts';
import { groupKey } from '../../openflow/rule.ts';
import { formatGroup, parseHeldGroup } from '../../openflow/text/index.ts';
import { useTray } from '../tray/useTray.ts';
import type { Column } from '../ui/DataTable.tsx';
import { countColumn } from './columns.ts';
import { GroupDiagram } from './GroupDiagram.tsx';
import { rulePath } from './paths.ts';
import { type TabProps, useNames } from './queries.ts';
import type { RuleTask } from './RuleListDialogs.tsx';
import { RuleListTab } from './RuleListTab.tsx';

const COLUMNS: Column<GroupRow>[] = [
  { title: 'Type', width: 76, grow: 0, cell: ({ type }) => type, sortBy: ({ type }) => type },
  {
    title: 'Buckets',
    grow: 4,
    cell: ({ buckets }) => <span className="weft-mono">{buckets.map(({ text }) => text).join(' | ')}</span>,
  },
  countColumn('Used by', ({ references }) => references, 80),
];

function Buckets({
  device,
  row,
  start,
}: TabProps & { row: GroupRow; start: ((task: RuleTask) => void) | undefined }): ReactElement {
  const { stage } = useTray();
  const names = useNames(device.dpid) ?? {};
  const group = useMemo(() => parseHeldGroup(row.text), [row.text]);
  const path = rulePath(device.dpid, 'groups');
  const stageRemoval = (what: string, edit: Edit): void =>
    stage({ label: `Remove ${what} from group ${row.id} on ${device.name}`, edits: [edit] });
  const removal = (position: number | 'all'): Edit => ({
    method: 'delete',
    params: { path, value: groupKey(row.id), position },
  });
  // Before OpenFlow 1.5 a bucket has no ID to name it by, so the group is written again without it.
  const remove = (place: number): void => {
    const id = group.buckets[place]?.id;
    const value = formatGroup({ ...group, buckets: group.buckets.toSpliced(place, 1) });
    stageRemoval(
      `bucket ${id ?? place}`,
      id === undefined ? { method: 'set', params: { path, value, select: 'strict' } } : removal(id),
    );
  };
  return (
    <>
      <GroupDiagram group={group} counts={row.buckets} names={names} onRemove={start && remove} />
      {start && group.type !== 'indirect' && (
        <Group gap="xs" justify="end">
          <Button variant="default" size="compact-xs" onClick={() => start({ kind: 'insert', group })}>
            Insert buckets
          </Button>
          <Button
            variant="default"
            size="compact-xs"
            disabled={group.buckets.length === 0}
            onClick={() => stageRemoval('all buckets', removal('all'))}
          >
            Remove all buckets
          </Button>
        </Group>
      )}
    </>
  );
}

export function GroupsTab({ device }: TabProps): ReactElement {
  return (
    <RuleListTab
      device={device}
      noun="group"
      columns={COLUMNS}
      purpose="A group copies packets to several ports, spreads them over ports, or fails over between ports."
      details={(row, start) => <Buckets device={device} row={row} start={start} />}
    />
  );
}
