import { Text } from '@mantine/core';
import type { ReactElement } from 'react';

/** A guest's rule before Weft cut it to its slice. */
export function AsWritten({ text }: { text: string | undefined }): ReactElement | null {
  if (text === undefined) return null;
  return (
    <Text size="xs" style={{ overflowWrap: 'anywhere' }}>
      The guest wrote: <span className="weft-mono">{text}</span>
    </Text>
  );
}
