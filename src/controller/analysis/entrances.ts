/** The frames that enter the network by some ports, and who gets them where they leave. */
import type { Witness } from '../../config/job.ts';
import { type Endpoint, endpointKey } from '../../fabric/network.ts';
import { canonicalMatch, MatchError, matchOf, VLAN_ID } from '../../openflow/match.ts';
import type { Dpid, Match } from '../../openflow/model.ts';
import { travel, wayTo } from '../../pipeline/index.ts';
import {
  type Arrival,
  arrivalsTo,
  type Leaving,
  NONE,
  type PacketSet,
  Packets,
  packetOf,
  type Space,
  sampleOf,
} from '../../pipeline/proof/index.ts';
import { blameForExit, hopLines, witnessOf } from './blame.ts';
import type { Account } from './leg.ts';
import { describeTraffic, trafficOfPacket } from './traffic.ts';
import { isLive, livePorts, placeName, type World } from './world.ts';

/** Frames at the port that they enter by; `vtn` is theirs. */
export interface Entrance extends Arrival {
  readonly vtn?: string;
}

/** A tag with VLAN 0 only gives a priority, so such a frame belongs with the untagged ones. */
export function onVlan(vlan: number): Match {
  return matchOf(vlan ? { dl_vlan: vlan } : { vlan_tci: [0, VLAN_ID] });
}

/** Every frame that has these fields. None can have fields that contradict each other. */
export function entering(space: Space, { dpid, port }: Endpoint, ...matches: Match[]): Arrival[] {
  try {
    const packets = Packets.arriving(space, port, canonicalMatch(matches.flat()));
    return [{ dpid, port, packets, set: space.frames }];
  } catch (error) {
    if (error instanceof MatchError) return [];
    throw error;
  }
}

export function entrancesOfTenant(world: World, space: Space, vtn: string): Entrance[] {
  return (world.tenant(vtn)?.attachments ?? []).flatMap(({ members, vlan }) =>
    members
      .filter((end) => isLive(world, end))
      .flatMap((end) => entering(space, end, onVlan(vlan)).map((one) => ({ ...one, vtn }))),
  );
}

/** The frames of a port that are no tenant's. */
export function strayEntrances(world: World, space: Space, end: Endpoint, match: Match = []): Entrance[] {
  return entering(space, end, match).map((all) => {
    const mapped = world.fabric.portMap.at(end).map(({ vlan }) => all.packets.onVlan(vlan));
    return { ...all, set: space.without(all.set, space.anyOf(mapped)) };
  });
}

export function edgePorts(world: World, dpid: Dpid): Endpoint[] {
  return livePorts(world, dpid).flatMap((port) => (world.peer({ dpid, port }) ? [] : { dpid, port }));
}

/**
 * Who gets the frames that leave by a port, apart from their own tenant: by VLAN, a tenant or nobody. A tenant's frame
 * on a VLAN that nobody has there is heard by the others on that port, unless its own tenant is on the port too.
 */
export function strangersAt(world: World, exit: Leaving, own?: string): [vtn: string | undefined, PacketSet][] {
  const { space } = exit.packets;
  const attachments = world.fabric.portMap.at(exit);
  if (attachments.length > 0 && attachments.every(({ vtn }) => vtn === own)) return [];
  const shares = attachments.map(({ vtn, vlan }): [string | undefined, PacketSet] => [
    vtn,
    space.and(exit.set, exit.packets.onVlan(vlan)),
  ]);
  const rest = space.without(exit.set, space.anyOf(shares.map(([, set]) => set)));
  if (own && !attachments.some(({ vtn }) => vtn === own)) shares.push([attachments[0]?.vtn, rest]);
  return shares.filter(([vtn, set]) => vtn !== own && set !== NONE);
}

/** The switches that a loop goes through, from the one that it would come to again. */
export function roundOf(world: World, loop: Leaving): Dpid[] {
  const [way, again] = [arrivalsTo(loop.arrival), world.peer(loop)];
  const start = way.findLastIndex((one) => typeof again === 'object' && endpointKey(one) === endpointKey(again));
  return way.slice(Math.max(0, start)).map(({ dpid }) => dpid);
}

export function witnessFrom({ dpid, packets }: Arrival, set: PacketSet): Witness {
  return witnessOf(dpid, packetOf(packets, sampleOf(packets.space, set)));
}

/** Walks one packet of the set on its own. Without `exit`, or if it does not leave there, it has no reason. */
export function accountOfExit(world: World, start: Arrival, set: PacketSet, exit?: Endpoint): Account {
  const packet = packetOf(start.packets, sampleOf(start.packets.space, set));
  const { exits, hops } = travel(world, start.dpid, packet);
  const left = exit && exits.find((one) => endpointKey(one) === endpointKey(exit));
  const last = left?.hop ?? hops.find(({ trace }) => !trace || trace.unjudged) ?? hops[0];
  const way = last ? wayTo(last) : [];
  return {
    ...(left && blameForExit(world, left)),
    witness: witnessOf(start.dpid, packet),
    traffic: describeTraffic(trafficOfPacket(packet)),
    trace: [...hopLines(world, way, left?.port), ...(left ? [`It leaves by ${placeName(world, left)}`] : [])],
    switches: way.map(({ dpid }) => dpid),
  };
}
