/** Whether every packet of a guard's traffic gets from one end to the other, and its reply gets back. */
import type { Guard } from '../../config/guards.ts';
import { type ProtocolMatch, parseProtocol, runsOver } from '../../config/services/protocols.ts';
import { IP_PROTOCOL, TCP_FLAG } from '../../packet/index.ts';
import { NONE, type PacketSet, type Space, UNNAMED_ETHERTYPE } from '../../pipeline/proof/index.ts';
import type { Steps } from '../../runtime/steps.ts';
import { type End, Unresolved } from './guard-ends.ts';
import { Leg, type Party, type Walker } from './leg.ts';
import { askingGateway, type NamedLeg, resolutionOf } from './resolving.ts';
import { gatewayFor, talkerName, versionsOf } from './traffic.ts';
import { openings, pingMatch, replySets, requestSet, type TrafficSet } from './traffic-sets.ts';
import { holding, partWords, type Verdict, worseOf } from './verdict.ts';
import { ingressesOf, placeName } from './world.ts';

export interface Question extends Walker {
  readonly guard: Guard;
  readonly from: End;
  readonly to: End;
}

export function matchOfGuard(traffic: string, version: 4 | 6): ProtocolMatch {
  return traffic === 'ping' ? pingMatch(version) : parseProtocol(traffic);
}

export interface Pair {
  readonly from: Party;
  readonly to: Party;
  /** None if the two have no address in common. */
  readonly version?: 4 | 6;
}

/** Hosts behind one port do not talk through the network, so such pairs are left out. */
export function* pairsOf({ world, guard, from: senders, to: receivers }: Question): Iterable<Pair> {
  const isNarrow = senders.station && receivers.station;
  if (isNarrow && senders.station.id === receivers.station.id) throw new Unresolved('both ends are one station');
  const all = receivers.parties();
  let count = 0;
  for (const from of senders.parties()) {
    for (const to of all) {
      const home = world.attachmentAt(from, from.vlan);
      const isBeside = home && home === world.attachmentAt(to, to.vlan) && !gatewayFor(world, from, to);
      if (isBeside && isNarrow) throw new Unresolved('both ends are behind one port');
      if (isBeside || from.id === to.id) continue;
      const version = versionsOf(from, to).find((one) => runsOver(matchOfGuard(guard.traffic ?? 'ip', one), one));
      if (!version && (guard.traffic || !isNarrow)) continue;
      count++;
      yield { from, to, version };
    }
  }
  if (count === 0)
    throw new Unresolved(
      isNarrow ? 'the two have no IP version in common' : 'its ends have no two hosts that could talk',
    );
}

/** For a guard with wider ends, a reason begins with the two that it is about. */
export function about(
  { world, from: senders, to: receivers }: Question,
  { from, to }: Pair,
  verdict: Verdict,
): Verdict {
  if ((senders.station && receivers.station) || !verdict.reason) return verdict;
  const name = (party: Party): string => (party.range ? `a host at ${placeName(world, party)}` : talkerName(party));
  return { ...verdict, reason: `from ${name(from)} to ${name(to)}, ${verdict.reason}` };
}

export function* proveReach(question: Question, seen?: (leg: Leg) => void): Steps<Verdict> {
  let verdict: Verdict | undefined;
  for (const pair of pairsOf(question)) {
    for (const [what, walk] of legsOf(question, pair)) {
      const leg = yield* walk(question);
      const next = verdictOn(question, leg, pair.version, what, verdict === undefined);
      seen?.(leg);
      if (next) verdict = worseOf(verdict, about(question, pair, next));
      if (verdict?.state === 'broken') return verdict;
    }
  }
  return verdict as Verdict;
}

function* legsOf(question: Question, { from, to, version }: Pair): Iterable<NamedLeg> {
  const { world, space, guard } = question;
  const match = version && matchOfGuard(guard.traffic ?? 'ping', version);
  const [senders, receivers] = [ingressesOf(world, from), ingressesOf(world, to)];
  for (const sender of senders) {
    const traffic = version && match ? requestSet(space, version, match) : ethernetOf(question);
    yield ['', (walker) => Leg.of(walker, sender, to, version ?? 'ethernet', traffic)];
  }
  if (!version || !match) return;
  for (const reply of replySets(space, version, match))
    for (const receiver of receivers) yield ['the reply', (walker) => Leg.of(walker, receiver, from, version, reply)];
  for (const sender of senders) for (const receiver of receivers) yield* resolutionOf(world, sender, receiver, version);
  for (const receiver of version === 4 ? receivers : []) yield* askingGateway(world, receiver, from) ?? [];
}

function ethernetOf({ space }: Question): TrafficSet {
  const set = space.and(space.frames, space.where('eth_type', UNNAMED_ETHERTYPE));
  return { set, fields: { eth_type: UNNAMED_ETHERTYPE } };
}

/** Nothing if all arrives, and there is nothing to show or to add. */
function verdictOn(
  { space, guard }: Question,
  leg: Leg,
  version: 4 | 6 | undefined,
  what: string,
  isFirst: boolean,
): Verdict | undefined {
  const { asked } = leg;
  const astray = space.without(space.and(asked, leg.sure), leg.strictlySure);
  const lost = space.or(space.without(asked, leg.possible), guard.fragments ? astray : NONE);
  const failing = lost === NONE ? space.without(asked, leg.sure) : lost;
  if (failing === NONE) {
    const exception =
      astray === NONE ? undefined : `${HIDDEN_PORTS}, so fragments are lost: ${leg.blame(astray).reason}`;
    return isFirst || exception ? holding(leg.account(space.and(asked, leg.strictlySure)), exception) : undefined;
  }
  const account = leg.account(failing);
  const part = version && !what ? partWords(space, failing, asked, version) : undefined;
  const isLate = version && !what && leg.sure !== NONE && isAfterHandshake(space, failing);
  const which = what || (isLate && 'its ACK');
  const reason = `${part ? `for ${part}, ` : ''}${which ? `${which} is lost: ` : ''}${account.reason}`;
  return { ...account, state: lost === NONE ? 'unknown' : 'broken', reason };
}

export const HIDDEN_PORTS = 'Rules cannot see the ports or the ICMP type of a fragment';

function isAfterHandshake(space: Space, set: PacketSet): boolean {
  const acks = space.and(space.where('nw_proto', IP_PROTOCOL.tcp), space.where('tcp_flags', TCP_FLAG.ack));
  return space.and(set, openings(space)) === NONE && space.and(set, acks) !== NONE;
}
