/** Whether a frame gets from one station to another, and if not, where it ends. */
import { isGeneratedCookie } from '../../fabric/layout.ts';
import { WATCH_TABLE } from '../../fabric/tables.ts';
import { FIELDS } from '../../openflow/fields.ts';
import { formatFlow } from '../../openflow/text/index.ts';
import { isMulticast } from '../../packet/index.ts';
import { isUp } from '../../pipeline/datapath.ts';
import {
  type CtState,
  type Departure,
  type Fate,
  fateOf,
  type Hop,
  type Journey,
  type Packet,
  type Trace,
  travel,
  wayTo,
} from '../../pipeline/index.ts';
import type { HeldFlow } from './datapaths.ts';
import { takingBucket, widestChoiceOn } from './select-groups.ts';
import { addressOf, packetBetween, type Talker, type Traffic } from './traffic.ts';
import type { World } from './world.ts';

export interface Delivery {
  /** `unknown`: it came to something that Weft cannot judge. */
  readonly outcome: 'arrives' | 'lost' | 'unknown';
  readonly from: Talker;
  readonly to?: Talker;
  readonly journey: Journey<HeldFlow>;
  /** The copy that the receiver takes. */
  readonly arrival?: Departure<HeldFlow>;
  /** Why the outcome is unknown, where the journey does not show it. */
  readonly doubt?: string;
}

const NO_JOURNEY: Journey<HeldFlow> = { hops: [], exits: [], stranded: [] };

export function deliver(world: World, from: Talker, to: Talker, traffic: Traffic): Delivery {
  return deliverPacket(world, from, to, packetBetween(world, from, to, traffic));
}

/** A switch has its own hash, so the outcome is known only if it is the same by every bucket of a select group. */
export function deliverPacket(world: World, from: Talker, to: Talker, packet: Packet): Delivery {
  const deliverIn = (one: World): Delivery => deliveryOf(one, from, to, journeyFrom(one, from, packet));
  const delivery = deliverIn(world);
  const choice = widestChoiceOn(delivery.journey);
  for (let turn = 0; choice && turn < choice.buckets; turn++) {
    if (deliverIn(takingBucket(world, turn)).outcome === delivery.outcome) continue;
    const doubt = `at ${world.switchName(choice.dpid)}, it arrives by only some buckets of select group ${choice.group}`;
    return { ...delivery, outcome: 'unknown', arrival: undefined, doubt };
  }
  return delivery;
}

/** A station whose port is down sends nothing. */
export function journeyFrom(
  world: World,
  from: Talker,
  packet: Packet,
  states?: readonly CtState[],
): Journey<HeldFlow> {
  const ports = world.datapath(from.dpid)?.ports;
  const port = ports?.get(from.port);
  return ports && !(port && isUp(port)) ? NO_JOURNEY : travel(world, from.dpid, packet, [], states);
}

export function deliveryOf(world: World, from: Talker, to: Talker, journey: Journey<HeldFlow>): Delivery {
  const arrival = journey.exits.find((exit) => isFor(world, to, exit) && keepsItsType(journey, exit));
  const inDoubt = journey.hops.some(({ trace }) => !trace || trace.unjudged);
  return { from, to, journey, arrival, outcome: arrival ? 'arrives' : inDoubt ? 'unknown' : 'lost' };
}

/** A station takes nothing from a frame that an MPLS label is left on. */
function keepsItsType({ hops: [first] }: Journey<HeldFlow>, { packet }: Departure): boolean {
  return packet.layout.ethertype === first?.packet.layout.ethertype;
}

export function vlanOf(packet: Packet): number {
  return Number(packet.read(FIELDS.dl_vlan));
}

function isFor(world: World, to: Talker, exit: Departure): boolean {
  const { packet } = exit;
  const ends = world.attachmentAt(to, to.vlan)?.members ?? [to];
  if (!ends.some(({ dpid, port }) => dpid === exit.dpid && port === exit.port) || vlanOf(packet) !== to.vlan)
    return false;
  const mac = packet.read(FIELDS.eth_dst);
  const version = packet.layout.ip?.version;
  if (mac !== to.mac) return isMulticast(mac);
  return !version || packet.read(version === 4 ? FIELDS.ip_dst : FIELDS.ipv6_dst) === (addressOf(to, version) ?? 0n);
}

