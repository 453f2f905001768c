/** Whether no frame of a guard's traffic leaves by a port of its receiver, whatever its MAC address. */
import { prefixOf } from '../../config/prefix.ts';
import { runsOver } from '../../config/services/protocols.ts';
import { isGeneratedCookie, MAX_STATION_ID } from '../../fabric/layout.ts';
import { endpointKey } from '../../fabric/network.ts';
import { FIELDS } from '../../openflow/fields.ts';
import { matchOf } from '../../openflow/match.ts';
import { ALL, type Arrival, type Leaving, NONE, type PacketSet, spread } from '../../pipeline/proof/index.ts';
import type { Steps } from '../../runtime/steps.ts';
import { blameForDoubt } from './blame.ts';
import type { HeldFlow } from './datapaths.ts';
import { accountOfExit, entering, onVlan } from './entrances.ts';
import { type End, type Place, Unresolved } from './guard-ends.ts';
import { ADDRESS_FIELDS, Leg, rangeIn } from './leg.ts';
import { rangeOf } from './next-hops.ts';
import { HIDDEN_PORTS, matchOfGuard, type Question } from './reach-proof.ts';
import { versionsOf } from './traffic.ts';
import { asIfWhole, type Family, familySet, protocolSet, requestSet, type TrafficSet } from './traffic-sets.ts';
import { holding, partWords, type Verdict, worseOf } from './verdict.ts';
import { isLive, placeName, pluggedIn } from './world.ts';

const VERSIONS = [4, 6] as const;

const isForeign = ({ flow }: HeldFlow): boolean => flow.actions.length > 0 && !isGeneratedCookie(flow.cookie);

export function* proveNever(asked: Question): Steps<Verdict> {
  const { from, to, options } = asked;
  if (from.station && from.station.id === to.station?.id) throw new Unresolved('both ends are one station');
  const receivers = to.places();
  const world = pluggedIn(asked.world, [...receivers, ...from.places()]);
  const question = { ...asked, world };
  for (const { dpid } of receivers) options?.grounds?.cameTo(dpid);
  let verdict: Verdict | undefined;
  for (const place of from.places()) {
    // A port is no way from one host behind it to another.
    const others = receivers.filter((one) => endpointKey(one) !== endpointKey(place) || one.vlan !== place.vlan);
    if (others.length === 0) continue;
    options?.grounds?.cameTo(place.dpid);
    verdict ??= yield* shown(asked);
    for (const [family, traffic] of isLive(world, place) ? trafficOf(question) : []) {
      const next = yield* proveFrom(question, place, others, family, traffic);
      verdict = worseOf(verdict, next);
      if (verdict.state === 'broken') return verdict;
    }
  }
  if (!verdict) throw new Unresolved('both ends are behind one port');
  return verdict;
}

/** The way of a usual packet, to show where it ends. */
function* shown(question: Question): Steps<Verdict> {
  const { from, to, guard, space } = question;
  const [version] = from.station && to.station ? versionsOf(from.station, to.station) : [];
  if (!from.station || !to.station || !version) return { state: 'holds', trace: [], switches: [] };
  const traffic = requestSet(space, version, matchOfGuard(guard.traffic ?? 'ping', version));
  const leg = yield* Leg.of({ ...question, options: undefined }, from.station, to.station, version, traffic);
  return holding(leg.account(traffic.set));
}

/** The addresses of an end, as a range; nothing if they can be any. */
function addressesOf({ space }: Question, { prefix, station }: End, version: 4 | 6): PacketSet | undefined {
  const prefixes = prefix ? [prefix] : station?.addresses.map(prefixOf);
  const own = prefixes?.filter((one) => one.version === version).map((one) => rangeOf(space, one));
  return own && (prefix || own.length > 0) ? space.anyOf(own) : undefined;
}

/** To get into another tenant, a station may take any source address that is not another known station's. */
const isSpoofing = ({ from, to }: Question): boolean => from.station !== undefined && from.vtn !== to.vtn;

function sparing({ space, from }: Question, version: 4 | 6): PacketSet {
  const taken = from
    .neighbours()
    .flatMap(({ addresses }) => addresses.map(prefixOf).filter((one) => one.version === version));
  return space.not(space.anyOf(taken.map((one) => rangeOf(space, one))));
}

/** An end is a station that has shown no IP address. */
const isBlind = ({ from, to }: Question): boolean => [from, to].some(({ station }) => station?.addresses.length === 0);

/** Without `traffic`, it is all IP within a tenant, and all frames between tenants. */
function* trafficOf(question: Question): Iterable<[Family, TrafficSet]> {
  const { space, guard, from, to } = question;
  for (const version of VERSIONS) {
    const match = matchOfGuard(guard.traffic ?? 'ip', version);
    const sources = isSpoofing(question) ? sparing(question, version) : addressesOf(question, from, version);
    if (!runsOver(match, version) || sources === NONE) continue;
    const { set, fields } = protocolSet(space, version, match);
    const own = sources === undefined ? ALL : rangeIn(space, sources, version, ADDRESS_FIELDS[version][0]);
    yield [version, { set: space.and(set, own), fields }];
  }
  if (guard.traffic || !(isBlind(question) || from.vtn !== to.vtn)) return;
  const arp = familySet(space, 'arp');
  const senders = from.prefix && rangeIn(space, addressesOf(question, from, 4) ?? NONE, 4, 'arp_spa');
  yield ['arp', { ...arp, set: space.and(arp.set, senders ?? ALL) }];
  if (!from.prefix) yield ['ethernet', familySet(space, 'ethernet')];
}

