/** Inputs for the parts of a draft. */
import { ActionIcon, Autocomplete, Button, Checkbox, Group, NativeSelect, Stack, Text } from '@mantine/core';
import { IconArrowUp, IconPlus, IconX } from '@tabler/icons-react';
import { createContext, type ReactElement, use } from 'react';
import { type Part, settingOf, withSetting } from './draft.ts';
import { MONO_INPUT } from './mono.ts';
import { namesFor, OTHER, type Surroundings, type Vocabulary } from './offers.ts';

export interface FormState extends Surroundings {
  readonly errorOf: (part: Part | undefined) => string | undefined;
}

export const FormContext = createContext<FormState>({ names: {}, groups: [], meters: [], errorOf: () => undefined });

interface PartsProps {
  parts: readonly Part[];
  onChange: (parts: Part[]) => void;
}

interface RowProps {
  part: Part;
  label: string;
  vocabulary: Vocabulary;
  onChange: (part: Part) => void;
  onRaise: (() => void) | undefined;
  onRemove: () => void;
}

function PartRow({ part, label, vocabulary, onChange, onRaise, onRemove }: RowProps): ReactElement {
  const form = use(FormContext);
  const { options, example } = vocabulary.valuesOf(part.name, form);
  const error = form.errorOf(part);
  const takesValue = example !== undefined || part.value !== '';
  return (
    <div>
      <Group gap={4} wrap="nowrap">
        <Autocomplete
          size="xs"
          flex={2}
          styles={MONO_INPUT}
          aria-label={label}
          placeholder={vocabulary.noun.toLowerCase()}
          autoFocus={part.name === '' && part.value === ''}
          data={namesFor(vocabulary, form.support)}
          limit={30}
          comboboxProps={{ width: 'min(440px, 90vw)', position: 'bottom-start' }}
          renderOption={({ option: { value } }) => (
            <span>
              {value}{' '}
              <Text span inherit c="dimmed">
                {vocabulary.names.get(value)}
              </Text>
            </span>
          )}
          error={Boolean(error)}
          value={part.name}
          onChange={(name) => onChange({ ...part, name: name.trim() })}
        />
        <Autocomplete
          size="xs"
          flex={3}
          styles={MONO_INPUT}
          style={{ visibility: takesValue ? undefined : 'hidden' }}
          aria-label={`${label} value`}
          placeholder={example}
          data={[...new Set(options)]}
          limit={100}
          error={Boolean(error)}
          value={part.value}
          onChange={(value) => onChange({ ...part, value })}
        />
        {onRaise && (
          <ActionIcon
            variant="subtle"
            color="gray"
            size="sm"
            aria-label={`Move ${label.toLowerCase()} up`}
            onClick={onRaise}
          >
            <IconArrowUp size={14} aria-hidden />
          </ActionIcon>
        )}
        <ActionIcon
          variant="subtle"
          color="gray"
          size="sm"
          aria-label={`Remove ${label.toLowerCase()}`}
          onClick={onRemove}
        >
          <IconX size={14} aria-hidden />
        </ActionIcon>
      </Group>
      {error && (
        <Text size="xs" c="var(--mantine-color-error)">
          {error}
        </Text>
      )}
    </div>
  );
}

interface RowsProps extends PartsProps {
  vocabulary: Vocabulary;
  /** Their order matters. */
  ordered?: boolean;
  /** Parts that have inputs of their own. */
  except?: readonly Part[];
}

export function PartRows({ parts, onChange, vocabulary, ordered, except = [] }: RowsProps): ReactElement | null {
  const shown = [...parts.entries()].filter(([, part]) => !except.includes(part));
  if (vocabulary === OTHER && shown.length === 0) return null;
  const kept = parts.filter(({ name }) => !(ordered && name === 'drop'));
  return (
    <Stack gap={4}>
      {shown.map(([place, part], row) => (
        <PartRow
          key={place}
          part={part}
          label={`${vocabulary.noun} ${row + 1}`}
          vocabulary={vocabulary}
          onChange={(changed) => onChange(parts.with(place, changed))}
          onRaise={
            ordered && parts.length > 1
              ? () => onChange(parts.toSpliced(place, 1).toSpliced(Math.max(place - 1, 0), 0, part))
              : undefined
          }
          onRemove={() => onChange(parts.toSpliced(place, 1))}
        />
      ))}
      <div>
        <Button
          variant="default"
          size="compact-xs"
          leftSection={<IconPlus size={12} aria-hidden />}
          onClick={() => onChange([...kept, { name: '', value: '' }])}
        >
          Add {vocabulary.noun.toLowerCase()}
        </Button>
      </div>
    </Stack>
  );
}

export interface NamedSetting {
  readonly name: string;
  readonly label: string;
  readonly placeholder?: string;
  readonly options?: readonly string[];
  /** `choice`: only the options. `flag`: a bare word that is there or not. */
  readonly kind?: 'choice' | 'flag';
  readonly grow?: number;
}

function SettingInput({ setting, parts, onChange }: PartsProps & { setting: NamedSetting }): ReactElement {
  const { name, label, placeholder, options = [], kind, grow = 1 } = setting;
  const part = settingOf(parts, name);
  const common = { label, size: 'xs', error: use(FormContext).errorOf(part) };
  const set = (value: string | undefined): void => onChange(withSetting(parts, name, value));
  const value = part?.value ?? '';
  if (kind === 'flag') {
    return <Checkbox {...common} mt={28} checked={part !== undefined} onChange={() => set(part ? undefined : '')} />;
  }
  if (kind === 'choice') {
    return (
      <NativeSelect
        {...common}
        flex={grow}
        miw={100}
        data={[...new Set([...options, value])]}
        value={value}
        onChange={({ currentTarget }) => set(currentTarget.value)}
      />
    );
  }
  return (
    <Autocomplete
      {...common}
      flex={grow}
      miw={100}
      styles={MONO_INPUT}
      placeholder={placeholder}
      data={[...new Set(options)]}
      limit={100}
      value={value}
      onChange={(typed) => set(typed || undefined)}
    />
  );
}

export function SettingInputs({
  settings,
  ...props
}: PartsProps & { settings: readonly NamedSetting[] }): ReactElement {
  return (
    <Group gap="xs" align="start">
      {settings.map((setting) => (
        <SettingInput key={setting.name} setting={setting} {...props} />
      ))}
    </Group>
  );
}

/** The parts that `SettingInputs` shows. */
export function partsNamed(parts: readonly Part[], settings: readonly { name: string }[]): Part[] {
  return settings.flatMap(({ name }) => settingOf(parts, name) ?? []);
}
