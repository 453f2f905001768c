/** Sends the packets of one trace through a world, and keeps the connections that they make. */

import { formatAddress } from '../../../config/prefix.ts';
import { endpointKey } from '../../../fabric/network.ts';
import { FIELDS } from '../../../openflow/fields.ts';
import type { Dpid } from '../../../openflow/model.ts';
import type { Rule } from '../../../openflow/rule.ts';
import { flowKey } from '../../../openflow/text/index.ts';
import {
  Connections,
  type Departure,
  flowLearned,
  type Journey,
  type Tracking,
  walk,
} from '../../../pipeline/index.ts';
import { atOnce } from '../../../runtime/steps.ts';
import type { Network } from '../../network/network.ts';
import { type HeldFlow, rewritten } from '../datapaths.ts';
import { doubtfulHopOf, isFor } from '../delivery.ts';
import type { Talker } from '../traffic.ts';
import { once, type World } from '../world.ts';
import { Bridges } from './bridges.ts';
import { talkerOf } from './parties.ts';

type HeldJourney = Journey<HeldFlow>;

interface Attempt {
  readonly journey: HeldJourney;
  readonly connections: (host: string) => Connections;
}

/** With the flows that `learn` has added on this journey. */
function taughtBy({ hops }: HeldJourney, world: World): World {
  const datapath = once((dpid: Dpid) => {
    const taught = new Map<string, Rule>();
    for (const { trace } of hops.filter((hop) => hop.dpid === dpid)) {
      walk(trace?.steps ?? [], (step) => {
        if (step.type !== 'action' || step.action.type !== 'learn' || !step.actedOn) return;
        const flow = flowLearned(step.action, step.actedOn);
        taught.set(flowKey(flow), { list: 'flows', key: flowKey(flow), flow });
      });
    }
    const held = world.datapath(dpid);
    return held && taught.size > 0 ? atOnce(rewritten(held, taught)) : held;
  });
  return { ...world, datapath };
}

export class Tracer {
  /** All that it has walked, also on trial. */
  readonly journeys: HeldJourney[] = [];
  readonly bridges: Bridges;
  /** What the last packet has left in the switches. */
  private left?: Attempt;

  /** With `assumes`, a `ct` that has no state does not stop a packet. */
  constructor(
    readonly world: World,
    readonly network: Network,
    readonly assumes: boolean,
    parties: readonly Talker[] = [],
  ) {
    this.bridges = new Bridges(network, parties);
  }

  /**
   * `NORMAL` first takes the shortest way towards a known station. The bridges may have learned another, so if that
   * fails, they flood. With `isReply`, the packet finds the connections and flows that the one before has left.
   */
  send(go: (world: World, tracking: Tracking) => HeldJourney, given: Tracking = {}, isReply = false): HeldJourney {
    const left = isReply && this.assumes ? this.left : undefined;
    const world = left ? taughtBy(left.journey, this.world) : this.world;
    let hasGuessed = false;
    const attempt = (onGuess?: () => void): Attempt => {
      const connections = left?.connections ?? once<string, Connections>(() => new Connections());
      const connectionsAt = (dpid: Dpid): Connections =>
        connections(this.network.observed.bridges.get(dpid)?.host ?? dpid);
      const journey = go(this.bridges.addTo(world, onGuess), this.assumes ? { ...given, connectionsAt } : given);
      this.journeys.push(journey);
      return { journey, connections };
    };
    const direct = attempt(() => {
      hasGuessed = true;
    });
    const flooded = hasGuessed && !this.delivers(direct.journey) ? attempt() : undefined;
    this.left = flooded && this.isBetter(flooded.journey, direct.journey) ? flooded : direct;
    return this.left.journey;
  }

  /** The known station that takes this copy for its own, with the address that the copy is for. */
  takerOf(exit: Departure): Talker | undefined {
    const { packet } = exit;
    const version = packet.layout.ip?.version;
    const address = version && formatAddress(version, packet.read(version === 4 ? FIELDS.ip_dst : FIELDS.ipv6_dst));
    const { stations, observed } = this.network;
    const own = [...stations.byId.values()].filter((one) => endpointKey(one) === endpointKey(exit));
    return [...observed.stations.at(exit).map(talkerOf), ...own]
      .filter(({ mac, addresses }) => packet.is(FIELDS.eth_dst, mac) && (!address || addresses.includes(address)))
      .map((one) => (address ? { ...one, addresses: [address] } : one))
      .find((one) => isFor(this.world, one, exit));
  }

  private delivers({ exits }: HeldJourney): boolean {
    return exits.some((exit) => this.addresseesOf(exit).some((one) => endpointKey(one) === endpointKey(exit)));
  }

  /** A flood that Weft loses sight of may still arrive, unless the direct way has come as far as the station's bridge. */
  private isBetter(flooded: HeldJourney, direct: HeldJourney): boolean {
    const hasComeNear = direct.hops.some((hop) => this.addresseesOf(hop).some(({ dpid }) => dpid === hop.dpid));
    return this.delivers(flooded) || (!hasComeNear && !doubtfulHopOf(direct) && doubtfulHopOf(flooded) !== undefined);
  }

  private addresseesOf({ packet }: Pick<Departure, 'packet'>): ReturnType<Bridges['stationsWith']> {
    return this.bridges.stationsWith(packet.read(FIELDS.eth_dst));
  }
}
