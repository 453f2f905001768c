import { Button, Group } from '@mantine/core';
import { type ReactElement, useMemo } from 'react';
import type { GroupRow } from '../../api/v1/contract/rules.ts';
import { groupKey } from '../../openflow/rule.ts';
import { parseHeldGroup } from '../../openflow/text/index.ts';
import type { RuleTask } from '../flows/reopening.ts';
import type { StagedRule } from '../flows/staged-rules.ts';
import { useTray } from '../tray/useTray.ts';
import type { Column } from '../ui/DataTable.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';
import { countColumn } from './columns.ts';
import { GroupDiagram } from './GroupDiagram.tsx';
import { rulePath } from './paths.ts';
import { type TabProps, useNames, useSwitchPart } from './queries.ts';
import { RuleListTab } from './RuleListTab.tsx';

const COLUMNS: Column<GroupRow>[] = [
  { title: 'Type', width: 70, grow: 0, cell: ({ type }) => type, sortBy: ({ type }) => type },
  countColumn('Buckets', ({ buckets }) => buckets.length, 76),
  countColumn('Used by', ({ references }) => references, 80),
];

interface BucketsProps extends TabProps {
  row: GroupRow;
  staged: StagedRule | undefined;
  start: ((task: RuleTask) => void) | undefined;
}

/** As the tray leaves them: before OpenFlow 1.5 a bucket is named by its place, which a staged edit shifts. */
function Buckets({ device, row, staged, start }: BucketsProps): ReactElement {
  const { stage } = useTray();
  const names = useNames(device.dpid) ?? {};
  const text = staged?.text ?? row.text;
  const group = useMemo(() => parseHeldGroup(text), [text]);
  const path = rulePath(device.dpid, 'groups');
  const remove = (position: number | 'all'): void =>
    stage({
      label: `Remove ${position === 'all' ? 'all buckets' : `bucket ${position}`} from group ${row.id} on ${device.name}`,
      edits: [{ method: 'delete', params: { path, value: groupKey(row.id), position } }],
    });
  const editable = start && !(staged && !staged.text);
  const insert: RuleTask = {
    source: { kind: 'buckets', group: text, buckets: 'bucket=actions=drop', position: 'last' },
  };
  return (
    <>
      {staged?.text && <StateBadge state="staged">As the tray leaves it</StateBadge>}
      <GroupDiagram
        group={group}
        counts={staged?.text ? undefined : row.buckets}
        names={names}
        onRemove={editable ? remove : undefined}
      />
      {editable && group.type !== 'indirect' && (
        <Group gap="xs" justify="end">
          <Button variant="default" size="compact-xs" onClick={() => start(insert)}>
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
      details={(row, start, staged) => <Buckets device={device} row={row} staged={staged} start={start} />}
    />
  );
}
