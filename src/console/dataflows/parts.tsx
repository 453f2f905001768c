/** What the list of dataflows, their details and the top talkers say alike. */
import type { ReactElement } from 'react';
import type { Dataflow } from '../../api/v1/contract/network.ts';
import { useLiveItem } from '../live/useLive.ts';
import { estimate, formatBytes } from '../ui/format.ts';
import { StationLink } from '../ui/links.tsx';
import { StateBadge } from '../ui/StateBadge.tsx';

/** A station, or the address of a peer that is none. */
export function DataflowEnd({ id }: { id: string }): ReactElement {
  return useLiveItem('stations', id) ? <StationLink id={id} /> : <span title={`${id} is no known station`}>{id}</span>;
}

export function serviceOf({ firstPacket, reply }: Dataflow): string {
  return reply ? `${firstPacket} reply` : firstPacket;
}

export function totalOf({ bytes, estimated }: Dataflow): string {
  return estimate(formatBytes(bytes), estimated);
}

/** Traffic is no sign of health where samples hint that it does not arrive. */
export function standingOf({ state, delivery }: Dataflow): string {
  return delivery === 'dropped' || delivery === 'unanswered' ? delivery : state;
}

export function DataflowState({ dataflow }: { dataflow: Dataflow }): ReactElement {
  const standing = standingOf(dataflow);
  const tone = standing === 'dropped' ? 'bad' : standing === 'unanswered' ? 'warning' : undefined;
  return <StateBadge state={standing} tone={tone} />;
}
