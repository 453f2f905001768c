import { TextInput } from '@mantine/core';
import { IconSearch } from '@tabler/icons-react';
import { type ReactElement, useEffect, useRef, useState } from 'react';
import { useUrlState } from './useUrlState.ts';

/** Edits the query parameter `q`. */
export function SearchInput({ placeholder }: { placeholder: string }): ReactElement {
  const [inUrl, setInUrl] = useUrlState('q');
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
      aria-label="Search"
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
