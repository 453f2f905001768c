/** What tokens and wall links have in common. */
import { Button, Group, NumberInput, Stack, TextInput } from '@mantine/core';
import { useClipboard } from '@mantine/hooks';
import { type ReactElement, type ReactNode, useRef } from 'react';

interface SecretProps {
  label: string;
  value: string;
  /** What whoever has it can do. */
  power: string;
  /** Beside the Copy button. */
  children?: ReactNode;
}

export function ShownOnce({ label, value, power, children }: SecretProps): ReactElement {
  const field = useRef<HTMLInputElement>(null);
  const { copy, copied, error } = useClipboard();
  const onCopy = (): void => {
    field.current?.select();
    copy(value);
  };
  return (
    <Stack gap="sm">
      <TextInput
        ref={field}
        label={label}
        description={`It is shown only now. ${power}`}
        value={value}
        readOnly
        autoFocus
        onFocus={({ currentTarget }) => currentTarget.select()}
        // A page that came by plain HTTP has no clipboard.
        error={error && 'This browser does not let the page copy. The text is selected: press Ctrl-C.'}
      />
      <Group justify="flex-end" gap="xs">
        {children}
        <Button onClick={onCopy}>{copied ? 'Copied' : 'Copy'}</Button>
      </Group>
    </Stack>
  );
}

export interface SecretRequest {
  label: string;
  days?: number;
}

interface FieldProps {
  /** What to write as its name. */
  hint: string;
  value: SecretRequest;
  onChange: (value: SecretRequest) => void;
}

export function SecretFields({ hint, value, onChange }: FieldProps): ReactElement {
  return (
    <>
      <TextInput
        label="Name"
        description={hint}
        value={value.label}
        onChange={({ currentTarget }) => onChange({ ...value, label: currentTarget.value })}
        maxLength={100}
        required
        withAsterisk={false}
        data-autofocus
      />
      <NumberInput
        label="Days until it expires"
        placeholder="Never"
        value={value.days ?? ''}
        onChange={(days) => onChange({ ...value, days: days === '' ? undefined : Number(days) })}
        min={1}
        max={3650}
        allowDecimal={false}
        hideControls
      />
    </>
  );
}
