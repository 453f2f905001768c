import { Group, Text } from '@mantine/core';
import type { ReactElement } from 'react';
import type { TraceWalk } from '../../api/v1/contract/trace.ts';
import { StateBadge, type Tone } from '../ui/StateBadge.tsx';
import { Reason } from './Reason.tsx';

const OUTCOMES: Record<TraceWalk['outcome'], [words: string, Tone]> = {
  arrives: ['Arrives', 'good'],
  leaves: ['Leaves', 'good'],
  lost: ['Lost', 'bad'],
  unknown: ['Cannot judge', 'warning'],
};

export function Outcome({ outcome }: Pick<TraceWalk, 'outcome'>): ReactElement {
  const [words, tone] = OUTCOMES[outcome];
  return <StateBadge state={words} tone={tone} />;
}

export function Verdict({
  outcome,
  summary,
  culprit,
  notes,
}: Pick<TraceWalk, 'outcome' | 'summary' | 'culprit' | 'notes'>): ReactElement {
  return (
    <Group role="status" aria-label="Outcome" px={12} py={8} gap="sm" align="start" wrap="nowrap" flex="none">
      <Outcome outcome={outcome} />
      <div style={{ overflowWrap: 'anywhere' }}>
        <Text>
          <Reason text={summary} culprit={culprit} />
        </Text>
        {notes.length > 0 && (
          <Text size="sm" c="dimmed" lineClamp={3} title={notes.join('\n')}>
            {notes.join(' ')}
          </Text>
        )}
      </div>
    </Group>
  );
}
