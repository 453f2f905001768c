import { Code } from '@mantine/core';
import type { ReactElement } from 'react';

/** One of `weft serve`, in a sentence. */
export function Flag({ children }: { children: string }): ReactElement {
  return <Code style={{ whiteSpace: 'nowrap' }}>{children}</Code>;
}
