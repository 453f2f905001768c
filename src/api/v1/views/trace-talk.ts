/** A packet from one station to another, or to an address, and the reply to it. */
import { formatAddress } from '../../../config/prefix.ts';
import { isBehind, journeyFrom } from '../../../controller/analysis/delivery.ts';
import { areOnDifferentSwitches } from '../../../controller/analysis/tracing/endings.ts';
import { routerFor, type StandIn, standIn, standInText } from '../../../controller/analysis/tracing/parties.ts';
import { dependenceOf, fieldsWith } from '../../../controller/analysis/tracing/stand-ins.ts';
import type { Tracer } from '../../../controller/analysis/tracing/tracer.ts';
import { replyPacket } from '../../../controller/analysis/tracing/traffic.ts';
import {
  addressOf,
  gatewayFor,
  packetBetween,
  type Talker,
  type Traffic,
  talkerName,
  trafficOfPacket,
} from '../../../controller/analysis/traffic.ts';
import { FIELDS } from '../../../openflow/fields.ts';
import { ARP_OPERATION } from '../../../packet/index.ts';
import { sentence } from '../../../pipeline/account.ts';
import { tupleFields } from '../../../pipeline/connections.ts';
import { CT } from '../../../pipeline/ct-state.ts';
import { apparentState, type CtState, type Departure, type Packet } from '../../../pipeline/index.ts';
import { endedBy, type Verdict, verdictBetween, verdictFrom } from './trace-verdict.ts';

export interface Talk {
  readonly from: Talker;
  readonly to: Talker;
  /** `to` is only an address, and is at no port. */
  readonly isAddress: boolean;
  readonly traffic: Traffic;
  readonly nextHop?: bigint;
  readonly standIns: readonly StandIn[];
  readonly states: readonly CtState[];
  readonly replyStates: readonly CtState[];
}

type Journey = Verdict['journey'];

export function verdictsOf(tracer: Tracer, talk: Talk): { forward: Verdict; reply?: Verdict } {
  const { from, to, traffic } = talk;
  const plain = packetBetween(tracer.world, from, to, traffic);
  const mac = nextHopOf(tracer, talk);
  const guess = mac === undefined && talk.isAddress && plain.layout.ip ? [standIn('mac', 3, 'the next hop')] : [];
  const packet = plain.with(FIELDS.eth_dst, mac ?? guess[0]?.value ?? plain.read(FIELDS.eth_dst));
  const standIns = [...talk.standIns, ...guess].filter((one) => fieldsWith(packet, one).length > 0);
  const journey = send(tracer, from, packet, talk.states);
  const answer = answerIn(tracer, from, journey);
  const there = answer ? answered(tracer, talk, journey, answer) : forwardVerdict(tracer, talk, journey);
  if (there.outcome === 'lost' && lacksGateway(talk) && areOnDifferentSwitches(tracer, from, to))
    return { forward: unrouted(talk, there) };
  const forward = { ...doubted(tracer, there, standIns), notes: notesOn(talk, there, standIns) };
  const back = answer ? undefined : replyVerdict(tracer, talk, there, packet);
  return { forward, reply: back && doubted(tracer, back, standIns) };
}

function send(tracer: Tracer, from: Talker, packet: Packet, states: readonly CtState[], isReply = false): Journey {
  return tracer.send((world, tracking) => journeyFrom(world, from, packet, tracking), { states }, isReply);
}

/** Nothing if it is the receiver itself, or is not known. For a bare address the sender asks, as a real one would. */
function nextHopOf(tracer: Tracer, { from, to, isAddress, traffic, nextHop }: Talk): bigint | undefined {
  if (nextHop !== undefined || typeof traffic === 'string') return nextHop;
  const { version } = traffic;
  const [own, other] = [from, to].map(
    ({ observed }) => observed?.logical && `${observed.logical.tenant} ${observed.logical.switch}`,
  );
  const router = own && own === other ? undefined : routerFor(from, { version, address: addressOf(to, version) ?? 0n });
  if (router !== undefined || !isAddress || version === 6) return router;
  const gateway = gatewayFor(tracer.world, from, to);
  if (gateway) return gateway.mac;
  const asking = send(tracer, from, packetBetween(tracer.world, from, to, 'arp'), []);
  const answer = answerIn(tracer, from, asking);
  if (answer) tracer.bridges.learnFrom(answer);
  return answer?.packet.read(FIELDS.arp_sha);
}

/** The copy that rules have turned into the answer to an ARP request or a ping, and sent back. */
function answerIn(
  { world }: Tracer,
  from: Talker,
  { hops: [first], exits }: Journey,
): Journey['exits'][number] | undefined {
  const asked = first?.packet;
  const answers = ({ packet }: Departure): boolean => {
    if (!asked || !packet.is(FIELDS.eth_dst, from.mac)) return false;
    if (asked.layout.arp)
      return (
        packet.is(FIELDS.arp_op, BigInt(ARP_OPERATION.reply)) && packet.is(FIELDS.arp_spa, asked.read(FIELDS.arp_tpa))
      );
    return (apparentState(packet) & CT.rpl) !== 0n && mirrors(packet, asked);
  };
  // Weft's own switches answer too, but a trace there has always asked whether the request itself arrives.
  return exits.find((exit) => from.observed && isBehind(world, from, exit) && answers(exit));
}

