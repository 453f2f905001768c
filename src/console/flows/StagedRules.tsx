import { Stack, Text } from '@mantine/core';
import { type ReactElement, useMemo } from 'react';
import type { RefusedLine, RefusedLines } from '../../config/refused-lines.ts';
import type { Staged } from '../tray/useTray.ts';
import { plural } from '../ui/format.ts';
import { linesOf, rulePlaceOf, saysSomething } from './edit-lines.ts';
import { withoutZeros } from './flow-edits.ts';
import { RuleCode } from './RuleCode.tsx';
import { reasonOf, refusedIn } from './refused.ts';

const LINES_SHOWN = 3;

/** `numbered`: the lines are those of a text that the user wrote. */
export function RefusedList({ lines, numbered }: { lines: readonly RefusedLine[]; numbered?: boolean }): ReactElement {
  return (
    <Stack role="group" aria-label="Refused lines" tabIndex={0} gap={4} mah={260} fz="xs" style={{ overflowY: 'auto' }}>
      {lines.map((line) => (
        <div key={`${line.step} ${line.line}`}>
          <Text size="xs" c="var(--mantine-color-error)" style={{ overflowWrap: 'anywhere' }}>
            {numbered && `line ${line.line}: `}
            {reasonOf(line)}
          </Text>
          <RuleCode text={withoutZeros(line.text)} />
        </div>
      ))}
    </Stack>
  );
}

/** In the tray: an item's refused lines, or else its first few. */
export function StagedRules({ item, refused }: { item: Staged; refused?: RefusedLines }): ReactElement {
  const bad = useMemo(() => refusedIn(item, refused), [item, refused]);
  const { first, count, numbered } = useMemo(() => {
    const edits = item.edits.filter(({ params }) => rulePlaceOf(params.path));
    const runs = edits.map((edit) => ({ method: edit.method, lines: linesOf(edit).filter(saysSomething) }));
    return {
      first: runs.flatMap(({ method, lines }) => lines.slice(0, LINES_SHOWN).map(({ text }) => ({ method, text }))),
      count: runs.reduce((sum, { lines }) => sum + lines.length, 0),
      numbered: runs.some(({ lines }) => lines.length > 1) || edits.some(({ params }) => params.line_numbers),
    };
  }, [item]);
  if (bad.length > 0) return <RefusedList lines={bad} numbered={numbered} />;
  return (
    <>
      {[...first.slice(0, LINES_SHOWN).entries()].map(([place, { method, text }]) => (
        <Text key={place} size="xs" c="dimmed" ff="monospace" truncate title={text}>
          {method} {withoutZeros(text)}
        </Text>
      ))}
      {count > LINES_SHOWN && (
        <Text size="xs" c="dimmed">
          {plural(count, 'line')} in all
        </Text>
      )}
    </>
  );
}
