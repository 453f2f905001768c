import { Group } from '@mantine/core';
import type { ReactElement, ReactNode } from 'react';
import type { Collector } from '../../api/v1/contract/sflow.ts';
import { useOwn } from '../live/own.ts';
import { useLive } from '../live/useLive.ts';
import { Flag } from '../ui/Flag.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { SamplingButton } from './SamplingButton.tsx';
import { useCollector } from './useCollector.ts';

const MOST_HOSTS = 4;

function awaited({ address, samples, unplaced, agents, lastBad }: Collector): ReactNode {
  if (!address) {
    return (
      <>
        With <Flag>--sflow HOST:PORT</Flag>, Weft makes dataflows from the samples of switches that it does not control.
      </>
    );
  }
  const stranger = agents.find((agent) => !agent.switch && agent.unplaced > 0);
  if (stranger && unplaced === samples) {
    return (
      <>
        Samples come from {stranger.from}, but Weft cannot place them: {stranger.evidence}. It needs their host, as by{' '}
        <Flag>--ovs NAME=TARGET</Flag>, or a counter record from a switch that it knows.
      </>
    );
  }
  if (agents.length > 0) return 'Switches send sFlow to Weft, but none has sampled a dataflow of late.';
  if (lastBad) return `Weft has dropped what ${lastBad.from} sent to ${address}, as ${lastBad.reason}.`;
  return `Weft listens for sFlow on ${address}, but no bridge sends it any.`;
}

/** Says for each source what it waits for, or how to turn it on. */
export function NoDataflows(): ReactElement {
  const [hosts, tenants, collector] = [useLive('hosts'), useOwn('tenants'), useCollector()];
  const buttons = hosts.slice(0, MOST_HOSTS).map(({ name }) => <SamplingButton key={name} host={name} named />);
  return (
    <Loaded query={collector} what="the sources of dataflows">
      {(data) => (
        <Empty title="No dataflow yet" action={data.address && <Group gap="xs">{buttons}</Group>}>
          {(tenants.length > 0 || (hosts.length === 0 && !data.address)) &&
            'One appears when a station sends to another on the same vBridge. '}
          {awaited(data)}
        </Empty>
      )}
    </Loaded>
  );
}
