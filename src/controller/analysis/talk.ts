/** The packets from one station to another that are of use: they arrive, and so does what must come back. */
import { ALL, NONE, type PacketSet, sampleOf } from '../../pipeline/proof/index.ts';
import type { Steps } from '../../runtime/steps.ts';
import type { Blame } from './blame.ts';
import { Leg, type Party, type Walker } from './leg.ts';
import { resolutionOf } from './resolving.ts';
import { addressOf } from './traffic.ts';
import { answeredBy, type Family, multicastSet, repliesLike, usualSet } from './traffic-sets.ts';

/** What a preview tells apart. `arp` and `nd` are for each other's address; `multicast` has the broadcasts of IPv4 too. */
export type Subject = Family | 'nd' | 'multicast';

export interface Talk {
  readonly there: Leg;
  readonly back?: Leg;
  readonly sure: PacketSet;
  readonly possible: PacketSet;
  /** What the two are, unless they are the traffic itself. */
  readonly names: readonly [there: string, back: string];
}

export interface Topic {
  readonly subject: Subject;
  /** Only floods meet the change, so a reply fares as it did. */
  readonly isFloodOnly: boolean;
}

/** From `a` to `b`, and from `b` to `a`. */
export type Talks = readonly [Talk | undefined, Talk | undefined];

/** `olds` are of the same two in another world, and spare the work that would be the same. */
export function* talksOf(walker: Walker, topic: Topic, a: Party, b: Party, olds?: Talks): Steps<Talks> {
  const { space } = walker;
  const { subject } = topic;
  if (subject === 'arp' || subject === 'nd' || subject === 'multicast')
    return [yield* flood(walker, topic, a, b, olds?.[0]), yield* flood(walker, topic, b, a, olds?.[1])];
  const traffic = usualSet(space, subject);
  const one = yield* Leg.of(like(walker, olds?.[0]?.there), a, b, subject, traffic);
  const other = yield* Leg.of(like(walker, olds?.[1]?.there), b, a, subject, traffic);
  const talk = (there: Leg, back: Leg): Talk => {
    const works = (set: 'sure' | 'possible'): PacketSet =>
      space.allOf(there.asked, there[set], subject === 'ethernet' ? ALL : answeredBy(space, subject, back[set]));
    return { there, back, sure: works('sure'), possible: works('possible'), names: ['', 'the reply'] };
  };
  return [talk(one, other), talk(other, one)];
}

function* flood(walker: Walker, topic: Topic, from: Party, to: Party, old?: Talk): Steps<Talk | undefined> {
  const { space, world } = walker;
  if (topic.subject === 'multicast') {
    const traffic = multicastSet(space, addressOf(from, 4) ?? 0n);
    const there = yield* Leg.flooding(like(walker, old?.there), from, to, traffic);
    const works = (set: 'sure' | 'possible'): PacketSet => space.and(there.asked, there[set]);
    return { there, sure: works('sure'), possible: works('possible'), names: ['', ''] };
  }
  const [question, answer] = resolutionOf(world, from, to, topic.subject === 'arp' ? 4 : 6);
  if (!question) return undefined;
  const there = yield* question[1](like(walker, old?.there));
  const back = answer && !topic.isFloodOnly ? yield* answer[1](like(walker, old?.back)) : undefined;
  const works = (set: 'sure' | 'possible'): PacketSet =>
    back && space.without(back.asked, back[set]) !== NONE ? NONE : space.and(there.asked, there[set]);
  return { there, back, sure: works('sure'), possible: works('possible'), names: [question[0], answer?.[0] ?? ''] };
}

function like(walker: Walker, old: Leg | undefined): Walker {
  return old ? { ...walker, options: { like: old.walked } } : walker;
}

/** Why the set's sample does not surely work. `known` has what was said of rules that drop, for any pair. */
export function blameIn(
  { there, back, names }: Talk,
  set: PacketSet,
  known: Map<string, Partial<Blame>>,
): Partial<Blame> {
  const { space } = there.start.packets;
  const isOfReply = back && space.has(there.sure, sampleOf(space, set));
  const [leg, name] = isOfReply ? [back, names[1]] : [there, names[0]];
  const unsure = space.without(leg.asked, leg.sure);
  const replies = isOfReply ? space.and(unsure, repliesLike(space, sampleOf(space, set))) : set;
  const lost = replies === NONE ? unsure : replies;
  const sample = sampleOf(space, lost);
  const { drops, exits, arrivals, doubts } = leg.walked;
  const has = (one: { set: PacketSet }): boolean => space.has(one.set, sample);
  const isSingle = leg.wayOf(sample).length === arrivals.filter(has).length && !exits.some(has) && doubts.length === 0;
  const drop = isSingle ? drops.find(has) : undefined;
  const key = drop && `${drop.dpid} ${drop.rule.key}`;
  const { reason, culprit } = known.get(key ?? '') ?? leg.blame(lost);
  if (key && culprit?.flow) known.set(key, { reason, culprit });
  return { reason: name ? `${name} is lost: ${reason}` : reason, culprit };
}
