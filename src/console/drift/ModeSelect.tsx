import { NativeSelect } from '@mantine/core';
import type { ReactElement } from 'react';
import type { Edit } from '../../config/request.ts';
import { useTray } from '../tray/useTray.ts';

export const MODE_NAMES = { repair: 'Repair', report: 'Report only' } as const;

interface Props {
  /** Of the `drift` attribute. */
  path: string;
  /** `the network`, or a switch's name. */
  subject: string;
  held: string | undefined;
  /** It may be left to the network's setting. */
  optional?: boolean;
}

/** A choice is staged, in place of an earlier one. */
export function ModeSelect({ path, subject, held = '', optional }: Props): ReactElement {
  const { items, stage, remove } = useTray();
  const staged = items.find(({ edits }) => edits.length === 1 && edits[0]?.params.path === path);
  const modes = Object.entries(MODE_NAMES).map(([value, label]) => ({ value, label }));
  const data = optional ? [{ value: '', label: 'As the network' }, ...modes] : modes;
  const choose = (value: string): void => {
    if (staged) remove(staged.id);
    const edit: Edit = value ? { method: 'set', params: { path, value } } : { method: 'delete', params: { path } };
    if (value !== held) stage({ label: `Drift on ${subject}: ${value || 'as the network'}`, edits: [edit] });
  };
  const value = staged ? String(staged.edits[0]?.params.value ?? '') : held;
  return (
    <NativeSelect
      size="xs"
      w={170}
      styles={optional ? { input: { height: 24, minHeight: 24, lineHeight: 1 } } : undefined}
      aria-label={`Drift on ${subject}`}
      data={data.map((mode) => (staged && mode.value === value ? { ...mode, label: `${mode.label} (staged)` } : mode))}
      value={value}
      onChange={({ currentTarget }) => choose(currentTarget.value)}
    />
  );
}
