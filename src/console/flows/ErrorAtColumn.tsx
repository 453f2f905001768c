import { Text } from '@mantine/core';
import type { ReactElement } from 'react';
import type { TextError } from '../../openflow/text/index.ts';

const CONTEXT = 70;

/** Without a column, the whole line is at fault. */
export type LineProblem = Pick<TextError, 'message' | 'line'> & Partial<Pick<TextError, 'column' | 'length'>>;

/** The cause, and the line with the place marked. */
export function ErrorAtColumn({ text, error }: { text: string; error: LineProblem }): ReactElement {
  const { column, length = text.length } = error;
  const start = (column ?? 1) - 1;
  const end = start + Math.min(length, 2 * CONTEXT);
  const mark = {
    color: 'var(--mantine-color-error)',
    background: 'none',
    fontWeight: 700,
    textDecoration: 'underline wavy',
  };
  return (
    <div style={{ overflowWrap: 'anywhere' }}>
      <Text size="xs" c="var(--mantine-color-error)">
        {error.message}
      </Text>
      <Text size="xs" ff="monospace">
        {start > CONTEXT && '…'}
        {text.slice(Math.max(0, start - CONTEXT), start)}
        {column ? <mark style={mark}>{text.slice(start, end) || '␣'}</mark> : text.slice(start, end)}
        {text.slice(end, end + CONTEXT)}
        {text.length > end + CONTEXT && '…'}
      </Text>
    </div>
  );
}