function* proveFrom(
  question: Question,
  place: Place,
  receivers: readonly Place[],
  family: Family,
  traffic: TrafficSet,
): Steps<Verdict> {
  const { world, space, guard, from, to } = question;
  // Any stand-in may have the address that a packet is routed to.
  const standIns = to.station ? undefined : ([0, ~MAX_STATION_ID >>> 0] as const);
  const fields = matchOf({
    ...traffic.fields,
    eth_src: isSpoofing(question) ? undefined : from.station?.mac,
    skb_priority: standIns,
  });
  const [all] = entering(space, place, fields, place.vlan === undefined ? [] : onVlan(place.vlan));
  const others = isSpoofing(question) ? from.neighbours().map(({ mac }) => space.where('eth_src', mac)) : [];
  const start = { ...(all as Arrival), set: space.without(traffic.set, space.anyOf(others)) };
  const walked = yield* spread(world, start, { ...question.options, isOfNote: isForeign });
  const exits = walked.exits.map((exit) => ({
    ...exit,
    set: heardBy(question, receivers, start, exit, family, walked.noted),
  }));
  const real = space.anyOf(exits.map(({ set }) => set));
  // A later fragment is of no use without the first.
  const slipping = space.without(real, space.or(space.not(space.fragments), space.where('ip_frag', 3)));
  const usual = space.and(real, asIfWhole(space, real, walked.toldApart));
  const leaking = guard.fragments ? space.or(usual, slipping) : usual;
  const sender = from.station ? '' : `from ${placeName(world, place)}, `;
  const account = (among: PacketSet): ReturnType<typeof accountOfExit> => {
    const set = likeliest(question, among);
    const exit = exits.find((one) => space.and(one.set, set) !== NONE);
    return accountOfExit(world, start, space.and(exit?.set ?? ALL, set), exit);
  };

  const sure = space.surely(leaking);
  if (sure !== NONE) {
    const found = account(sure);
    const words = typeof family === 'number' ? partWords(space, sure, start.set, family) : undefined;
    const more = words && words !== found.traffic ? ` (in all: ${words})` : '';
    const how = found.culprit || !to.station ? `: ${found.reason}` : '';
    return { ...found, state: 'broken', reason: `${sender}${found.traffic} arrives${more}${how}` };
  }
  const luck = leaking === NONE ? undefined : space.luckIn(leaking);
  const doubt = luck ? { dpid: luck.dpid, set: leaking, why: `it arrives ${luck.by}` } : walked.doubts[0];
  if (doubt) {
    const { reason, culprit } = blameForDoubt(world, doubt);
    return { ...account(doubt.set), state: 'unknown', reason: sender + reason, culprit };
  }
  const exception = slipping === NONE ? undefined : `${HIDDEN_PORTS}, so fragments get through. ${HOW_TO_STOP}`;
  return { state: 'holds', trace: [], switches: [], exception };
}

/** Those of the packets that have as many of the two ends' own addresses as they can. */
function likeliest(question: Question, among: PacketSet): PacketSet {
  const { space, from, to } = question;
  const wishes = [
    from.station ? space.where('eth_src', from.station.mac) : ALL,
    rangeIn(space, addressesOf(question, from, 4) ?? ALL, 4, 'ip_src'),
    addressesOf(question, to, 4) ?? ALL,
  ];
  return wishes.reduce((left, wish) => (space.and(left, wish) === NONE ? left : space.and(left, wish)), among);
}

const HOW_TO_STOP = "To stop them, set 'fragments' to nx-match or drop on the switch that filters them";

/**
 * Within a tenant, what Weft itself forwards counts only if it is for the receiver's address, since a filter by address
 * must be able to keep two stations apart. What any other rule sends there counts whoever it is for.
 */
function heardBy(
  question: Question,
  receivers: readonly Place[],
  start: Arrival,
  exit: Leaving,
  family: Family,
  diverted: PacketSet,
): PacketSet {
  const { world, space, from, to } = question;
  const here = receivers.filter((one) => endpointKey(one) === endpointKey(exit));
  if (here.length === 0) return NONE;
  const ofOthers = world.fabric.portMap
    .at(exit)
    .filter(({ vlan }) => !here.some((one) => (one.vlan ?? vlan) === vlan))
    .map(({ vlan }) => exit.packets.onVlan(vlan));
  const leaving = space.without(exit.set, space.anyOf(ofOthers));
  if (from.vtn !== to.vtn || !(to.station ?? to.prefix)) return leaving;
  const version = family === 4 || family === 6 ? family : undefined;
  const range = version && addressesOf(question, to, version);
  const isFor = ({ packets }: Arrival | Leaving): PacketSet => {
    if (!version || range === undefined) {
      return to.station && isBlind(question) ? packets.where(FIELDS.eth_dst, to.station.mac) : NONE;
    }
    const [, name] = ADDRESS_FIELDS[version];
    return space.supposing(range, { [name]: packets.word(FIELDS[name]) });
  };
  return space.and(leaving, space.anyOf([diverted, isFor(start), isFor(exit)]));
}
