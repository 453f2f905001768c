/** The dialogs of groups and meters. */
import { Checkbox, NativeSelect } from '@mantine/core';
import { type ReactElement, useMemo, useState } from 'react';
import type { Edit } from '../../config/request.ts';
import { groupKey, meterKey } from '../../openflow/rule.ts';
import { formatGroup, parseHeldGroup } from '../../openflow/text/index.ts';
import { attempt } from '../flows/editor/attempt.ts';
import { BucketsForm } from '../flows/editor/forms.tsx';
import type { Surroundings } from '../flows/editor/offers.ts';
import { PreviewDialog } from '../flows/editor/PreviewDialog.tsx';
import { RuleDialog } from '../flows/editor/RuleDialog.tsx';
import { bucketsReader } from '../flows/editor/syntax.ts';
import { useSurroundings } from '../flows/editor/useSurroundings.ts';
import type { SourceProps } from '../flows/reopening.ts';
import { useSave } from '../flows/useSave.ts';
import { Warnings } from '../jobs/notices.tsx';
import { rulePath } from './paths.ts';
import type { TabProps } from './queries.ts';

type Noun = 'group' | 'meter';

const KEYS = { group: groupKey, meter: meterKey };

interface DeleteProps extends TabProps {
  noun: Noun;
  id: number;
  onClose: () => void;
}

export function DeleteDialog({ device: { dpid, name }, noun, id, onClose }: DeleteProps): ReactElement {
  const [force, setForce] = useState(false);
  const label = `Delete ${noun} ${id} on ${name}`;
  const staged = useMemo(() => {
    const params = { path: rulePath(dpid, `${noun}s`), value: KEYS[noun](id), ...(force && { force }) };
    return { label, edits: [{ method: 'delete', params } as const] };
  }, [label, dpid, noun, id, force]);
  return (
    <PreviewDialog title={label} staged={staged} changed={false} onClose={onClose}>
      <Checkbox size="xs" label="Also delete the flows that use it" checked={force} onChange={() => setForce(!force)} />
    </PreviewDialog>
  );
}

export function BucketsDialog({ source, ...props }: SourceProps<'buckets'>): ReactElement {
  const { device, item, refused, onClose } = props;
  const save = useSave(props);
  const group = useMemo(() => parseHeldGroup(source.group), [source.group]);
  const [place, setPlace] = useState(source.position);
  const label = `Insert buckets into group ${group.id} on ${device.name}`;
  const before = group.buckets
    .map(({ id }, index) => String(id ?? index))
    .map((value) => ({ value, label: `Before bucket ${value}` }));
  const stage = (buckets: string): void => {
    const position = place === 'first' || place === 'last' ? place : Number(place);
    const [path, value] = [rulePath(device.dpid, 'groups'), `${groupKey(group.id)},${buckets}`];
    const edit: Edit = { method: 'add', params: { path, value, position } };
    save({ label, edits: [edit], source: { ...source, buckets, position: place } });
  };
  return (
    <RuleDialog
      dpid={device.dpid}
      list="groups"
      title={label}
      initial={source.buckets}
      item={item}
      refused={refused}
      partial={{ read: bucketsReader(group), form: (form) => <BucketsForm type={group.type} {...form} /> }}
      onSave={stage}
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

/** The first free ID, and the first of each choice that the switch has. */
function firstText(noun: Noun, surroundings: Surroundings): string {
  const taken = new Set(surroundings[`${noun}s`]);
  let id = 1;
  while (taken.has(id)) id++;
  const { groupTypes = [], meterBands = [], meterFlags = ['kbps', 'stats'] } = surroundings.support ?? {};
  if (noun === 'group') return `${groupKey(id)},type=${groupTypes[0] ?? 'all'},bucket=actions=drop`;
  const flags = `${meterFlags.includes('kbps') ? 'kbps' : 'pktps'}${meterFlags.includes('stats') ? ',stats' : ''}`;
  return `${meterKey(id)},${flags},bands=type=${meterBands[0] ?? 'drop'},rate=10000`;
}

const idIn = (text: string): number => Number(/\b(?:group_id|meter)[=:](\w+)/.exec(text)?.[1]);

export function NumberedRuleDialog({ source, ...props }: SourceProps<'rule'>): ReactElement | null {
  const { device, item, refused, onClose } = props;
  const { list, text, old } = source;
  const noun = list === 'groups' ? 'group' : 'meter';
  const [surroundings, save] = [useSurroundings(device.dpid, item), useSave(props)];
  const path = rulePath(device.dpid, list);
  const oldId = old && idIn(old.text);
  const label = item?.label ?? `${old ? `Edit ${noun} ${oldId}` : `Add a ${noun}`} on ${device.name}`;
  const editsFor = (value: string): Edit[] => {
    const add: Edit = { method: 'add', params: { path, value } };
    if (oldId === undefined) return [add];
    if (Object.is(idIn(value), oldId)) return [{ method: 'set', params: { path, value, select: 'strict' } }];
    return [{ method: 'delete', params: { path, value: KEYS[noun](oldId) } }, add];
  };
  const advice = (value: string): ReactElement => {
    const id = idIn(value);
    const isTaken = id !== oldId && surroundings[`${noun}s`].includes(id);
    return <Warnings warnings={isTaken ? [`There is a ${noun} ${id} already, on the switch or in the tray.`] : []} />;
  };
  const named = text && noun === 'group' && attempt(() => formatGroup(parseHeldGroup(text), surroundings.names)).value;
  return (
    <RuleDialog
      dpid={device.dpid}
      list={list}
      title={label}
      initial={named || text || firstText(noun, surroundings)}
      item={item}
      refused={refused}
      advice={advice}
      onSave={(value) => save({ label, edits: editsFor(value), source: { ...source, text: value } })}
      onClose={onClose}
    />
  );
}
