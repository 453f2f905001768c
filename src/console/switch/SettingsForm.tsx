import { Button, Checkbox, Group, NativeSelect, Stack, TextInput } from '@mantine/core';
import { type FormEvent, type ReactElement, useState } from 'react';
import type { z } from 'zod';
import type { Edit } from '../../config/request.ts';
import { schemaErrors } from '../staging/schemaErrors.ts';
import { useTray } from '../tray/useTray.ts';
import { StateBadge } from '../ui/StateBadge.tsx';

type Entry = string | boolean;

/** A box to tick if it holds a boolean; else a choice or a line of text, which is deleted from config when emptied. */
export interface Setting {
  readonly name: string;
  readonly label: string;
  readonly held: Entry;
  readonly hint?: string;
  readonly choices?: readonly string[];
  /** For a value that is not the text itself. */
  readonly parse?: (text: string) => unknown;
  /** What to say of a wrong value, in place of what the schema objects to in its parts. */
  readonly problem?: string;
}

interface InputProps {
  setting: Setting;
  entry: Entry;
  error: string | undefined;
  onChange: (entry: Entry) => void;
}

function SettingInput({ setting: { label, hint, choices, held }, entry, error, onChange }: InputProps): ReactElement {
  const common = { label, description: hint, error, size: 'xs' };
  if (typeof entry === 'boolean') {
    return <Checkbox {...common} checked={entry} onChange={({ currentTarget }) => onChange(currentTarget.checked)} />;
  }
  const text = {
    value: entry,
    onChange: (event: { currentTarget: { value: string } }) => onChange(event.currentTarget.value),
  };
  if (!choices) return <TextInput {...common} {...text} />;
  const data = [...new Set([String(held), ...choices])].map((value) => ({
    value,
    label: value || 'as the switch has it',
  }));
  return <NativeSelect {...common} {...text} data={data} />;
}

interface Props {
  /** Of the config object, such as `switch:…,port:1`. */
  path: string;
  /** The object in words, for the tray. */
  subject: string;
  schema: z.ZodObject;
  settings: readonly Setting[];
}

function valueFor({ parse }: Setting, entry: Entry): unknown {
  if (typeof entry === 'boolean') return entry;
  const text = entry.trim();
  return text === '' ? undefined : (parse?.(text) ?? text);
}

/** What a staged edit of a setting leaves in its input. */
function entryAfter({ params: { value } }: Edit, { held }: Setting): Entry {
  if (typeof held === 'boolean') return value === true;
  return value instanceof Object ? Object.values(value).join(',') : String(value ?? '');
}

/** Stages the settings that the user changes, and no others. It starts from those that are staged already. */
export function SettingsForm({ path, subject, schema, settings }: Props): ReactElement {
  const { items, stage } = useTray();
  const [entries, setEntries] = useState<Record<string, Entry>>({});
  const inTray = items.flatMap(({ edits }) => edits);
  const stagedEdit = ({ name }: Setting): Edit | undefined =>
    inTray.findLast(({ params }) => params.path === `${path},${name}`);
  const startOf = (setting: Setting): Entry => {
    const edit = stagedEdit(setting);
    return edit ? entryAfter(edit, setting) : setting.held;
  };
  const changed = settings.flatMap((setting) => {
    const entry = entries[setting.name] ?? startOf(setting);
    return entry === startOf(setting) ? [] : [{ ...setting, value: valueFor(setting, entry) }];
  });
  const errors = Object.entries(
    schemaErrors(schema, Object.fromEntries(changed.map(({ name, value }) => [name, value]))),
  );
  const errorOf = ({ name, problem }: Setting): string | undefined => {
    const [, error] = errors.find(([field]) => field.split('.')[0] === name) ?? [];
    return error && (problem ?? error);
  };
  const staged = settings.some(stagedEdit);

  const submit = (event: FormEvent): void => {
    event.preventDefault();
    const edits = changed.map(({ name, value }): Edit => {
      const params = { path: `${path},${name}` };
      return value === undefined ? { method: 'delete', params } : { method: 'set', params: { ...params, value } };
    });
    stage({ label: `Set ${changed.map(({ name }) => name).join(', ')} on ${subject}`, edits });
    setEntries({});
  };
  return (
    <Stack component="form" aria-label={`Settings of ${subject}`} gap="xs" onSubmit={submit}>
      {settings.map((setting) => (
        <SettingInput
          key={setting.name}
          setting={setting}
          entry={entries[setting.name] ?? startOf(setting)}
          error={errorOf(setting)}
          onChange={(entry) => setEntries({ ...entries, [setting.name]: entry })}
        />
      ))}
      <Group gap="xs" fz="sm">
        <Button type="submit" disabled={changed.length === 0 || errors.length > 0}>
          Stage
        </Button>
        {staged && <StateBadge state="staged">A change is in the tray</StateBadge>}
      </Group>
    </Stack>
  );
}
