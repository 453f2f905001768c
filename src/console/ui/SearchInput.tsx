import { TextInput } from '@mantine/core';
import { IconSearch } from '@tabler/icons-react';
import { type ReactElement, useEffect, useRef, useState } from 'react';
import { useUrlState } from './useUrlState.ts';

interface Props {
  placeholder: string;
  /** The query parameter that it edits. */
  param?: string;
  label?: string;
}

export function SearchInput({ placeholder, param = 'q', label = 'Search' }: Props): ReactElement {
  const [inUrl, setInUrl] = useUrlState(param);
  // The URL changes a moment after the key, which would move the caret and drop fast typing.
  const [text, setText] = useState(inUrl);
  const input = useRef<HTMLInputElement>(null);
  useEffect(() => {
    if (document.activeElement !== input.current) setText(inUrl);
  }, [inUrl]);
  return (
    <TextInput
      ref={input}
      type="search"
      size="xs"
      w={230}
      aria-label={label}
      placeholder={placeholder}
      leftSection={<IconSearch size={14} aria-hidden />}
      value={text}
      onChange={({ currentTarget: { value } }) => {
        setText(value);
        setInUrl(value);
      }}
    />
  );
}
