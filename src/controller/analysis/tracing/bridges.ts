/** What hosts' databases and the known stations add to a switch's rules: all that `NORMAL` goes by. */
import { otherEnd } from '../../../fabric/network.ts';
import { FIELDS } from '../../../openflow/fields.ts';
import type { Dpid } from '../../../openflow/model.ts';
import { type BridgePort, carries, type Departure, type Mirror, vlanOn, wayTo } from '../../../pipeline/index.ts';
import type { Network } from '../../network/network.ts';
import type { HostBridge, HostPort } from '../../network/observed/bridges.ts';
import type { HeldDatapath } from '../datapaths.ts';
import type { Talker } from '../traffic.ts';
import { once, type World } from '../world.ts';

type Placed = Pick<Talker, 'dpid' | 'port' | 'vlan' | 'mac'>;

function bridgePortsOf({ ports }: HostBridge): Map<number, BridgePort> {
  const byName = new Map<string, BridgePort & { members: number[] }>();
  return new Map(
    Array.from(ports.values(), ({ port, portName, vlans, mirrored }) => {
      const whole = byName.get(portName) ?? { members: [], vlans, isReserved: mirrored };
      byName.set(portName, whole);
      whole.members.push(port);
      return [port, whole];
    }),
  );
}

export class Bridges {
  private readonly stationsByMac = once(() => {
    const { stations, observed } = this.network;
    const byMac = new Map<bigint, Placed[]>();
    for (const one of [...observed.stations.byId.values(), ...stations.byId.values()])
      byMac.get(one.mac)?.push(one) ?? byMac.set(one.mac, [one]);
    return byMac;
  });

  /** For each switch, how many links lie between it and this one. */
  private readonly distancesTo = once((goal: Dpid) => {
    const distances = new Map([[goal, 0]]);
    for (const [dpid, distance] of distances)
      for (const [, far] of this.neighboursOf(dpid)) if (!distances.has(far)) distances.set(far, distance + 1);
    return distances;
  });

  /** By port. A link that is down counts, so that a packet is stranded where it used to pass. */
  private readonly neighboursOf = once((dpid: Dpid) => {
    const { network } = this;
    const ports = network.observed.bridges.get(dpid)?.ports ?? network.switches.get(dpid)?.ports;
    return [...(ports?.keys() ?? [])].flatMap((port) => {
      const link = network.linkAt({ dpid, port }) ?? network.observed.linkAt({ dpid, port });
      return link ? [[port, otherEnd(link, { dpid, port }).dpid] as const] : [];
    });
  });

  /** `parties` are those of the trace, whose addresses may be stand-ins. */
  constructor(
    private readonly network: Network,
    private parties: readonly Placed[],
  ) {}

  /** The bridges have passed on this frame, and so know where its sender lies, which may be a router. */
  learnFrom({ hop, packet }: Departure): void {
    const mac = packet.read(FIELDS.eth_src);
    const first = wayTo(hop).find((one) => one.packet.is(FIELDS.eth_src, mac));
    if (!first || this.stationsWith(mac).length > 0) return;
    const { dpid, port } = first;
    this.parties = [...this.parties, { dpid, port, mac, vlan: Number(first.packet.read(FIELDS.dl_vlan)) }];
  }

  stationsWith(mac: bigint): readonly Placed[] {
    const own = this.parties.filter((party) => party.mac === mac);
    return own.length > 0 ? own : (this.stationsByMac(undefined).get(mac) ?? []);
  }

  /** The station's own port, or those on a shortest way to it. */
  portsTowards(dpid: Dpid, station: Placed): HostPort[] {
    const numbers = dpid === station.dpid ? [station.port] : this.nearer(dpid, station.dpid);
    return numbers.flatMap((port) => this.network.observed.portAt({ dpid, port }) ?? []);
  }

  /** Without `onGuess`, a bridge floods what is for a station of another bridge. */
  addTo(world: World, onGuess?: () => void): World {
    const datapath = once((dpid: Dpid): HeldDatapath | undefined => {
      const [held, bridge] = [world.datapath(dpid), this.network.observed.bridges.get(dpid)];
      if (!held || !bridge) return held;
      const numbers = (test: (port: HostPort) => boolean): Set<number> =>
        new Set([...bridge.ports.values()].filter(test).map(({ port }) => port));
      const learned = (mac: bigint, vlan: number, inPort: number): number | undefined => {
        const stations = this.stationsWith(mac);
        const local = stations.filter((one) => one.dpid === dpid);
        if (local.length > 0 || !onGuess) return local.find((one) => this.vlanOf(one) === vlan)?.port;
        const ways = stations.flatMap((one) => this.portsTowards(dpid, one));
        const way = ways.find(({ port, vlans }) => port !== inPort && carries(vlans, vlan));
        if (way) onGuess();
        return way?.port;
      };
      return {
        ...held,
        bridging: { ports: bridgePortsOf(bridge), learned },
        protectedPorts: numbers((port) => port.protected),
        unanswered: numbers(({ bfd }) => bfd === 'down'),
        mirrors: held.mirrors?.map((mirror) => (this.isTap(bridge, mirror) ? idle(mirror) : mirror)),
      };
    });
    return { ...world, datapath };
  }

  private nearer(dpid: Dpid, goal: Dpid): number[] {
    const distances = this.distancesTo(goal);
    const wanted = (distances.get(dpid) ?? 0) - 1;
    return this.neighboursOf(dpid).flatMap(([port, far]) => (distances.get(far) === wanted ? port : []));
  }

  private vlanOf(station: Placed): number | undefined {
    const port = this.network.observed.portAt(station);
    return port && vlanOn(port.vlans, station.vlan);
  }

  /** It sends its copies out of the network, as a capture's does. They have no say in a packet's fate. */
  private isTap({ dpid, ports }: HostBridge, { reserved }: Mirror): boolean {
    return reserved.some((port) => ports.get(port)?.tunnel && !this.network.linkAt({ dpid, port }));
  }
}

function idle(mirror: Mirror): Mirror {
  return { ...mirror, sources: new Set(), destinations: new Set() };
}
