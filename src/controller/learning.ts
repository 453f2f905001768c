/** Learns stations and dataflows from the copies that edge switches send, and forgets them when they fall silent. */
import type { Fabric } from '../fabric/fabric.ts';
import { dataflowId, type Metadata } from '../fabric/layout.ts';
import { type Endpoint, endpointKey } from '../fabric/network.ts';
import { formatIpv4, formatIpv6 } from '../openflow/addresses.ts';
import { ETHERTYPE, type Frame, IP_PROTOCOL, isMulticast } from '../packet/index.ts';
import type { Clock } from './clock.ts';
import type { Network } from './network.ts';
import { Traffic } from './rate.ts';
import type { Dataflow, Station } from './station-table.ts';

/** Beyond these, traffic still flows: to an unlearned station it is flooded, and without a dataflow it is not counted. */
export const LIMITS = {
  stations: 100_000,
  stationsPerPort: 2048,
  addressesPerStation: 16,
  dataflows: 20_000,
  dataflowsPerPort: 1024,
} as const;

const STATION_AGE_MS = 600_000;
const DATAFLOW_AGE_MS = 60_000;

export class Learning {
  readonly dataflows = new Map<number, Dataflow>();
  private readonly dataflowsByPort = new Map<string, number>();

  constructor(
    private readonly network: Network,
    private readonly fabric: Fabric,
    private readonly clock: Clock,
  ) {}

  reported(end: Endpoint, { vlan, to }: Metadata, frame: Frame): void {
    const bridge = this.fabric.portMap.find(end, vlan)?.bridge;
    if (!bridge || frame.source === 0n || isMulticast(frame.source)) return;
    const station = this.locate(bridge, frame.source, end, vlan);
    if (!station) return;
    station.lastSeen = this.clock.now();
    this.learnAddress(station, frame);
    const peer = this.network.stations.byId.get(to);
    if (peer?.bridge === bridge && !frame.arp && !frame.neighbour) this.addDataflow(station, peer, frame);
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
    const now = this.clock.now();
    const isOlder = (age: number, { dpid }: Endpoint, lastSeen: number): boolean => {
      const host = this.network.switches.get(dpid);
      return !host || (host.synced && now - Math.max(lastSeen, host.since) > age);
    };
    this.endDataflows(
      [...this.dataflows.values()].filter(({ from, lastSeen }) => isOlder(DATAFLOW_AGE_MS, from, lastSeen)),
    );
    this.forget([...this.network.stations.byId.values()].filter((one) => isOlder(STATION_AGE_MS, one, one.lastSeen)));
  }

  private locate(bridge: string, mac: bigint, end: Endpoint, vlan: number): Station | undefined {
    const { stations } = this.network;
    let station = stations.find(bridge, mac);
    if (station?.dpid === end.dpid && station.port === end.port && station.vlan === vlan) return station;
    if (stations.at(end).size >= LIMITS.stationsPerPort) return undefined;
    if (station) {
      this.endDataflows(station.talksTo.values());
      stations.move(station, end, vlan);
    } else {
      if (stations.byId.size >= LIMITS.stations) return undefined;
      station = stations.add({ mac, bridge, ...end, vlan }, this.clock.now());
    }
    this.fabric.stationChanged(station);
    return station;
  }

  /** A router sends packets from many addresses, so a packet's source counts only until the station names its own. */
  private learnAddress(station: Station, { arp, ip, neighbour, source }: Frame): void {
    let address: string | undefined;
    if (arp?.senderIp && arp.senderMac === source) address = formatIpv4(arp.senderIp);
    else if (ip?.source && (neighbour || station.addresses.length === 0)) {
      address = ip.version === 4 ? formatIpv4(ip.source) : formatIpv6(ip.source);
    }
    if (!address || station.addresses.includes(address)) return;
    this.network.stations.setAddresses(station, [...station.addresses, address].slice(-LIMITS.addressesPerStation));
  }

  private addDataflow(from: Station, to: Station, frame: Frame): void {
    const onPort = this.dataflowsByPort.get(endpointKey(from)) ?? 0;
    if (from === to || from.talksTo.has(to.id)) return;
    if (this.dataflows.size >= LIMITS.dataflows || onPort >= LIMITS.dataflowsPerPort) return;
    const now = this.clock.now();
    const dataflow = { from, to, firstPacket: describe(frame), since: now, lastSeen: now, traffic: new Traffic() };
    this.dataflows.set(dataflowId(from.id, to.id), dataflow);
    from.talksTo.set(to.id, dataflow);
    to.heardFrom.add(dataflow);
    this.counted(dataflow, 1);
  }

  private endDataflows(dataflows: Iterable<Dataflow>): void {
    for (const dataflow of [...dataflows]) {
      const { from, to } = dataflow;
      this.dataflows.delete(dataflowId(from.id, to.id));
      from.talksTo.delete(to.id);
      to.heardFrom.delete(dataflow);
      this.counted(dataflow, -1);
    }
  }

  private counted({ from, to }: Dataflow, step: number): void {
    const port = endpointKey(from);
    this.dataflowsByPort.set(port, (this.dataflowsByPort.get(port) ?? 0) + step);
    this.fabric.dataflowChanged(from, to.id);
    this.network.stations.version++;
  }
}

function nameIn(numbers: Readonly<Record<string, number>>, value: number): string | undefined {
  return Object.keys(numbers).find((name) => numbers[name] === value);
}

function describe({ ethertype, ip, transport }: Frame): string {
  if (!ip) return nameIn(ETHERTYPE, ethertype) ?? `type 0x${ethertype.toString(16).padStart(4, '0')}`;
  const protocol = nameIn(IP_PROTOCOL, ip.protocol) ?? `protocol ${ip.protocol}`;
  return transport ? `${protocol} ${transport.destinationPort}` : protocol;
}
