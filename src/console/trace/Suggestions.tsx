import { Code, Group } from '@mantine/core';
import type { ReactElement } from 'react';
import { useLive, useLiveIndex } from '../live/useLive.ts';
import { DataflowName, LinkButton } from '../topology/details/parts.tsx';
import { Empty } from '../ui/states.tsx';
import { urlOf } from '../ui/urls.ts';
import { PACKET_EXAMPLE } from './PacketInput.tsx';
import type { Question } from './useQuestion.ts';

const MOST_SUGGESTED = 4;

/** Stands in for the answer until there is a whole question. */
export function Suggestions({ mode }: Pick<Question, 'mode'>): ReactElement {
  const stations = useLiveIndex('stations');
  const hasStations = stations.size > 1;
  const longest = useLive('dataflows')
    .filter(({ from }) => stations.has(from))
    .toSorted((a, b) => b.path.length - a.path.length)
    .slice(0, MOST_SUGGESTED);
  if (mode === 'packet') {
    return (
      <Empty title="Choose a switch and describe a packet">
        Write it as for <Code>ofproto/trace</Code>, such as <Code>{PACKET_EXAMPLE}</Code>. What you leave out is zero.
      </Empty>
    );
  }
  if (!hasStations)
    return <Empty title="There are not two stations yet">Choose “A packet” to trace from any port of a switch.</Empty>;
  const action = (
    <Group gap="xs" justify="center">
      {longest.map((dataflow) => (
        <LinkButton key={dataflow.id} to={urlOf.trace(dataflow.from, dataflow.to)}>
          {dataflow.vtn && `${dataflow.vtn}: `}
          <DataflowName dataflow={dataflow} />
        </LinkButton>
      ))}
    </Group>
  );
  return (
    <Empty title="Choose two stations, above or on the map" action={action}>
      Weft walks a packet between them through the rules that the switches hold now. It sends no traffic.
    </Empty>
  );
}
