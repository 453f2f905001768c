/** Dataflows that are known from samples. */
import { switchName } from '../../../../controller/network/names.ts';
import type { Course, ObservedDataflow } from '../../../../controller/network/observed/dataflows.ts';
import type { NamedStation } from '../../../../controller/network/observed/stations.ts';
import type { State } from '../../../state.ts';
import type { Topic } from '../../changes.ts';
import type { Counters } from '../../contract/events.ts';
import type { Dataflow } from '../../contract/network.ts';
import type { KeyedView } from '../collections.ts';
import { estimateView } from './stations.ts';

function evidenceOf({ config, network }: State, { path, sampledAt, sampling }: Course): string {
  const names = sampledAt.map((dpid) => switchName(config, network, dpid)).join(', ');
  const sentences = [
    `Sampled on ${names}: ${sampling === 1 ? 'every packet' : `one packet in ${sampling}`}.`,
    path.some(({ dpid }) => !sampledAt.includes(dpid)) && 'The rest of its path is the shortest way over known links.',
    path.slice(0, -1).some(({ link }) => !link) && 'Its path has a gap, where Weft knows no link.',
  ];
  return sentences.filter(Boolean).join(' ');
}

function countersOf({ traffic, active, course }: ObservedDataflow): Counters['dataflows'] {
  const sent = estimateView(traffic);
  if (!active || course.delivery !== 'dropped') return { state: active ? 'active' : 'idle', ...sent };
  return { state: 'broken', ...sent, packetRate: 0, bitRate: 0, lostBitRate: sent.bitRate };
}

/** Its sender's, or else its receiver's. */
export function logicalHomeOf({ network }: State, { from, to }: ObservedDataflow): NamedStation['logical'] {
  const { byId } = network.observed.stations;
  return byId.get(from)?.logical ?? byId.get(to)?.logical;
}

function observedDataflowView(state: State, dataflow: ObservedDataflow): Dataflow {
  const { id, number, from, to, service, reply, since, course } = dataflow;
  const logical = logicalHomeOf(state, dataflow);
  return {
    id,
    number,
    vtn: logical?.tenant ?? '',
    vbridge: logical?.switch ?? '',
    from,
    to,
    firstPacket: service,
    reply: reply || undefined,
    path: [...course.path],
    delivery: course.delivery,
    discardedAt: course.discardedAt,
    since,
    ...countersOf(dataflow),
    estimated: true,
    observed: true,
    sources: ['sflow'],
    evidence: evidenceOf(state, course),
  };
}

export const observedDataflows: KeyedView<Dataflow> = {
  kinds: ['observed dataflow'],
  keys: ({ network }) => network.observed.dataflows.keys(),
  viewer: (state) => (id) => {
    const dataflow = state.network.observed.dataflows.get(id);
    if (!dataflow) return undefined;
    const item = observedDataflowView(state, dataflow);
    const ends = [item.from, item.to].filter((end) => state.network.observed.stations.byId.get(end)?.name);
    const follows: Topic[] = [`sampled counters:${id}`, ...ends.map((end): Topic => `observed station:${end}`)];
    return { item, follows, counters: () => countersOf(dataflow) };
  },
};
