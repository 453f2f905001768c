import { Text } from '@mantine/core';
import type { ReactElement } from 'react';
import type { Dataflow } from '../../api/v1/contract/network.ts';
import { useLiveItem } from '../live/useLive.ts';

/** What is known of whether its packets arrive. */
export function Delivery({ dataflow }: { dataflow: Dataflow }): ReactElement | null {
  const { observed, state, delivery = 'unknown', discardedAt = '' } = dataflow;
  const name = useLiveItem('switches', discardedAt)?.name ?? discardedAt;
  if (!observed && state !== 'broken') return null;
  const words = {
    delivered: "Samples show its packets leave by the receiver's port.",
    answered: "Samples show the receiver's answers.",
    unanswered: `${name} reports its packets as discarded, and no answer has been sampled. Open vSwitch also reports that of packets which go on through connection tracking; a trace tells which it is.`,
    dropped: `Samples show that ${name} drops its packets.`,
    unknown: 'No sample shows whether its packets arrive.',
  };
  return (
    <Text size="sm" c={state === 'broken' ? 'red' : delivery === 'unanswered' ? undefined : 'dimmed'}>
      {observed ? words[delivery] : "No path joins the two stations' switches, so nothing that is sent arrives."}
    </Text>
  );
}
