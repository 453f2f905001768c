import { SimpleGrid, Text } from '@mantine/core';
import type { ReactElement, ReactNode } from 'react';
import type { Conflict } from '../../api/v1/contract/jobs.ts';
import { JobLink } from '../ui/links.tsx';
import { useSwitchNaming } from '../ui/switchNames.ts';
import { Ago } from '../ui/values.tsx';
import classes from './Diff.module.css';
import { Path } from './Diff.tsx';
import { linesOf } from './diff-lines.ts';

function Side({ name, value, note }: { name: string; value: Conflict['mine']; note?: ReactNode }): ReactElement {
  const lines = [...new Set(linesOf(value))].map(useSwitchNaming());
  return (
    <figure aria-label={name} className={classes.side}>
      <figcaption>
        <b>{name}</b> {note}
      </figcaption>
      {lines.map((line) => (
        <code key={line}>{line}</code>
      ))}
      {lines.length === 0 && (
        <Text size="xs" c="dimmed" fs="italic">
          {value === undefined ? 'deleted' : 'not set'}
        </Text>
      )}
    </figure>
  );
}

/** Both values side by side. `mine` is what to call the job's own. */
export function ConflictView({ conflict, mine }: { conflict: Conflict; mine: string }): ReactElement {
  const { user, job, at, seen } = conflict;
  const author = job ? (
    <>
      by {user} in <JobLink id={job}>job {job}</JobLink>
      {at && (
        <>
          , <Ago at={at} />
        </>
      )}
    </>
  ) : (
    'made on the switch itself'
  );
  return (
    <div className={classes.diff} style={{ flex: 'none' }}>
      <Path path={conflict.path} />
      <SimpleGrid cols={2} spacing={0}>
        <Side name="Theirs" value={conflict.theirs} note={author} />
        <Side name={mine} value={conflict.mine} />
      </SimpleGrid>
      <Text size="xs" c="dimmed" px={10} py={4} style={{ overflowWrap: 'anywhere' }}>
        Before either: {seen === undefined ? 'not there' : linesOf(seen).join(', ') || 'not set'}
      </Text>
    </div>
  );
}
