import { Button, Text } from '@mantine/core';
import { IconPencil, IconPlus, IconTrash } from '@tabler/icons-react';
import { type ReactElement, useState } from 'react';
import type { Edit } from '../../../config/request.ts';
import { useCanEdit } from '../../api/session.ts';
import { IconButton } from '../../staging/controls.tsx';
import { deleteEdit } from '../../staging/edits.ts';
import { FieldRows, type Values } from '../../staging/fieldRows.tsx';
import { StageDialog } from '../../staging/StageDialog.tsx';
import { type Errors, useForm } from '../../staging/useForm.ts';
import { useTray } from '../../tray/useTray.ts';
import type { Database } from '../database.ts';
import {
  changeEdits,
  fieldOf,
  inputsOf,
  isChanged,
  isShown,
  KEEP_FLOWS,
  newColumns,
  problemIn,
  valueIn,
} from './settings.ts';
import { keepingFlows, type Task } from './tasks.ts';

interface DialogProps {
  database: Database;
  task: () => Task;
  onClose: () => void;
}

/** Works on the database as it was when the dialog opened, so that only what its user changed is sent. */
export function TaskDialog({ onClose, ...props }: DialogProps): ReactElement {
  const [{ database, task }] = useState(() => ({ database: props.database, task: props.task() }));
  const lines = inputsOf(database, task.form);
  const inputs = lines.flat();
  const before: Values = Object.fromEntries(inputs.map((input) => [input.at, valueIn(input, task.row)]));
  const form = useForm(before, (values): Errors<Values> => {
    // What someone else wrote, and this user leaves alone, does not stand in their way.
    const touched = inputs.filter((input) => isShown(input, values) && (!task.row || isChanged(input, before, values)));
    const problems = touched.map((input) => [input.at, problemIn(input, values[input.at])]);
    return { ...task.form.check?.(values), ...Object.fromEntries(problems.filter(([, problem]) => problem)) };
  });
  const { values } = form;
  const text = (at: string): string => String(values[at] ?? '').trim();
  const columns = (table = task.form.table): Record<string, unknown> =>
    newColumns(
      database,
      inputs.filter((input) => input.table === table),
      values,
    );
  const edits = (): Edit[] =>
    task.row ? changeEdits(database, task.row, inputs, before, values) : task.create({ values, text, columns });
  const keepsFlows = values[KEEP_FLOWS.at] === true;
  const name = task.row ? '' : text('name') || text('number');
  const rows = lines.map((line) =>
    line.map((input) => ({ ...fieldOf(database, input, before[input.at]), hidden: !isShown(input, values) })),
  );
  return (
    <StageDialog
      title={task.title}
      form={form}
      staged={() => ({
        label: `${task.title}${name && `: ${name}`}`,
        edits: keepsFlows ? edits().map(keepingFlows) : edits(),
      })}
      onClose={onClose}
    >
      <FieldRows rows={rows} form={form} />
      {task.form.note && (
        <Text size="xs" c="dimmed">
          {task.form.note}
        </Text>
      )}
    </StageDialog>
  );
}

const ICONS = { add: IconPlus, edit: IconPencil, delete: IconTrash };

interface ButtonProps extends Omit<DialogProps, 'onClose'> {
  label: string;
  /** An icon alone, or a button that spells its label. */
  look: keyof typeof ICONS | 'button';
}

export function TaskButton({ label, look, ...dialog }: ButtonProps): ReactElement | null {
  const [opened, setOpened] = useState(false);
  const open = (): void => setOpened(true);
  if (!useCanEdit()) return null;
  return (
    <>
      {look === 'button' ? (
        <Button variant="default" leftSection={<IconPlus size={14} aria-hidden />} onClick={open}>
          {label}
        </Button>
      ) : (
        <IconButton label={label} Icon={ICONS[look]} onClick={open} />
      )}
      {opened && <TaskDialog {...dialog} onClose={() => setOpened(false)} />}
    </>
  );
}

/** Asks nothing: the tray shows what goes before anything is sent. */
export function RemoveButton({ label, paths }: { label: string; paths: readonly string[] }): ReactElement | null {
  const { stage } = useTray();
  if (!useCanEdit()) return null;
  return <IconButton label={label} Icon={IconTrash} onClick={() => stage({ label, edits: paths.map(deleteEdit) })} />;
}
