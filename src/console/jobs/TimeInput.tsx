/** A time to come, in the browser's zone. Its value is the field's text, nothing, or `INCOMPLETE`. */
import { CloseButton, TextInput } from '@mantine/core';
import { type ReactElement, useState } from 'react';
import { useNow } from '../live/useNow.ts';

/** Half a date is no value to the browser, and must not be taken for "now". */
const INCOMPLETE = 'incomplete';

export function timeText(at: number): string {
  const local = new Date(at - new Date(at).getTimezoneOffset() * 60_000);
  return local.toISOString().slice(0, 19).replace(/:00$/, '');
}

/** Why a job cannot be given that time, or nothing. */
export function useTimeError(text: string): string {
  const at = new Date(text).getTime();
  return useNow((now) => {
    if (text === '') return '';
    if (Number.isNaN(at)) return 'Give a date and a time, or neither';
    return at <= now ? 'That time has passed' : '';
  });
}

interface Props {
  label: string;
  value: string;
  disabled?: boolean;
  onChange: (text: string) => void;
}

export function TimeInput({ label, value, disabled, onChange }: Props): ReactElement {
  // Only a new field forgets half a date.
  const [clearings, setClearings] = useState(0);
  const read = ({ currentTarget }: { currentTarget: HTMLInputElement }): void =>
    onChange(currentTarget.validity.badInput ? INCOMPLETE : currentTarget.value);
  const clear = (): void => {
    setClearings(clearings + 1);
    onChange('');
  };
  return (
    <TextInput
      key={clearings}
      type="datetime-local"
      label={label}
      value={value === INCOMPLETE ? '' : value}
      error={useTimeError(value)}
      disabled={disabled}
      rightSection={value && !disabled && <CloseButton size="sm" aria-label="Clear the time" onClick={clear} />}
      onChange={read}
      onKeyUp={(event) =>
        (event.currentTarget.validity.badInput || /^(Backspace|Delete)$/.test(event.key)) && read(event)
      }
    />
  );
}
