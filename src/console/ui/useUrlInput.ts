import { type ChangeEvent, type RefObject, useEffect, useRef, useState } from 'react';

interface InputProps {
  ref: RefObject<HTMLInputElement | null>;
  value: string;
  onChange: (event: ChangeEvent<HTMLInputElement>) => void;
}

/** An input keeps its own text: the URL changes a moment after the key, which would move the caret and drop fast typing. */
export function useUrlInput(inUrl: string, publish: (text: string) => void): InputProps {
  const [value, setValue] = useState(inUrl);
  const ref = useRef<HTMLInputElement>(null);
  useEffect(() => {
    if (document.activeElement !== ref.current) setValue(inUrl);
  }, [inUrl]);
  return {
    ref,
    value,
    onChange({ currentTarget }) {
      setValue(currentTarget.value);
      publish(currentTarget.value);
    },
  };
}
