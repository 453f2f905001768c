/** How a walk ends, in an operator's words. */

import { type Blame, blameForLoss, lastHopOf } from '../../../controller/analysis/blame.ts';
import type { HeldFlow } from '../../../controller/analysis/datapaths.ts';
import { deliveryOf, doubtfulHopOf } from '../../../controller/analysis/delivery.ts';
import {
  decisivePartOf,
  type Ending,
  handoverIn,
  strayIn,
  vlanBarIn,
} from '../../../controller/analysis/tracing/endings.ts';
import { talkerOf } from '../../../controller/analysis/tracing/parties.ts';
import type { Tracer } from '../../../controller/analysis/tracing/tracer.ts';
import { type Talker, talkerName } from '../../../controller/analysis/traffic.ts';
import { placeName, type World } from '../../../controller/analysis/world.ts';
import { FIELDS } from '../../../openflow/fields.ts';
import { type Departure, type Hop, type Jack, type Journey, wayTo } from '../../../pipeline/index.ts';
import type { TraceWalk } from '../contract/trace.ts';

export interface Verdict extends Pick<TraceWalk, 'outcome' | 'summary' | 'culprit'> {
  readonly journey: Journey<HeldFlow>;
  readonly decisive?: Hop<HeldFlow>;
  /** The sender and the receiver, if the trace is between stations. */
  readonly from?: Talker;
  readonly to?: Talker;
  /** The copy that the receiver takes. */
  readonly arrival?: Departure<HeldFlow>;
  /** The summary tells something that the rules on the way do not, so no account of those may replace it. */
  readonly standsAlone?: boolean;
  readonly notes?: readonly string[];
}

const MOST_NAMED_EXITS = 4;

function inLoop(world: World, { loop }: Journey<HeldFlow>): string {
  return loop ? ` It also goes round a loop through ${world.switchName(loop.dpid)}.` : '';
}

export function verdictBetween(tracer: Tracer, from: Talker, to: Talker, journey: Journey<HeldFlow>): Verdict {
  const { world } = tracer;
  const part = decisivePartOf(journey, to);
  const delivery = deliveryOf(world, from, to, part);
  const { outcome, arrival } = delivery;
  if (!arrival) {
    const ending =
      vlanBarIn(tracer, part, to) ?? (outcome === 'lost' && (handoverIn(tracer, part) ?? strayIn(tracer, part, to)));
    const verdict = ending ? endedBy(ending, part) : stopped(outcome, part, blameForLoss(world, delivery), to);
    return { ...verdict, journey, from, to };
  }
  const count = wayTo(arrival.hop).length;
  const way = `${count} ${count === 1 ? 'switch' : 'switches'}`;
  const summary = `It reaches ${talkerName(to)} at ${placeName(world, arrival)}, through ${way}.${inLoop(world, journey)}`;
  return { outcome, summary, journey, decisive: arrival.hop, from, to, arrival };
}

function exitName({ world, network }: Tracer, exit: Departure): string {
  const there = network.observed.stations.at(exit).map(talkerOf);
  const station = there.length === 1 ? there[0] : there.find(({ mac }) => exit.packet.is(FIELDS.eth_dst, mac));
  return `${placeName(world, exit)}${station ? ` (to ${talkerName(station)})` : ''}`;
}

/** For a packet that is meant for no station in particular. */
export function verdictFrom(tracer: Tracer, start: Jack, journey: Journey<HeldFlow>): Verdict {
  const { world } = tracer;
  const { exits } = journey;
  const inDoubt = doubtfulHopOf(journey) !== undefined;
  const sender = { ...start, id: 0, mac: 0n, vlan: 0, addresses: [] };
  const why = (): Blame => blameForLoss(world, { outcome: 'lost', from: sender, journey });
  if (exits.length === 0) {
    const ending = !inDoubt && handoverIn(tracer, journey);
    return ending ? endedBy(ending, journey) : stopped(inDoubt ? 'unknown' : 'lost', journey, why());
  }
  const places = [...new Set(exits.map((exit) => exitName(tracer, exit)))];
  const more = places.length > MOST_NAMED_EXITS ? ` and ${places.length - MOST_NAMED_EXITS} more ports` : '';
  const leaves = `It leaves by ${places.slice(0, MOST_NAMED_EXITS).join(', ')}${more}.`;
  if (!inDoubt && !journey.loop) return { outcome: 'leaves', summary: leaves, journey, decisive: exits[0]?.hop };
  const outcome = inDoubt ? 'unknown' : 'leaves';
  return { outcome, summary: `${leaves} Besides, ${why().reason}.`, journey, decisive: lastHopOf(journey) };
}

export function endedBy({ outcome, why, hop, culprit }: Ending, journey: Journey<HeldFlow>): Verdict {
  return { ...stopped(outcome, journey, { reason: why, culprit }), decisive: hop };
}

function stopped(
  outcome: Verdict['outcome'],
  journey: Journey<HeldFlow>,
  { reason, culprit }: Blame,
  to?: Talker,
): Verdict {
  const summary = `${outcome === 'lost' ? 'It is lost' : 'The trace stops'}: ${reason}.`;
  const decisive = lastHopOf(journey, to);
  const standsAlone = journey.stranded.some(({ hop }) => hop === decisive);
  return { outcome, summary, culprit, journey, decisive, standsAlone };
}
