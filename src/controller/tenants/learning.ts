/** Learns stations and dataflows from the copies that edge switches send, and forgets them when they fall silent. */
import type { Fabric } from '../../fabric/fabric.ts';
import { type Endpoint, endpointKey } from '../../fabric/network.ts';
import type { Attachment } from '../../fabric/tenant/model.ts';
import { formatIpv4, formatIpv6 } from '../../openflow/addresses.ts';
import { ETHERTYPE, type Frame, IP_PROTOCOL, isMulticast } from '../../packet/index.ts';
import type { Clock } from '../../runtime/clock.ts';
import type { Network } from '../network/network.ts';
import { type Dataflow, legTo, type Station } from '../network/station-table.ts';
import { Traffic } from '../switches/traffic.ts';

/** Beyond these, traffic still flows: to an unlearned station it is flooded, and without a dataflow it is not counted. */
export const LIMITS = {
  stations: 100_000,
  stationsPerPort: 2048,
  addressesPerStation: 16,
  dataflows: 20_000,
  dataflowsPerPort: 1024,
} as const;

const STATION_AGE_MS = 600_000;
export const DATAFLOW_AGE_MS = 60_000;

export class Learning {
  /** In a large network, `lastSeen` can be this much further behind. */
  countersLagMs = 0;
  private readonly dataflowsByPort = new Map<string, number>();

  constructor(
    private readonly network: Network,
    private readonly fabric: Fabric,
    private readonly clock: Clock,
  ) {}

  get dataflows(): ReadonlyMap<number, Dataflow> {
    return this.network.stations.dataflows;
  }

  /** The station that sent this frame here, new or moved if need be. */
  locate(attachment: Attachment, end: Endpoint, mac: bigint): Station | undefined {
    const { stations } = this.network;
    const { bridge, vlan, vtn } = attachment;
    const speakers = this.fabric.tenant(vtn)?.bridges.get(bridge ?? '')?.speakers ?? [];
    if (!bridge || mac === 0n || isMulticast(mac) || speakers.some((speaker) => speaker.mac === mac)) return undefined;
    let station = stations.find(bridge, mac);
    if (station && this.fabric.portMap.find(station, station.vlan) === attachment) return station;
    if (stations.at(end).size >= LIMITS.stationsPerPort) return undefined;
    if (station) {
      this.move(station, end, vlan);
      return station;
    }
    if (stations.byId.size >= LIMITS.stations) return undefined;
    station = stations.add({ mac, bridge, ...end, vlan }, this.clock.now());
    this.fabric.stationChanged(station);
    return station;
  }

  /** A station that routes sends from many addresses, so a packet's source counts only until the station names its own. */
  learnAddress(station: Station, { arp, ip, neighbour, source }: Frame): void {
    const { stations } = this.network;
    let address: string | undefined;
    if (arp?.senderIp && arp.senderMac === source) {
      address = formatIpv4(arp.senderIp);
    } else if (ip?.source && source === station.mac) {
      const sender = ip.version === 4 ? formatIpv4(ip.source) : formatIpv6(ip.source);
      const first = !station.addresses.some((known) => known.includes(':') === (ip.version === 6));
      if (neighbour || (first && !stations.withAddress(station.bridge, sender))) address = sender;
    }
    if (!address || station.addresses.includes(address)) return;
    const former = stations.withAddress(station.bridge, address);
    stations.setAddresses(station, [...station.addresses, address].slice(-LIMITS.addressesPerStation));
    for (const changed of former ? [former, station] : [station]) this.fabric.stationChanged(changed);
  }

