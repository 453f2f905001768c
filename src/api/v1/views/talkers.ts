/** The fastest dataflows through a port: those that samples show, and those that Weft's rules count. */
import type { Endpoint } from '../../../fabric/network.ts';
import type { State } from '../../state.ts';
import type { Hop } from '../contract/network.ts';
import type { Talkers } from '../contract/sflow.ts';
import { OBSERVED_VIEWS } from './observed/collections.ts';
import { hopsOf } from './stations.ts';

interface Talker {
  readonly id: string;
  readonly hops: readonly Hop[];
  readonly traffic: { readonly bitRate: number; readonly bytes: number | bigint };
}

function* talkersIn({ network, learning, fabric, sampling }: State): Iterable<Talker> {
  for (const dataflow of learning.dataflows.values())
    yield { id: String(dataflow.number), hops: hopsOf(fabric, dataflow) ?? [], traffic: dataflow.traffic };
  for (const { id, course, traffic } of network.observed.dataflows.values())
    yield { id, hops: [...course.path, ...sampling.underlayOf(id)], traffic };
}

export function talkersAt(state: State, { dpid, port }: Endpoint, limit: number): Talkers {
  const passing = [...talkersIn(state)].flatMap(({ id, hops, traffic }) => {
    const hop = hops.find((one) => one.dpid === dpid && (one.inPort === port || one.outPort === port));
    return hop ? { id, traffic, direction: hop.inPort === port ? ('in' as const) : ('out' as const) } : [];
  });
  passing.sort(({ traffic: a }, { traffic: b }) => b.bitRate - a.bitRate || Number(b.bytes) - Number(a.bytes));
  const show = OBSERVED_VIEWS.dataflows.viewer(state);
  const talkers = passing.slice(0, limit).flatMap(({ id, direction }) => {
    const item = show(id)?.item;
    return item ? { ...item, direction } : [];
  });
  return { total: passing.length, talkers };
}
