import { Select, TextInput } from '@mantine/core';
import type { ReactElement } from 'react';
import type { DiagnosticArgument } from '../../api/v1/contract/diagnostics.ts';

interface Props {
  argument: DiagnosticArgument;
  value: string;
  error?: string;
  onChange: (value: string) => void;
}

export function ArgumentField({ argument, value, error, onChange }: Props): ReactElement {
  const { label, required, choices, example = '' } = argument;
  const shared = { label, value, error, size: 'xs' };
  if (choices) {
    return (
      <Select
        {...shared}
        w={190}
        value={value || null}
        data={[...new Set([...choices, value].filter(Boolean))]}
        searchable
        limit={200}
        allowDeselect={!required}
        placeholder={required ? 'Choose' : 'All'}
        nothingFoundMessage="None on this host"
        onChange={(chosen) => onChange(chosen ?? '')}
      />
    );
  }
  const isLong = example.length > 20;
  return (
    <TextInput
      {...shared}
      flex={isLong ? '1 1 300px' : '0 0 160px'}
      spellCheck={false}
      placeholder={required ? example : `Optional: ${example}`}
      onChange={({ currentTarget }) => onChange(currentTarget.value)}
    />
  );
}
