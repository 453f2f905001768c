import { Checkbox, NativeSelect } from '@mantine/core';
import { type ReactElement, useMemo, useState } from 'react';
import type { GroupRow, MeterRow } from '../../api/v1/contract/rules.ts';
import type { Edit } from '../../config/request.ts';
import type { Group } from '../../openflow/model.ts';
import { groupKey, meterKey } from '../../openflow/rule.ts';
import { formatGroup, parseHeldGroup } from '../../openflow/text/index.ts';
import { BucketsForm } from '../flows/editor/forms.tsx';
import { PreviewDialog } from '../flows/editor/PreviewDialog.tsx';
import { RuleDialog } from '../flows/editor/RuleDialog.tsx';
import { bucketsReader } from '../flows/editor/syntax.ts';
import { useSurroundings } from '../flows/editor/useSurroundings.ts';
import { type Staged, useTray } from '../tray/useTray.ts';
import { rulePath } from './paths.ts';
import type { TabProps } from './queries.ts';

export type RuleTask =
  { kind: 'add' } | { kind: 'edit' | 'delete'; row: GroupRow | MeterRow } | { kind: 'insert'; group: Group };

interface Props extends TabProps {
  noun: 'group' | 'meter';
  onClose: () => void;
}

const KEYS = { group: groupKey, meter: meterKey };
const STARTS = { group: 'type=all,bucket=actions=drop', meter: 'kbps,stats,bands=type=drop,rate=10000' };

function DeleteDialog({ device: { dpid, name }, noun, id, onClose }: Props & { id: number }): ReactElement {
  const [force, setForce] = useState(false);
  const label = `Delete ${noun} ${id} on ${name}`;
  const staged = useMemo((): Staged => {
    const params = { path: rulePath(dpid, `${noun}s`), value: KEYS[noun](id), ...(force && { force }) };
    return { label, edits: [{ method: 'delete', params }] };
  }, [label, dpid, noun, id, force]);
  return (
    <PreviewDialog title={label} staged={staged} onClose={onClose}>
      <Checkbox size="xs" label="Also delete the flows that use it" checked={force} onChange={() => setForce(!force)} />
    </PreviewDialog>
  );
}

function InsertDialog({ device, group, onClose }: Omit<Props, 'noun'> & { group: Group }): ReactElement {
  const { stage } = useTray();
  const [place, setPlace] = useState('last');
  const label = `Insert buckets into group ${group.id} on ${device.name}`;
  const before = group.buckets
    .map(({ id }, index) => String(id ?? index))
    .map((value) => ({ value, label: `Before bucket ${value}` }));
  const save = (buckets: string): void => {
    const position = place === 'first' || place === 'last' ? place : Number(place);
    const params = {
      path: rulePath(device.dpid, 'groups'),
      value: `${groupKey(group.id)},${buckets}`,
      position,
    } as const;
    stage({ label, edits: [{ method: 'add', params }] });
  };
  return (
    <RuleDialog
      dpid={device.dpid}
      list="groups"
      title={label}
      initial="bucket=actions=drop"
      partial={{ read: bucketsReader(group), form: (form) => <BucketsForm type={group.type} {...form} /> }}
      onSave={save}
      onClose={onClose}
    >
      <NativeSelect
        size="xs"
        w={220}
        label="Position"
        data={[{ value: 'last', label: 'At the end' }, { value: 'first', label: 'At the start' }, ...before.slice(1)]}
        value={place}
        onChange={({ currentTarget }) => setPlace(currentTarget.value)}
      />
    </RuleDialog>
  );
}

function firstFree(taken: readonly number[]): number {
  const ids = new Set(taken);
  let id = 1;
  while (ids.has(id)) id++;
  return id;
}

const idIn = (text: string): number => Number(/\d+/.exec(text)?.[0]);

export function RuleListDialogs({ task, ...props }: Props & { task: RuleTask }): ReactElement {
  const { device, noun, onClose } = props;
  const list = `${noun}s` as const;
  const { stage } = useTray();
  const surroundings = useSurroundings(device.dpid);
  if (task.kind === 'insert') return <InsertDialog group={task.group} {...props} />;
  if (task.kind === 'delete') return <DeleteDialog id={task.row.id} {...props} />;
  const row = task.kind === 'add' ? undefined : task.row;
  const path = rulePath(device.dpid, list);
  const label = `${row ? `Edit ${noun} ${row.id}` : `Add a ${noun}`} on ${device.name}`;
  const save = (value: string): void => {
    const add: Edit = { method: 'add', params: { path, value } };
    if (!row) stage({ label, edits: [add] });
    else if (idIn(value) === row.id)
      stage({ label, edits: [{ method: 'set', params: { path, value, select: 'strict' } }] });
    else stage({ label, edits: [{ method: 'delete', params: { path, value: KEYS[noun](row.id) } }, add] });
  };
  const held = row && (noun === 'group' ? formatGroup(parseHeldGroup(row.text), surroundings.names) : row.text);
  return (
    <RuleDialog
      dpid={device.dpid}
      list={list}
      title={label}
      initial={held ?? `${KEYS[noun](firstFree(surroundings[list]))},${STARTS[noun]}`}
      onSave={save}
      onClose={onClose}
    />
  );
}
