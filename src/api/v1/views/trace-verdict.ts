/** How a walk ends, in an operator's words. */

import { type Blame, blameForLoss, lastHopOf } from '../../../controller/analysis/blame.ts';
import type { HeldFlow } from '../../../controller/analysis/datapaths.ts';
import { deliveryOf } from '../../../controller/analysis/delivery.ts';
import { type Talker, talkerName } from '../../../controller/analysis/traffic.ts';
import { placeName, type World } from '../../../controller/analysis/world.ts';
import { type Hop, type Jack, type Journey, wayTo } from '../../../pipeline/index.ts';
import type { TraceWalk } from '../contract/trace.ts';

export interface Verdict extends Pick<TraceWalk, 'outcome' | 'summary' | 'culprit'> {
  readonly journey: Journey<HeldFlow>;
  readonly decisive?: Hop<HeldFlow>;
  /** The sender and the receiver, if the trace is between stations. */
  readonly from?: Talker;
  readonly to?: Talker;
}

const MOST_NAMED_EXITS = 4;

function inLoop(world: World, { loop }: Journey<HeldFlow>): string {
  return loop ? ` It also goes round a loop through ${world.switchName(loop.dpid)}.` : '';
}

export function verdictBetween(world: World, from: Talker, to: Talker, journey: Journey<HeldFlow>): Verdict {
  const delivery = deliveryOf(world, from, to, journey);
  const { outcome, arrival } = delivery;
  if (!arrival) return { ...stopped(outcome, journey, blameForLoss(world, delivery), to), from, to };
  const count = wayTo(arrival.hop).length;
  const way = `${count} ${count === 1 ? 'switch' : 'switches'}`;
  const summary = `It reaches ${talkerName(to)} at ${placeName(world, arrival)}, through ${way}.${inLoop(world, journey)}`;
  return { outcome, summary, journey, decisive: arrival.hop, from, to };
}

/** For a packet that is meant for no station in particular. */
export function verdictFrom(world: World, start: Jack, journey: Journey<HeldFlow>): Verdict {
  const { exits, hops } = journey;
  const inDoubt = hops.some(({ trace }) => !trace || trace.unjudged);
  const sender = { ...start, id: 0, mac: 0n, vlan: 0, addresses: [] };
  const why = (): Blame => blameForLoss(world, { outcome: 'lost', from: sender, journey });
  if (exits.length === 0) return stopped(inDoubt ? 'unknown' : 'lost', journey, why());
  const places = [...new Set(exits.map((exit) => placeName(world, exit)))];
  const more = places.length > MOST_NAMED_EXITS ? ` and ${places.length - MOST_NAMED_EXITS} more ports` : '';
  const leaves = `It leaves by ${places.slice(0, MOST_NAMED_EXITS).join(', ')}${more}.`;
  if (!inDoubt && !journey.loop) return { outcome: 'leaves', summary: leaves, journey, decisive: exits[0]?.hop };
  const outcome = inDoubt ? 'unknown' : 'leaves';
  return { outcome, summary: `${leaves} Besides, ${why().reason}.`, journey, decisive: lastHopOf(journey) };
}

function stopped(
  outcome: Verdict['outcome'],
  journey: Journey<HeldFlow>,
  { reason, culprit }: Blame,
  to?: Talker,
): Verdict {
  const summary = `${outcome === 'lost' ? 'It is lost' : 'The trace stops'}: ${reason}.`;
  return { outcome, summary, culprit, journey, decisive: lastHopOf(journey, to) };
}
