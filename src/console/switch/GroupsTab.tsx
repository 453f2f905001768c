import { Button, Group } from '@mantine/core';
import { type ReactElement, useMemo } from 'react';
import type { GroupRow } from '../../api/v1/contract/rules.ts';
import { groupKey } from '../../openflow/rule.ts';
import { parseHeldGroup } from '../../openflow/text/index.ts';
import { useTray } from '../tray/useTray.ts';
import type { Column } from '../ui/DataTable.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { countColumn } from './columns.ts';
import { GroupDiagram } from './GroupDiagram.tsx';
import { rulePath } from './paths.ts';
import { type TabProps, useNames, useSwitchPart } from './queries.ts';
import type { RuleTask } from './RuleListDialogs.tsx';
import { RuleListTab } from './RuleListTab.tsx';

const COLUMNS: Column<GroupRow>[] = [
  { title: 'Type', width: 70, grow: 0, cell: ({ type }) => type, sortBy: ({ type }) => type },
  countColumn('Buckets', ({ buckets }) => buckets.length, 76),
  countColumn('Used by', ({ references }) => references, 80),
];

function Buckets({
  device,
  row,
  start,
}: TabProps & { row: GroupRow; start: ((task: RuleTask) => void) | undefined }): ReactElement {
  const { items, stage } = useTray();
  const names = useNames(device.dpid) ?? {};
  const group = useMemo(() => parseHeldGroup(row.text), [row.text]);
  const path = rulePath(device.dpid, 'groups');
  const remove = (position: number | 'all'): void =>
    stage({
      label: `Remove ${position === 'all' ? 'all buckets' : `bucket ${position}`} from group ${row.id} on ${device.name}`,
      edits: [{ method: 'delete', params: { path, value: groupKey(row.id), position } }],
    });
  // Before OpenFlow 1.5 a bucket is named by its place, which an edit that is already staged would shift.
  const sameGroup = new RegExp(`^${groupKey(row.id)}\b`);
  const shifted =
    group.buckets.some(({ id }) => id === undefined) &&
    items.some(({ edits }) => edits.some(({ params }) => params.path === path && sameGroup.test(String(params.value))));
  const editable = start && !shifted;
  return (
    <>
      <GroupDiagram group={group} counts={row.buckets} names={names} onRemove={editable ? remove : undefined} />
      {shifted && <StateBadge state="staged">An edit of this group is in the tray</StateBadge>}
      {editable && group.type !== 'indirect' && (
        <Group gap="xs" justify="end">
          <Button variant="default" size="compact-xs" onClick={() => start({ kind: 'insert', group })}>
            Insert buckets
          </Button>
          <Button
            variant="default"
            size="compact-xs"
            disabled={group.buckets.length === 0}
            onClick={() => remove('all')}
          >
            Remove all buckets
          </Button>
        </Group>
      )}
    </>
  );
}

export function GroupsTab({ device }: TabProps): ReactElement {
  const query = useSwitchPart('GET /switches/{dpid}/groups', { dpid: device.dpid }, true);
  return (
    <RuleListTab
      query={query}
      device={device}
      noun="group"
      columns={COLUMNS}
      purpose="A group copies packets to several ports, spreads them over ports, or fails over between ports."
      details={(row, start) => <Buckets device={device} row={row} start={start} />}
    />
  );
}
