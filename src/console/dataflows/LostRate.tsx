import { Text } from '@mantine/core';
import type { ReactElement } from 'react';
import type { Dataflow } from '../../api/v1/contract/network.ts';
import { estimate, formatBitRate } from '../ui/format.ts';
import { Rate } from '../ui/values.tsx';

/** What is sent into those of them that are broken. */
export function lostIn(dataflows: readonly Dataflow[]): number {
  return dataflows.reduce((sum, { state, lostBitRate = 0 }) => sum + (state === 'broken' ? lostBitRate : 0), 0);
}

export function LostRate({ bits, estimated }: { bits: number; estimated?: boolean }): ReactElement {
  return (
    <Text span inherit c="red" style={{ whiteSpace: 'nowrap' }}>
      {estimate(formatBitRate(bits), estimated)} lost
    </Text>
  );
}

export function DataflowRate({ dataflow }: { dataflow: Dataflow }): ReactElement {
  const lost = lostIn([dataflow]);
  const { bitRate, estimated } = dataflow;
  return lost > 0 ? <LostRate bits={lost} estimated={estimated} /> : <Rate bits={bitRate} estimated={estimated} />;
}
