import { TextInput } from '@mantine/core';
import { IconSearch } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { useUrlInput } from './useUrlInput.ts';
import { useUrlState } from './useUrlState.ts';

interface Props {
  placeholder: string;
  /** The query parameter that it edits. */
  param?: string;
  label?: string;
}

export function SearchInput({ placeholder, param = 'q', label = 'Search' }: Props): ReactElement {
  const [inUrl, setInUrl] = useUrlState(param);
  const input = useUrlInput(inUrl, setInUrl);
  return (
    <TextInput
      {...input}
      type="search"
      size="xs"
      w={230}
      aria-label={label}
      placeholder={placeholder}
      leftSection={<IconSearch size={14} aria-hidden />}
    />
  );
}
