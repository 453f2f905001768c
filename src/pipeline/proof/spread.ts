/** Walks a set of packets from switch to switch, until every copy has left the network or been dropped. */
import { FIELDS } from '../../openflow/fields.ts';
import type { Dpid } from '../../openflow/model.ts';
import type { Steps } from '../../runtime/steps.ts';
import type { Datapath } from '../datapath.ts';
import { type Jack, MOST_VISITS, type Wiring } from '../journey.ts';
import type { Rule } from '../trace.ts';
import { type Crossed, Crossing, type Findings, type Flock, noFindings, type Watch } from './crossing.ts';
import { NONE } from './sets.ts';
import { fixedValueOf } from './words.ts';

/** Packets that come to a switch by `port`. */
export interface Arrival extends Jack, Flock {
  readonly from?: Leaving;
}

/** Packets that leave the switch of `arrival` by `port`. */
export interface Leaving extends Jack, Flock {
  readonly arrival: Arrival;
}

export interface Spread<R extends Rule = Rule> extends Findings<R> {
  /** Nearest first along each way. */
  readonly arrivals: Arrival[];
  /** By ports without a link. */
  readonly exits: Leaving[];
  /** They would come again to where they have been. */
  readonly loops: Leaving[];
  readonly crossings: Map<Datapath<R>, (Crossed<R> & { readonly arrival: Arrival })[]>;
}

/** By port and destination: the frames that have come there. What has been walked once is not walked again. */
export type Walked = Map<string, Flock[]>;

export interface SpreadOptions<R extends Rule> extends Watch<R> {
  /** Copies for other switches are not followed. */
  goesTo?(dpid: Dpid): boolean;
  /** Shared with earlier walks, whose exits and loops are then not found again. */
  readonly walked?: Walked;
  /** Stands for the way through the first switch. */
  readonly first?: Crossed<R>;
  /** A walk of the same frames. Where they come to the same switch again, it is not crossed anew. */
  readonly like?: Spread<R>;
}

export function* spread<R extends Rule>(
  wiring: Wiring<R>,
  start: Arrival,
  options: SpreadOptions<R> = {},
): Steps<Spread<R>> {
  const { grounds, goesTo, walked = new Map(), first, like } = options;
  const { space } = start.packets;
  const result: Spread<R> = Object.assign(noFindings<R>(), {
    arrivals: [],
    exits: [],
    loops: [],
    crossings: new Map(),
  });
  const { doubts } = result;
  // Depth first, so that a loop is met as a loop before it is met as something that has been walked.
  const ahead = start.set === NONE ? [] : [start];
  let hasBranched = options.walked !== undefined;
  grounds?.crossedEdge(start.dpid, start.port);
  for (let arrival = ahead.pop(); arrival; arrival = ahead.pop()) {
    const { dpid } = arrival;
    if (hasBranched && arrival.from && !isNew(walked, arrival)) continue;
    const datapath = wiring.datapath(dpid);
    grounds?.cameTo(dpid);
    result.arrivals.push(arrival);
    if (!datapath || arrival.packets.frame.isTruncated) {
      doubts.push({ dpid, set: arrival.set, why: datapath ? 'it comes truncated' : 'the rules have not been read' });
      continue;
    }
    const known = arrival === start && first ? first : like && crossedIn(like, datapath, arrival);
    const { outputs, findings } = known ?? (yield* new Crossing(space, dpid, datapath, options).run(arrival));
    const crossed = { outputs, findings, arrival };
    result.crossings.get(datapath)?.push(crossed) ?? result.crossings.set(datapath, [crossed]);
    gather(result, findings, arrival);
    for (const [port, flocks] of outputs) {
      const peer = wiring.peer({ dpid, port });
      for (const { set: all, packets } of flocks) {
        const set = known ? space.and(all, arrival.set) : all;
        if (set === NONE) continue;
        const from = { dpid, port, set, packets, arrival };
        if (peer === undefined) {
          grounds?.crossedEdge(dpid, port);
          result.exits.push(from);
        } else if (peer === 'doubtful') doubts.push({ dpid, set, port });
        if (typeof peer !== 'object' || goesTo?.(peer.dpid) === false) continue;
        const again = comesAgain(from, peer);
        if (again) result.loops.push(from);
        else ahead.push({ dpid: peer.dpid, port: peer.port, set, packets: packets.arrivingAt(peer.port), from });
        if (again === 'changing') doubts.push({ dpid, set, why: 'it goes round a loop' });
      }
    }
    hasBranched ||= ahead.length > 1;
    yield;
  }
  return result;
}

function crossedIn<R extends Rule>(
  like: Spread<R>,
  datapath: Datapath<R>,
  { port, packets, set }: Arrival,
): Crossed<R> | undefined {
  const fits = (other: Arrival): boolean =>
    other.port === port && other.packets.hasFramesOf(packets) && packets.space.without(set, other.set) === NONE;
  return like.crossings.get(datapath)?.find(({ arrival }) => fits(arrival));
}

/** Takes over what is about the packets of this arrival. */
function gather<R extends Rule>(all: Findings<R>, some: Findings<R>, { packets: { space }, set }: Arrival): void {
  for (const what of ['expired', 'toldApart', 'reported', 'noted'] as const)
    if (some[what] !== NONE) all[what] = space.or(all[what], space.and(some[what], set));
  for (const doubt of some.doubts)
    if (space.and(doubt.set, set) !== NONE) all.doubts.push({ ...doubt, set: space.and(doubt.set, set) });
  for (const drop of some.drops) all.drops.push({ ...drop, set: space.and(drop.set, set) });
}

/** The arrivals from the first one to this one. */
export function arrivalsTo(last: Arrival): Arrival[] {
  const way: Arrival[] = [];
  for (let at: Arrival | undefined = last; at; at = at.from?.arrival) way.push(at);
  return way.reverse();
}

/** Leaves in the arrival's set what is new. */
function isNew(walked: Walked, arrival: Arrival): boolean {
  const { dpid, port, packets, set } = arrival;
  const key = `${dpid} ${port} ${fixedValueOf(packets.word(FIELDS.eth_dst))}`;
  const earlier = walked.get(key) ?? [];
  const same = earlier.find((other) => other.packets.hasFramesOf(packets));
  if (!same) walked.set(key, [...earlier, { set, packets }]);
  else [arrival.set, same.set] = [packets.space.without(set, same.set), packets.space.or(set, same.set)];
  return arrival.set !== NONE;
}

/** What packets that change on each round would do later is not known. */
function comesAgain({ arrival: last, packets }: Leaving, { dpid, port }: Jack): 'alike' | 'changing' | undefined {
  let visits = 0;
  for (let arrival: Arrival | undefined = last; arrival; arrival = arrival.from?.arrival) {
    if (arrival.dpid !== dpid || arrival.port !== port) continue;
    if (arrival.packets.hasFramesOf(packets)) return 'alike';
    if (++visits === MOST_VISITS) return 'changing';
  }
  return undefined;
}
