import { Text } from '@mantine/core';
import type { ReactElement } from 'react';
import { formatNote, type Note } from '../../openflow/text/index.ts';
import { Warnings } from '../jobs/notices.tsx';
import { Fold } from '../preview/Fold.tsx';
import { plural } from '../ui/format.ts';

interface Props {
  notes: readonly Note[];
  /** The page's own, shown with the reader's. */
  warnings?: readonly string[];
}

/** Guesses and rules that are left out stand out. Lines that hold no rule are folded away. */
export function ReaderNotes({ notes, warnings = [] }: Props): ReactElement {
  const passed = notes.filter(({ kind }) => kind === 'passed');
  const lines = new Set(passed.flatMap((note) => note.lines));
  return (
    <>
      <Warnings warnings={[...warnings, ...notes.filter(({ kind }) => kind !== 'passed').map(formatNote)]} />
      {passed.length > 0 && (
        <Text component="div" size="xs" c="dimmed" flex="none" mah={160} style={{ overflow: 'auto' }}>
          <Fold bare title={`${plural(lines.size, 'line')} passed over`}>
            {passed.map((note) => (
              <div key={note.reason}>{formatNote(note)}</div>
            ))}
          </Fold>
        </Text>
      )}
    </>
  );
}
