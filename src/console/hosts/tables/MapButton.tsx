import { Button, Group, Text, TextInput } from '@mantine/core';
import { IconPencil, IconTrash } from '@tabler/icons-react';
import { type ReactElement, useState } from 'react';
import type { Edit } from '../../../config/request.ts';
import { type BaseType, type Column, pairsOf } from '../../../ovsdb/schema.ts';
import { problemWith } from '../../../ovsdb/values.ts';
import { IconButton } from '../../staging/controls.tsx';
import { deleteEdit } from '../../staging/edits.ts';
import { ChoiceField } from '../../staging/fields.tsx';
import { StageDialog } from '../../staging/StageDialog.tsx';
import { type Bound, useForm } from '../../staging/useForm.ts';
import { type Database, datumAt, placeOf, type Row } from '../database.ts';
import { atomFor, optionsFor, sentence } from '../forms/settings.ts';
import { typeWords } from './anyRow.ts';

interface Props {
  database: Database;
  row: Row;
  name: string;
  column: Column;
}

interface Pair {
  readonly id: number;
  readonly key: string;
  readonly value: string;
}

function problemAs(key: BaseType, text: string): string | undefined {
  if (text === '' && key.type !== 'string') return 'This is needed';
  return sentence(problemWith({ shape: 'scalar', key, min: 1, mutable: true, status: false }, text));
}

function AtomField({
  database,
  type,
  label,
  ...field
}: Bound<string> & { database: Database; type: BaseType; label: string }): ReactElement {
  const data = optionsFor(database, type);
  if (data) return <ChoiceField aria-label={label} flex={1} data={data} {...field} />;
  return (
    <TextInput
      aria-label={label}
      flex={1}
      {...field}
      onChange={({ currentTarget }) => field.onChange(currentTarget.value)}
    />
  );
}

function MapDialog({ database, row, name, column, onClose }: Props & { onClose: () => void }): ReactElement {
  const [before] = useState(() => new Map(pairsOf(datumAt(row, name)).map(([key, value]) => [key, String(value)])));
  const types = { key: column.key, value: column.value ?? column.key };
  const problems = (all: readonly Pair[], { id, key, value }: Pair): { key?: string; value?: string } => {
    if (all.some((other) => other.id < id && other.key === key)) return { key: 'This key is given twice' };
    if (before.get(key) === value) return {};
    return { key: key === '' ? 'This is needed' : problemAs(types.key, key), value: problemAs(types.value, value) };
  };
  const form = useForm(
    { pairs: Array.from(before, ([key, value], id): Pair => ({ id, key, value })) },
    ({ pairs }) => ({
      pairs: pairs.flatMap((pair) => Object.values(problems(pairs, pair))).find(Boolean),
    }),
  );
  const { pairs } = form.values;
  const pathOf = (key: string): string => `${row.path},${placeOf(name, key)}`;
  // Keys are set before others go: a row that moves to another key must never be without one.
  const edits = (): Edit[] => [
    ...pairs
      .filter(({ key, value }) => before.get(key) !== value)
      .map(
        ({ key, value }): Edit => ({
          method: 'set',
          params: { path: pathOf(key), value: atomFor(database, types.value, value) },
        }),
      ),
    ...[...before.keys()]
      .filter((key) => !pairs.some((pair) => pair.key === key))
      .map((key) => deleteEdit(pathOf(key))),
  ];
  const title = `${name} of ${database.nameOf(row)}`;
  return (
    <StageDialog title={title} form={form} staged={() => ({ label: title, edits: edits() })} onClose={onClose}>
      <Text size="xs" c="dimmed">
        {sentence(typeWords(column))}. Only the keys that you change are sent.
      </Text>
      {pairs.map((pair, index) => (
        <Group key={pair.id} gap="xs" wrap="nowrap" align="baseline">
          {(['key', 'value'] as const).map((part) => (
            <AtomField
              key={part}
              database={database}
              type={types[part]}
              label={`${sentence(part)} ${index + 1}`}
              value={pair[part]}
              error={problems(pairs, pair)[part]}
              onChange={(text) => form.set({ pairs: pairs.with(index, { ...pair, [part]: text }) })}
            />
          ))}
          <IconButton
            label={`Remove key ${index + 1}`}
            Icon={IconTrash}
            onClick={() => form.set({ pairs: pairs.toSpliced(index, 1) })}
          />
        </Group>
      ))}
      <div>
        <Button
          variant="default"
          onClick={() => form.set({ pairs: [...pairs, { id: (pairs.at(-1)?.id ?? 0) + 1, key: '', value: '' }] })}
        >
          Add a key
        </Button>
      </div>
    </StageDialog>
  );
}

export function MapButton(props: Props): ReactElement {
  const [opened, setOpened] = useState(false);
  return (
    <>
      <IconButton label={`Edit ${props.name}`} Icon={IconPencil} onClick={() => setOpened(true)} />
      {opened && <MapDialog {...props} onClose={() => setOpened(false)} />}
    </>
  );
}
