import { Group, Stack, Text } from '@mantine/core';
import type { ReactElement } from 'react';
import { formatCount } from '../ui/format.ts';
import { StateBadge, type Tone } from '../ui/StateBadge.tsx';
import { WithSwitchNames } from '../ui/switchNames.ts';
import type { Overlap } from './overlaps.ts';

const MOST_SHOWN = 8;
const TONES: Record<Overlap['outcome'], Tone> = { conflict: 'bad', loses: 'warning', wins: 'good', shares: 'neutral' };

export function OverlapBadge({ outcome }: Pick<Overlap, 'outcome'>): ReactElement {
  return <StateBadge state={outcome} tone={TONES[outcome]} />;
}

export function OverlapList({ overlaps }: { overlaps: readonly Overlap[] }): ReactElement {
  return (
    <Stack role="status" aria-label="Overlaps" gap={4} fz="sm">
      {overlaps.length === 0 && (
        <Text inherit c="dimmed">
          It overlaps no other slice and no tenant.
        </Text>
      )}
      {overlaps.slice(0, MOST_SHOWN).map(({ path, outcome, words }) => (
        <Group key={path + words} gap="xs" wrap="nowrap" align="flex-start">
          <OverlapBadge outcome={outcome} />
          <span style={{ overflowWrap: 'anywhere' }}>
            <WithSwitchNames text={words} />
          </span>
        </Group>
      ))}
      {overlaps.length > MOST_SHOWN && (
        <Text inherit c="dimmed">
          and {formatCount(overlaps.length - MOST_SHOWN)} more
        </Text>
      )}
    </Stack>
  );
}
