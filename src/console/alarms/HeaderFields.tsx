/** A webhook's headers in its form. Config has only seals for their values, so an empty value keeps the seal. */
import { ActionIcon, Button, Group, Input, Stack, TextInput } from '@mantine/core';
import { IconTrash } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { headerNameError, headerValueError, MOST_HEADERS } from '../../config/alarms.ts';
import type { Bound, Errors } from '../staging/useForm.ts';

type Headers = Readonly<Record<string, string>>;

interface Row {
  readonly id: number;
  readonly name: string;
  readonly value: string;
}

const isBlank = ({ name, value }: Row): boolean => !name && !value;
const sealIn = (kept: Headers, name: string): string | undefined =>
  Object.hasOwn(kept, name) ? kept[name] : undefined;

export function rowsOf(headers: Headers): Row[] {
  return Object.keys(headers).map((name, id) => ({ id, name, value: '' }));
}

export function headersOf(rows: readonly Row[], kept: Headers): Headers | undefined {
  const entries = rows.filter((row) => !isBlank(row)).map(({ name, value }) => [name, value || sealIn(kept, name)]);
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

export function headerErrors(rows: readonly Row[], kept: Headers): Errors<Row>[] {
  const names = rows.map(({ name }) => name);
  return rows.map((row, index) => {
    if (isBlank(row)) return {};
    const missing = sealIn(kept, row.name) ? undefined : 'Type its value for this URL';
    return {
      name: headerNameError(row.name, names.slice(0, index)),
      value: row.value ? headerValueError(row.value) : missing,
    };
  });
}

export function HeaderFields({ value: rows, error, onChange, kept }: Bound<Row[]> & { kept: Headers }): ReactElement {
  const errors = error ? headerErrors(rows, kept) : [];
  const change = (row: Row, part: Partial<Row>): void =>
    onChange(rows.map((one) => (one === row ? { ...row, ...part } : one)));
  const add = (): void => onChange([...rows, { id: (rows.at(-1)?.id ?? 0) + 1, name: '', value: '' }]);
  return (
    <Input.Wrapper
      label="Headers"
      labelElement="div"
      description="Values are never shown again, and go only to the URL that they were given for."
    >
      <Stack gap={6} mt={6}>
        {rows.map((row, index) => (
          <Group key={row.id} gap={6} align="flex-start" wrap="nowrap">
            <TextInput
              flex={2}
              aria-label={`Header ${index + 1}`}
              placeholder="Authorization"
              autoFocus={isBlank(row)}
              value={row.name}
              error={errors[index]?.name}
              onChange={({ currentTarget }) => change(row, { name: currentTarget.value.trim() })}
            />
            <TextInput
              flex={3}
              aria-label={`Value of header ${index + 1}`}
              placeholder={sealIn(kept, row.name) ? 'Unchanged' : 'Bearer …'}
              autoComplete="off"
              value={row.value}
              error={errors[index]?.value}
              onChange={({ currentTarget }) => change(row, { value: currentTarget.value })}
            />
            <ActionIcon
              variant="subtle"
              color="gray"
              size="input-sm"
              aria-label={`Remove header ${index + 1}`}
              onClick={() => onChange(rows.filter((one) => one !== row))}
            >
              <IconTrash size={15} aria-hidden />
            </ActionIcon>
          </Group>
        ))}
        <Group>
          <Button variant="default" disabled={rows.length >= MOST_HEADERS} onClick={add}>
            Add a header
          </Button>
        </Group>
      </Stack>
    </Input.Wrapper>
  );
}
