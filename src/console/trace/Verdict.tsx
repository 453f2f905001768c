import { Group, Spoiler, Text } from '@mantine/core';
import type { ReactElement, ReactNode } from 'react';
import type { TraceWalk } from '../../api/v1/contract/trace.ts';
import { plural } from '../ui/format.ts';
import { StateBadge, type Tone } from '../ui/StateBadge.tsx';
import { Reason } from './Reason.tsx';
import classes from './Trace.module.css';

/** About six lines. */
const NOTES_HEIGHT = 126;

const OUTCOMES: Record<TraceWalk['outcome'], [words: string, Tone]> = {
  arrives: ['Arrives', 'good'],
  // Nothing has checked that anyone takes it there.
  leaves: ['Leaves', 'neutral'],
  lost: ['Lost', 'bad'],
  unknown: ['Cannot judge', 'warning'],
};

export function Outcome({ outcome }: Pick<TraceWalk, 'outcome'>): ReactElement {
  const [words, tone] = OUTCOMES[outcome];
  return <StateBadge state={words} tone={tone} />;
}

interface Props extends Pick<TraceWalk, 'outcome' | 'summary' | 'culprit' | 'notes'> {
  /** The question that it answers. */
  question: string;
}

function Line({ children }: { children: ReactNode }): ReactElement {
  return (
    <Group role="status" aria-label="Outcome" px={12} py={8} gap="sm" align="start" wrap="nowrap" flex="none">
      {children}
    </Group>
  );
}

/** Stands in for a verdict on a question that has been typed over. */
export function NotAsked(): ReactElement {
  return (
    <Line>
      <StateBadge state="Not traced" />
      <Text c="dimmed">The question has changed. Press Enter to trace it.</Text>
    </Line>
  );
}

/** Stands in for a verdict on a network that has changed. */
export function AskingAgain({ question }: Pick<Props, 'question'>): ReactElement {
  return (
    <Line>
      <StateBadge state="Tracing" tone="busy" />
      <Text c="dimmed" style={{ overflowWrap: 'anywhere' }}>
        {question}
      </Text>
    </Line>
  );
}

export function Verdict({ question, outcome, summary, culprit, notes }: Props): ReactElement {
  return (
    <Line>
      <Outcome outcome={outcome} />
      <div style={{ overflowWrap: 'anywhere' }}>
        <Text fw={600} lineClamp={2} title={question}>
          {question}
        </Text>
        <Text>
          <Reason text={summary} culprit={culprit} />
        </Text>
        {notes.length > 0 && (
          <Spoiler
            maxHeight={NOTES_HEIGHT}
            showLabel={`Show all ${plural(notes.length, 'note')}`}
            hideLabel="Show less"
            fz="sm"
          >
            <ul className={classes.notes} aria-label="Notes">
              {notes.map((note) => (
                <li key={note}>{note}</li>
              ))}
            </ul>
          </Spoiler>
        )}
      </div>
    </Line>
  );
}
