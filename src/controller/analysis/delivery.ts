/** Whether one frame gets from one station to another. */
import { FIELDS } from '../../openflow/fields.ts';
import { isMulticast } from '../../packet/index.ts';
import {
  type Departure,
  type Hop,
  type Journey,
  type Packet,
  type Stranded,
  type Tracking,
  travel,
} from '../../pipeline/index.ts';
import type { HeldFlow } from './datapaths.ts';
import { addressOf, type Talker } from './traffic.ts';
import { isLive, type World } from './world.ts';

export interface Delivery {
  /** `unknown`: it came to something that Weft cannot judge. */
  readonly outcome: 'arrives' | 'lost' | 'unknown';
  readonly from: Talker;
  readonly to?: Talker;
  readonly journey: Journey<HeldFlow>;
  /** The copy that the receiver takes. */
  readonly arrival?: Departure<HeldFlow>;
}

const NO_JOURNEY: Journey<HeldFlow> = { hops: [], exits: [], stranded: [] };

/** A station whose port is down sends nothing. */
export function journeyFrom(world: World, from: Talker, packet: Packet, tracking?: Tracking): Journey<HeldFlow> {
  return isLive(world, from) ? travel(world, from.dpid, packet, tracking) : NO_JOURNEY;
}

export function deliveryOf(world: World, from: Talker, to: Talker, journey: Journey<HeldFlow>): Delivery {
  const arrival = journey.exits.find((exit) => isFor(world, to, exit) && keepsItsType(journey, exit));
  return { from, to, journey, arrival, outcome: arrival ? 'arrives' : doubtfulHopOf(journey) ? 'unknown' : 'lost' };
}

/** The first hop where Weft cannot follow some copy. */
export function doubtfulHopOf({ hops, stranded }: Journey<HeldFlow>): Hop<HeldFlow> | undefined {
  return hops.find(({ trace }) => !trace || trace.unjudged) ?? stranded.find(isUnfollowed)?.hop;
}

export function isUnfollowed({ impasse }: Stranded): boolean {
  return impasse?.outcome === 'unknown';
}

/** A station takes nothing from a frame that an MPLS label is left on. */
function keepsItsType({ hops: [first] }: Journey<HeldFlow>, { packet }: Departure): boolean {
  return packet.layout.ethertype === first?.packet.layout.ethertype;
}

/** Whether a station gets what leaves by this port. */
export function isBehind(world: World, to: Talker, { dpid, port }: { dpid: string; port: number }): boolean {
  const ends = world.attachmentAt(to, to.vlan)?.members ?? [to];
  return ends.some((end) => end.dpid === dpid && end.port === port);
}

export function isFor(world: World, to: Talker, exit: Departure): boolean {
  const { packet } = exit;
  if (!isBehind(world, to, exit) || Number(packet.read(FIELDS.dl_vlan)) !== to.vlan) return false;
  const mac = packet.read(FIELDS.eth_dst);
  const version = packet.layout.ip?.version;
  if (mac !== to.mac) return isMulticast(mac);
  return !version || packet.read(version === 4 ? FIELDS.ip_dst : FIELDS.ipv6_dst) === (addressOf(to, version) ?? 0n);
}