/** The hop that tells most about a frame that did not arrive. */
export function lastHopOf(journey: Journey<HeldFlow>, to?: Talker): Hop<HeldFlow> | undefined {
  const { hops, loop, stranded } = journey;
  const doubtful = hops.find(({ trace }) => !trace || trace.unjudged);
  if (loop || doubtful || !to || !branches(journey)) return loop?.hop ?? doubtful ?? stranded[0]?.hop ?? hops.at(-1);
  // Most branches of a flood end as they should, so the longest says nothing of the copy that is missing.
  return hops.findLast(({ dpid }) => dpid === to.dpid) ?? stranded[0]?.hop ?? hops.find(isCutShort) ?? hops.at(-1);
}

function branches({ hops }: Journey<HeldFlow>): boolean {
  return hops.some(({ from }, index) => from?.hop !== hops[index - 1]);
}

const isWefts = (rule: HeldFlow | undefined): boolean => rule !== undefined && isGeneratedCookie(rule.flow.cookie);
const fateIn = (trace: Trace<HeldFlow>): Fate<HeldFlow> => fateOf(trace, (table) => table >= WATCH_TABLE, isWefts);

/** No copy goes on, and that is not by a rule of Weft's. */
function isCutShort({ trace }: Hop<HeldFlow>): boolean {
  return trace !== undefined && !trace.outputs.some(({ type }) => type === 'output') && !isWefts(fateIn(trace).rule);
}

/** The hops up to its arrival, or up to its end. */
export function wayOf({ arrival, journey, to }: Delivery): Hop<HeldFlow>[] {
  const last = arrival?.hop ?? lastHopOf(journey, to);
  return last ? wayTo(last) : [];
}

/** Where and why it does not arrive, as the end of a sentence. */
export function whyLost(world: World, { from, to, journey, outcome, doubt }: Delivery): string {
  if (doubt) return doubt;
  const hop = lastHopOf(journey, to);
  const place = (end: { dpid: string; port: number }): string => `${world.switchName(end.dpid)} ${world.portName(end)}`;
  if (!hop) return `its port ${place(from)} is down`;
  const homeless = to && outcome === 'lost' && [from, to].find((end) => !world.attachmentAt(end, end.vlan)?.bridge);
  if (homeless) return `${place(homeless)} is in no vBridge`;
  const name = world.switchName(hop.dpid);
  const [stranded] = journey.stranded;
  if (!hop.trace) return `the rules of ${name} have not been read`;
  if (journey.loop) return `it goes round a loop through ${name}`;
  if (stranded?.hop === hop) return `the link at ${place(stranded)} is down`;
  const altered = journey.exits.find((exit) => exit.hop === hop && to && isFor(world, to, exit));
  if (altered && !hop.trace.unjudged)
    return `it leaves by ${place(altered)} with another Ethertype than it was sent with`;
  const elsewhere = journey.exits.find((exit) => exit.hop === hop);
  if (elsewhere && !hop.trace.unjudged) return `it leaves by ${place(elsewhere)} instead`;
  const { reason, table, rule, port } = fateIn(hop.trace);
  const purpose = rule && world.purposeOf(hop.dpid, rule.key);
  if (port !== undefined) return `at ${place({ dpid: hop.dpid, port })}, ${reason}`;
  if (purpose === 'fabric' && to && branches(journey)) return 'it is flooded, and no copy comes to its receiver';
  if (purpose === 'fabric') return `at ${name}, no path leads on`;
  if (purpose?.includes(',entry:')) return `at ${name}, ${purpose} drops it`;
  const by = purpose ?? (rule && formatFlow(rule.flow));
  return `at ${name}${table === undefined ? '' : ` table ${table}`}, ${reason}${by ? ` (${by})` : ''}`;
}

/** A line for each hop. */
export function traceLines(world: World, delivery: Delivery): string[] {
  const way = wayOf(delivery);
  const lines = way.map((hop, index) => {
    const port = way[index + 1]?.from?.port ?? delivery.arrival?.port;
    const out = port === undefined ? '' : `, out by ${world.portName({ dpid: hop.dpid, port })}`;
    return `${world.switchName(hop.dpid)}: in by ${world.portName(hop)}${out}`;
  });
  return [...lines, delivery.arrival ? 'It arrives' : `It ends: ${whyLost(world, delivery)}`];
}
