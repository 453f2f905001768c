import { Button, Stack } from '@mantine/core';
import { type ReactElement, useMemo, useState } from 'react';
import type { TextError } from '../../openflow/text/index.ts';
import { formatCount } from '../ui/format.ts';
import { ErrorAtColumn } from './ErrorAtColumn.tsx';

const AT_A_TIME = 200;

export function BadLines({ text, errors }: { text: string; errors: readonly TextError[] }): ReactElement {
  const [shown, setShown] = useState(AT_A_TIME);
  const lines = useMemo(() => text.replaceAll('\ufeff', '').split(/\r\n|\n|\r/), [text]);
  const inOrder = errors.toSorted((a, b) => (a.line ?? 0) - (b.line ?? 0));
  return (
    <Stack component="ul" aria-label="Bad lines" gap={8} p={0} m={0} style={{ listStyle: 'none' }}>
      {inOrder.slice(0, shown).map((error) => (
        <li key={error.line}>
          <ErrorAtColumn text={lines[(error.line ?? 1) - 1] ?? ''} error={error} />
        </li>
      ))}
      {errors.length > shown && (
        <li>
          <Button variant="default" onClick={() => setShown(shown + 5 * AT_A_TIME)}>
            Show more of the other {formatCount(errors.length - shown)}
          </Button>
        </li>
      )}
    </Stack>
  );
}
