/** A form's fields as data. */
import { Checkbox, type ComboboxData, Group, MultiSelect, TagsInput, TextInput } from '@mantine/core';
import type { ReactElement } from 'react';
import { type Fields, given, optionalNumber } from './edits.ts';
import { ChoiceField } from './fields.tsx';
import { valueAt } from './schemaErrors.ts';
import type { Form } from './useForm.ts';

type Value = string | boolean | string[];
export type Values = Record<string, Value>;

export interface Field {
  /** The attribute; `redirect.node` is one inside another. */
  readonly name: string;
  readonly label: string;
  /** Text by default. A `list` takes any values, and `choices` only its options. */
  readonly type?: 'number' | 'flag' | 'list' | 'choices';
  readonly options?: ComboboxData;
  readonly placeholder?: string;
  readonly description?: string;
  /** For a new object. */
  readonly initial?: Value;
  /** Neither shown nor set. */
  readonly hidden?: boolean;
}

/** The fields of a row stand side by side. */
export type Rows = readonly (readonly Field[])[];

function shownAs({ type }: Field, value: unknown): Value {
  if (type === 'flag') return Boolean(value);
  return type === 'list' || type === 'choices' ? ((value ?? []) as string[]) : String(value ?? '');
}

export function initialValues(rows: Rows, before: Fields | undefined): Values {
  return Object.fromEntries(
    rows.flat().map((field) => [field.name, shownAs(field, before ? valueAt(before, field.name) : field.initial)]),
  );
}

/** A field that was not touched keeps its attribute as it is spelled. */
export function attributesOf(rows: Rows, values: Values, before?: Fields): Fields {
  const read = (field: Field): unknown => {
    const [value, old] = [values[field.name], valueAt(before, field.name)];
    if (field.hidden) return undefined;
    if (value === shownAs(field, old)) return old;
    if (typeof value !== 'string') return value || undefined;
    return field.type === 'number' ? optionalNumber(value.trim()) : value.trim();
  };
  const attributes: Record<string, unknown> = {};
  for (const field of rows.flat()) {
    const [outer = '', inner] = field.name.split('.');
    const within = inner && given({ ...(attributes[outer] as Fields | undefined), [inner]: read(field) });
    attributes[outer] = within ? (Object.keys(within).length > 0 ? within : undefined) : read(field);
  }
  return attributes;
}

function Input({ field, form }: { field: Field; form: Form<Values> }): ReactElement {
  const { name, type, options, label, placeholder, description } = field;
  const { value, error, onChange } = form.bind(name);
  const common = { label, description, error };
  if (typeof value === 'boolean')
    return <Checkbox {...common} checked={value} onChange={({ currentTarget }) => onChange(currentTarget.checked)} />;
  const typed = { ...common, placeholder, onChange };
  if (Array.isArray(value)) {
    const list = { ...typed, value, data: options, limit: 100, placeholder: value.length > 0 ? '' : placeholder };
    return type === 'choices' ? (
      <MultiSelect {...list} searchable hidePickedOptions />
    ) : (
      <TagsInput {...list} splitChars={[]} />
    );
  }
  if (options) return <ChoiceField {...typed} value={value} data={options} />;
  return (
    <TextInput
      {...typed}
      value={value}
      autoComplete="off"
      inputMode={type === 'number' ? 'numeric' : undefined}
      onChange={({ currentTarget }) => onChange(currentTarget.value)}
    />
  );
}

export function FieldRows({ rows, form }: { rows: Rows; form: Form<Values> }): ReactElement[] {
  return rows
    .map((row) => row.filter(({ hidden }) => !hidden))
    .filter((row) => row.length > 0)
    .map((row) => (
      <Group key={row[0]?.name} grow align="flex-start" gap="sm">
        {row.map((field) => (
          <Input key={field.name} field={field} form={form} />
        ))}
      </Group>
    ));
}