/** Whether a packet comes from the address and port that another was sent to. */
function mirrors(reply: Packet, sent: Packet): boolean {
  const [source, destination, from, to] = tupleFields(sent);
  return reply.is(source, sent.read(destination)) && reply.is(from, sent.read(to));
}

function answered({ world }: Tracer, { from, to }: Talk, journey: Journey, { hop }: Journey['exits'][number]): Verdict {
  const summary = `The rules of ${world.switchName(hop.dpid)} answer for ${talkerName(to)}, and the answer reaches ${talkerName(from)}.`;
  return { outcome: 'arrives', summary, journey, decisive: hop, from, to, standsAlone: true };
}

function forwardVerdict(tracer: Tracer, { from, to, isAddress }: Talk, journey: Journey): Verdict {
  const receiver = isAddress ? journey.exits.map((exit) => tracer.takerOf(exit)).find(Boolean) : to;
  return receiver ? verdictBetween(tracer, from, receiver, journey) : { ...verdictFrom(tracer, from, journey), from };
}

/** The receiver answers the packet that it got, whatever `nat` has made of that. */
function replyTo({ world }: Tracer, { from, traffic }: Talk, receiver: Talker, got?: Packet): Packet | undefined {
  if (typeof traffic === 'string') return replyPacket(world, from, receiver, traffic);
  const { version } = traffic;
  const address = got?.read(tupleFields(got)[0]) ?? addressOf(from, version) ?? 0n;
  const seen = { ...from, mac: got?.read(FIELDS.eth_src) ?? from.mac, addresses: [formatAddress(version, address)] };
  const arrived = got && trafficOfPacket(got);
  const reply = replyPacket(
    world,
    seen,
    receiver,
    typeof arrived === 'object' ? { ...arrived, dscp: traffic.dscp } : traffic,
  );
  const router = routerFor(receiver, { version, address });
  return router === undefined ? reply : reply?.with(FIELDS.eth_dst, router);
}

function replyVerdict(
  tracer: Tracer,
  talk: Talk,
  { to: receiver, arrival }: Verdict,
  sent: Packet,
): Verdict | undefined {
  const got = tracer.assumes ? arrival?.packet : undefined;
  const packet = receiver && replyTo(tracer, talk, receiver, got);
  if (!receiver || !packet) return undefined;
  const journey = send(tracer, receiver, packet, talk.replyStates, true);
  const verdict = verdictBetween(tracer, receiver, talk.from, journey);
  if (tracer.assumes && !arrival)
    return { ...verdict, notes: ['The packet is not known to arrive, so this reply may never be sent.'] };
  if (!got || !verdict.arrival || !sent.layout.ip || mirrors(verdict.arrival.packet, sent)) return verdict;
  const why = `it reaches ${talkerName(talk.from)} from another address or port than was asked, as nothing undoes the translation`;
  return { ...verdict, ...endedBy({ outcome: 'lost', why, hop: verdict.arrival.hop }, journey), standsAlone: true };
}

function doubted({ world }: Tracer, verdict: Verdict, standIns: readonly StandIn[]): Verdict {
  const { journey, outcome } = verdict;
  const found = dependenceOf(world, journey, standIns);
  if (!found) return verdict;
  const { hop, table, standIn: one } = found;
  const fate = { arrives: 'arrives', leaves: 'leaves', lost: 'is lost', unknown: 'cannot be followed either' }[outcome];
  const why = `at ${world.switchName(hop.dpid)}, table ${table} looks at ${one.what}, which Weft does not know. With a stand-in, it ${fate}`;
  return { ...verdict, ...endedBy({ outcome: 'unknown', why, hop }, journey), standsAlone: true };
}

function lacksGateway({ from, to, traffic, nextHop }: Talk): boolean {
  return (
    Boolean(from.observed && !from.observed.logical && to.observed) &&
    nextHop === undefined &&
    typeof traffic !== 'string'
  );
}

/** A real sender would hand the frame to its router, so the loss of this one proves nothing. */
function unrouted({ from, to }: Talk, verdict: Verdict): Verdict {
  const summary = `The trace stops: ${talkerName(to)} is not on the logical switch of ${talkerName(from)}, and Weft knows no router between them.`;
  const notes = ["Start Weft with OVN's databases, or give the router's MAC address as the next hop."];
  return { ...verdict, outcome: 'unknown', summary, culprit: undefined, notes, standsAlone: true };
}

function notesOn(talk: Talk, { outcome }: Verdict, standIns: readonly StandIn[]): string[] {
  const { from, to } = talk;
  const listed = standIns.map((one) => `${standInText(one)} stands in for ${one.what}`);
  return [
    ...(listed.length > 0 ? [`not every address is known: ${listed.join(', and ')}`] : []),
    ...(lacksGateway(talk) && outcome !== 'arrives'
      ? [
          `Weft knows no gateway of ${talkerName(from)}, so the frame is addressed to ${talkerName(to)} itself. If a router lies between them, give its MAC address as the next hop`,
        ]
      : []),
  ].map(sentence);
}
