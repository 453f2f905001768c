import { Button } from '@mantine/core';
import { useClipboard } from '@mantine/hooks';
import type { ReactElement } from 'react';

/** A browser opens its clipboard only to pages on HTTPS or loopback. */
export function CopyButton({ text }: { text: () => string }): ReactElement {
  const { copy, copied, error } = useClipboard();
  return (
    <Button variant="default" size="compact-xs" onClick={() => copy(text())}>
      {error ? 'The browser refused to copy' : copied ? 'Copied' : 'Copy'}
    </Button>
  );
}