  addDataflow(from: Station, to: Station, plane: number, frame: Frame): void {
    const onPort = this.dataflowsByPort.get(endpointKey(from)) ?? 0;
    if (from === to || from.talksTo.has(legTo(to.id, plane))) return;
    if (this.dataflows.size >= LIMITS.dataflows || onPort >= LIMITS.dataflowsPerPort) return;
    const now = this.clock.now();
    const dataflow = this.network.stations.addDataflow({
      from,
      to,
      plane,
      firstPacket: protocolWords(frame.ethertype, frame.ip?.protocol, frame.transport?.destinationPort),
      routed:
        frame.ip && frame.source !== from.mac ? { address: frame.ip.destination, lastMac: frame.source } : undefined,
      since: now,
      lastSeen: now,
      traffic: new Traffic(),
    });
    this.count(from, 1);
    this.fabric.dataflowChanged(dataflow, from);
  }

  /** The stations behind a port are gone with it, unless it is one member of a trunk. */
  portLost(end: Endpoint): void {
    for (const station of [...this.network.stations.at(end)]) {
      const other = this.fabric.portMap
        .find(end, station.vlan)
        ?.members.find((member) => this.network.isPortUp(member));
      if (other && endpointKey(other) !== endpointKey(end)) this.move(station, other, station.vlan);
      else this.forget([station]);
    }
  }

  forget(stations: Iterable<Pick<Station, 'id'>>): void {
    for (const station of [...stations].flatMap(({ id }) => this.network.stations.byId.get(id) ?? [])) {
      this.endDataflows([...station.talksTo.values(), ...station.heardFrom]);
      this.network.stations.remove(station);
      this.fabric.stationGone(station);
    }
  }

  /** A switch that is away reports no counters, so its stations do not age. */
  age(): void {
    const now = this.clock.now() - this.countersLagMs;
    const isOlder = (age: number, { dpid }: Endpoint, lastSeen: number): boolean => {
      const device = this.network.switches.get(dpid);
      return !device || (device.synced && now - Math.max(lastSeen, device.since) > age);
    };
    this.endDataflows(
      [...this.dataflows.values()].filter(({ from, plane, lastSeen }) =>
        isOlder(this.idleTimeOf({ from, plane }), from, lastSeen),
      ),
    );
    this.forget([...this.network.stations.byId.values()].filter((one) => isOlder(STATION_AGE_MS, one, one.lastSeen)));
  }

  /** In milliseconds. The first path map for its plane that gives an `ageout` decides. */
  idleTimeOf({ from, plane }: Pick<Dataflow, 'from' | 'plane'>): number {
    const tenant = this.fabric.resident(from)?.tenant;
    const clauses = tenant?.stages.has('path') ? this.fabric.policies().get(tenant.name)?.policy.clauses : undefined;
    for (const { effect } of clauses ?? []) {
      if (effect.kind === 'path' && effect.plane === plane && effect.ageout !== undefined)
        return effect.ageout * 1000 || Infinity;
    }
    return DATAFLOW_AGE_MS;
  }

  private move(station: Station, end: Endpoint, vlan: number): void {
    this.endDataflows(station.talksTo.values());
    this.network.stations.move(station, end, vlan);
    this.fabric.stationChanged(station);
  }

  private endDataflows(dataflows: Iterable<Dataflow>): void {
    for (const dataflow of [...dataflows]) {
      this.network.stations.removeDataflow(dataflow);
      this.count(dataflow.from, -1);
      this.fabric.dataflowChanged(dataflow, undefined);
    }
  }

  private count(from: Station, step: number): void {
    const port = endpointKey(from);
    this.dataflowsByPort.set(port, (this.dataflowsByPort.get(port) ?? 0) + step);
  }
}

function nameIn(numbers: Readonly<Record<string, number>>, value: number): string | undefined {
  return Object.keys(numbers).find((name) => numbers[name] === value);
}

/** Such as `arp`, `icmp` or `tcp 443`. */
export function protocolWords(ethertype: number, protocol?: number, port?: number): string {
  if (protocol === undefined)
    return nameIn(ETHERTYPE, ethertype) ?? `type 0x${ethertype.toString(16).padStart(4, '0')}`;
  const name = nameIn(IP_PROTOCOL, protocol) ?? `protocol ${protocol}`;
  return port === undefined ? name : `${name} ${port}`;
}
