import { Text } from '@mantine/core';
import { type ReactElement, useMemo, useState } from 'react';
import type { FlowRow } from '../../api/v1/contract/rules.ts';
import { formatFlow, type Names, parseHeldFlow } from '../../openflow/text/index.ts';
import { rulePath } from '../switch/paths.ts';
import type { TabProps } from '../switch/queries.ts';
import { useTray } from '../tray/useTray.ts';
import { plural } from '../ui/format.ts';
import { attempt } from './editor/attempt.ts';
import { PreviewDialog } from './editor/PreviewDialog.tsx';
import { RuleDialog } from './editor/RuleDialog.tsx';
import { RuleText } from './editor/RuleText.tsx';
import { completerFor, readActionList } from './editor/syntax.ts';
import { useSurroundings } from './editor/useSurroundings.ts';
import { replaceFlow, setActions } from './flow-edits.ts';
import { ImportDialog } from './ImportDialog.tsx';
import { LiveLint } from './lint/LiveLint.tsx';
import { MatchDialog } from './MatchDialog.tsx';

export type FlowTask =
  | { kind: 'add'; like?: FlowRow }
  | { kind: 'edit'; row: FlowRow; done: () => void }
  | { kind: 'actions'; rows: readonly FlowRow[]; done: () => void }
  | { kind: 'match' }
  | { kind: 'import' };

interface Props extends TabProps {
  onClose: () => void;
}

function ActionsDialog({
  device: { dpid, name },
  rows,
  done,
  onClose,
}: Props & { rows: readonly FlowRow[]; done: () => void }): ReactElement {
  const surroundings = useSurroundings(dpid);
  const [text, setText] = useState('');
  const { value, error } = attempt(() => readActionList(text, surroundings.names));
  const label = `Set the actions of ${plural(rows.length, 'flow')} on ${name}`;
  const staged = useMemo(() => {
    const keys = rows.map(({ key }) => key);
    return value === undefined ? undefined : { label, edits: [setActions(rulePath(dpid, 'flows'), keys, value)] };
  }, [value, label, dpid, rows]);
  return (
    <PreviewDialog title={label} staged={staged} onStaged={done} onClose={onClose}>
      <RuleText
        label="New actions"
        placeholder="output:2"
        value={text}
        error={text ? error : undefined}
        complete={completerFor(surroundings, 'actions=')}
        onChange={setText}
      />
    </PreviewDialog>
  );
}

export function FlowDialogs({ task, names, ...props }: Props & { task: FlowTask; names: Names }): ReactElement {
  const { stage } = useTray();
  if (task.kind === 'import') return <ImportDialog {...props} />;
  if (task.kind === 'match') return <MatchDialog {...props} />;
  if (task.kind === 'actions') return <ActionsDialog rows={task.rows} done={task.done} {...props} />;
  const { device, onClose } = props;
  const path = rulePath(device.dpid, 'flows');
  const row = task.kind === 'edit' ? task.row : task.like;
  const label = `${task.kind === 'edit' ? 'Edit' : 'Add'} a flow on ${device.name}`;
  const save = (value: string): void => {
    const edited = task.kind === 'edit' ? task : undefined;
    stage({
      label,
      edits: edited ? replaceFlow(path, edited.row, value) : [{ method: 'add', params: { path, value } }],
    });
    edited?.done();
  };
  const initial = row ? formatFlow(parseHeldFlow(row.text), names) : 'table=0,priority=100,actions=drop';
  const advice = (text: string): ReactElement => (
    <LiveLint dpid={device.dpid} rules={text} without={task.kind === 'edit' ? task.row.key : undefined} single />
  );
  return (
    <RuleDialog
      dpid={device.dpid}
      list="flows"
      title={label}
      initial={initial}
      advice={advice}
      onSave={save}
      onClose={onClose}
    >
      {task.kind === 'edit' && task.row.owner === 'foreign' && (
        <Text size="sm" c="dimmed">
          This flow is foreign, and stays so if only its actions change. Any other change puts it into Weft's config.
        </Text>
      )}
    </RuleDialog>
  );
}
