import { Alert } from '@mantine/core';
import { IconEyeOff } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { formatCount } from '../ui/format.ts';
import { useCollector } from './useCollector.ts';

/** Says that the list lacks what some agents sample. */
export function SamplingGaps(): ReactElement | null {
  const { agents = [] } = useCollector().data ?? {};
  const strangers = agents.filter((agent) => !agent.switch && agent.unplaced > 0);
  const [first] = strangers;
  if (!first) return null;
  const unplaced = strangers.reduce((sum, agent) => sum + agent.unplaced, 0);
  return (
    <Alert color="yellow" p="xs" flex="none" icon={<IconEyeOff aria-hidden />}>
      This list leaves out the samples that Weft cannot place, {formatCount(unplaced)} so far. Of the agent at{' '}
      {first.from}, {first.evidence}.
    </Alert>
  );
}
