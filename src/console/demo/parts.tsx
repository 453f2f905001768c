/** What the sections of the demo panel are made of. */
import { Select, Stack, Text, Title } from '@mantine/core';
import type { ReactElement, ReactNode } from 'react';

/** Typing narrows a longer list. */
const MOST_OPTIONS = 100;

interface SectionProps {
  title: string;
  error?: Error | null;
  children: ReactNode;
}

export function Section({ title, error, children }: SectionProps): ReactElement {
  return (
    <Stack component="section" aria-label={title} gap={6}>
      <Title order={3} size="sm">
        {title}
      </Title>
      {children}
      {error && (
        <Text role="alert" size="sm" c="red">
          {error.message}
        </Text>
      )}
    </Stack>
  );
}

export interface Option {
  value: string;
  label: string;
}

interface ChoiceProps {
  label: string;
  options: Option[];
  value: string | null;
  onChange: (value: string | null) => void;
}

export function Choice({ label, options, value, onChange }: ChoiceProps): ReactElement {
  return (
    <Select
      aria-label={label}
      placeholder={label}
      data={options}
      value={value}
      onChange={onChange}
      searchable
      limit={MOST_OPTIONS}
      nothingFoundMessage="Nothing matches"
      flex={1}
      miw={0}
    />
  );
}
