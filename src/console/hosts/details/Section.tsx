/** A form's settings as they stand, beside the state that Open vSwitch reports of them. */
import { Group } from '@mantine/core';
import type { ReactElement, ReactNode } from 'react';
import { pairsOf } from '../../../ovsdb/schema.ts';
import { StagedBadge } from '../../staging/controls.tsx';
import { deleteEdit } from '../../staging/edits.ts';
import { formatCount } from '../../ui/format.ts';
import { Facts } from '../../ui/Page.tsx';
import { type Database, datumAt, placeOf, type Row } from '../database.ts';
import { type Form, inputsOf, valueIn } from '../forms/settings.ts';
import { RemoveButton, TaskButton } from '../forms/TaskButton.tsx';
import { addRow, numberedTask } from '../forms/tasks.ts';
import classes from './Details.module.css';

/** Where a row reports each fact, and how it reads if not as it stands. */
export type State = Record<string, string | readonly [place: string, format: (text: string) => string]>;

export function isEditable({ staged, path }: Row): boolean {
  return staged !== 'removed' && path !== '';
}

export function Section({
  title,
  actions,
  children,
}: {
  title: string;
  actions?: ReactNode;
  children?: ReactNode;
}): ReactElement {
  return (
    <section aria-label={title} className={classes.section}>
      <Group justify="space-between" wrap="nowrap" gap="xs" mih={22}>
        <h3>{title}</h3>
        <Group gap={2} wrap="nowrap">
          {actions}
        </Group>
      </Group>
      {children}
    </section>
  );
}

function factsOf(database: Database, row: Row, form: Form, state: State): Record<string, string> {
  const settings = inputsOf(database, form)
    .flat()
    .filter(({ asked }) => !asked)
    .map((input) => {
      const [value, words] = [valueIn(input, row), database.wordsAt(row, input.at)];
      // A number with a unit is a quantity; any other may be an ID, which has no separators.
      const isLarge = /^\d{5,}$/.test(words) && input.column.key.type === 'integer' && input.label.includes('(');
      return [input.label.split(':')[0], value === true ? 'yes' : value ? (isLarge ? formatCount(words) : words) : ''];
    });
  const reported = Object.entries(state).map(([label, source]) => {
    const [place, format] = typeof source === 'string' ? [source, String] : source;
    const words = database.wordsAt(row, place);
    return [label, words && format(words)];
  });
  return Object.fromEntries([...settings, ...reported].filter(([, words]) => words));
}

interface SettingsProps {
  database: Database;
  row: Row;
  title: string;
  /** The bridge, port or interface that it is about. */
  of: string;
  form: Form;
  state?: State;
  /** What to delete to be rid of it, if it can go. */
  removeAt?: string;
  /** What to ask before it goes. */
  removalForm?: Form;
  children?: ReactNode;
}

export function Settings({
  database,
  row,
  title,
  of,
  form,
  state = {},
  removeAt,
  removalForm,
  children,
}: SettingsProps): ReactElement | null {
  if (inputsOf(database, form).flat().length === 0) return null;
  const what = `${title} of ${of}`;
  const removal = `Delete ${what}`;
  const actions = isEditable(row) ? (
    <>
      <TaskButton database={database} label={`Edit ${what}`} look="edit" task={() => ({ title: what, form, row })} />
      {removeAt && !removalForm && <RemoveButton label={removal} paths={[removeAt]} />}
      {removeAt && removalForm && (
        <TaskButton
          database={database}
          label={removal}
          look="delete"
          task={() => ({ title: removal, form: removalForm, create: () => [deleteEdit(removeAt)] })}
        />
      )}
    </>
  ) : (
    row.staged && <StagedBadge staged={row.staged} />
  );
  return (
    <Section title={title} actions={actions}>
      <Facts facts={factsOf(database, row, form, state)} />
      {children}
    </Section>
  );
}

interface HeldProps extends Pick<SettingsProps, 'database' | 'title' | 'of' | 'form' | 'children'> {
  holder: Row;
  column: string;
}

/** The one row that a column may refer to, such as a bridge's sFlow. `offer` is another way to get one. */
export function HeldSettings({
  holder,
  column,
  offer,
  ...props
}: HeldProps & { offer?: ReactNode }): ReactElement | null {
  const { database, title, of, form } = props;
  const [row] = database.referred(holder, column);
  const path = `${holder.path},${column}`;
  if (!database.column(holder.table, column)) return null;
  if (row) return <Settings {...props} row={row} removeAt={path} />;
  const label = `Add ${title} to ${of}`;
  const add = (
    <>
      {offer}
      <TaskButton
        database={database}
        label={label}
        look="add"
        task={() => ({ title: label, form, create: ({ columns }) => [addRow(path, columns())] })}
      />
    </>
  );
  return <Section title={title} actions={isEditable(holder) && add} />;
}

/** The rows in a map of references, such as queues. `title` is that of one. */
export function NumberedSettings({ holder, column, ...props }: HeldProps): ReactElement | null {
  const { database, title, of, form } = props;
  if (!database.column(holder.table, column)) return null;
  const label = `Add a ${title.toLowerCase()} to ${of}`;
  const add = (
    <TaskButton
      database={database}
      label={label}
      look="add"
      task={() => numberedTask(database, holder, column, label, form)}
    />
  );
  return (
    <Section title={`${title}s`} actions={isEditable(holder) && add}>
      {pairsOf(datumAt(holder, column)).map(([number, uuid]) => {
        const row = database.row(uuid);
        const removeAt = `${holder.path},${placeOf(column, number)}`;
        return row && <Settings key={number} {...props} title={`${title} ${number}`} row={row} removeAt={removeAt} />;
      })}
    </Section>
  );
}
