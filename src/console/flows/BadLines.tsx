import { Button, Stack, UnstyledButton } from '@mantine/core';
import { type ReactElement, useMemo, useState } from 'react';
import { formatCount } from '../ui/format.ts';
import { ErrorAtColumn, type LineProblem } from './ErrorAtColumn.tsx';

const AT_A_TIME = 200;

export const splitLines = (text: string): string[] => text.replaceAll('\ufeff', '').split(/\r\n|\n|\r/);

interface Props {
  text: string;
  /** The number of its first line. */
  first?: number;
  errors: readonly LineProblem[];
  onGoTo?: (line: number) => void;
}

export function BadLines({ text, first = 1, errors, onGoTo }: Props): ReactElement {
  const [shown, setShown] = useState(AT_A_TIME);
  const lines = useMemo(() => splitLines(text), [text]);
  const inOrder = errors.toSorted((a, b) => (a.line ?? 0) - (b.line ?? 0));
  return (
    <Stack component="ul" aria-label="Bad lines" gap={8} p={0} m={0} style={{ listStyle: 'none' }}>
      {inOrder.slice(0, shown).map((error) => {
        const { line = first } = error;
        const words = <ErrorAtColumn text={lines[line - first] ?? ''} error={error} />;
        return (
          <li key={`${line} ${error.message}`}>
            {onGoTo ? <UnstyledButton onClick={() => onGoTo(line)}>{words}</UnstyledButton> : words}
          </li>
        );
      })}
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
