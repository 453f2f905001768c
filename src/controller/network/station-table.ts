/** Stations and their dataflows, with the indexes that learning needs. */
import { MAX_STATION_ID, PLANES } from '../../fabric/layout.ts';
import { type BridgeKey, type Endpoint, endpointKey, type Memory, type SeenStation } from '../../fabric/network.ts';
import type { Dpid } from '../../openflow/model.ts';
import { Serials, wrapped } from '../store/serials.ts';
import { Traffic } from '../switches/traffic.ts';
import type { ChangeListener } from './changes.ts';

/** Earlier releases numbered dataflows from 1 at each start. Their stores go on from here, above any old URL's. */
const UNCOUNTED_DATAFLOWS = 1_000_000_000;

export interface Dataflow {
  /** Never given again. */
  readonly number: number;
  readonly from: Station;
  readonly to: Station;
  readonly plane: number;
  readonly firstPacket: string;
  /** Of a first packet that was routed: where it was going, and the vRouter interface that it last left by. */
  readonly routed?: { readonly address: bigint; readonly lastMac: bigint };
  readonly since: number;
  readonly traffic: Traffic;
  lastSeen: number;
}

interface StationFacts {
  /** Its number in rules, which has few bits and so comes round again. */
  readonly id: number;
  /** Its ID in the API, which is never given again. */
  readonly serial: number;
  readonly mac: bigint;
  /** The path of its vBridge. */
  bridge: string;
  /** Its vBridge's, which no rename changes. It is stored as `bridge`. */
  readonly origin: string;
  readonly firstSeen: number;
  dpid: Dpid;
  port: number;
  vlan: number;
  /** IPv4 and IPv6, as text, oldest first. */
  addresses: string[];
}

export interface Station extends StationFacts, Omit<SeenStation, keyof StationFacts> {
  readonly talksTo: Map<number, Dataflow>;
  readonly heardFrom: Set<Dataflow>;
  readonly sent: Traffic;
  readonly received: Traffic;
  lastSeen: number;
}

type StoredStation = Omit<StationFacts, 'mac' | 'serial' | 'origin'> & {
  readonly mac: string;
  readonly serial?: number;
};

declare module '../../fabric/network.ts' {
  interface FactKinds {
    station: StoredStation;
  }
}

/** A dataflow's key among its sender's. */
export function legTo(station: number, plane: number): number {
  return station * PLANES + plane;
}

export function withSerial(byId: ReadonlyMap<number, Station>, serial: number): Station | undefined {
  const station = byId.get(wrapped(serial, MAX_STATION_ID));
  return station?.serial === serial ? station : undefined;
}

export class StationTable {
  readonly byId = new Map<number, Station>();
  readonly dataflows = new Map<number, Dataflow>();
  private readonly byBridge = new Map<string, Map<bigint, Station>>();
  private readonly byPort = new Map<string, Set<Station>>();
  private readonly byAddress = new Map<string, Station>();
  /** Of the vBridges in force, by path. */
  private readonly origins = new Map<string, string>();
  private readonly stationSerials: Serials;
  private readonly dataflowSerials: Serials;

  constructor(
    private readonly memory: Memory,
    now: number,
    private readonly tell: ChangeListener,
  ) {
    for (const stored of memory.recall('station').values()) {
      this.index({ serial: stored.id, ...stored, origin: stored.bridge, mac: BigInt(stored.mac) }, now);
    }
    const hadStations = memory.recall('last number').has('stations');
    this.stationSerials = new Serials(memory, 'stations');
    this.dataflowSerials = new Serials(memory, 'dataflows', hadStations ? UNCOUNTED_DATAFLOWS : 0);
  }

  find(bridge: BridgeKey, mac: bigint): Station | undefined {
    return this.byBridge.get(this.originOf(bridge))?.get(mac);
  }

  withAddress(bridge: BridgeKey, address: string): Station | undefined {
    return this.byAddress.get(`${this.originOf(bridge)} ${address}`);
  }

  inBridge(bridge: BridgeKey): Iterable<Station> {
    return this.byBridge.get(this.originOf(bridge))?.values() ?? [];
  }

  at(end: Endpoint): ReadonlySet<Station> {
    return this.byPort.get(endpointKey(end)) ?? new Set();
  }

  add(facts: Pick<StationFacts, 'mac' | 'bridge' | 'dpid' | 'port' | 'vlan'>, now: number): Station {
    let serial: number;
    do serial = this.stationSerials.next();
    while (this.byId.has(wrapped(serial, MAX_STATION_ID)));
    const id = wrapped(serial, MAX_STATION_ID);
    const station = this.index(
      { ...facts, id, serial, origin: this.originOf(facts.bridge), firstSeen: now, addresses: [] },
      now,
    );
    this.save(station);
    return station;
  }

  move(station: Station, { dpid, port }: Endpoint, vlan: number): void {
    this.byPort.get(endpointKey(station))?.delete(station);
    Object.assign(station, { dpid, port, vlan });
    this.indexPort(station);
    this.save(station);
  }

  /** The vBridge with this origin has this path. */
  follow({ origin, path }: { origin: string; path: string }): void {
    if (this.origins.get(path) === origin && this.byBridge.get(origin)?.values().next().value?.bridge === path) return;
    this.origins.set(path, origin);
    for (const station of this.inBridge({ origin })) {
      if (station.bridge === path) continue;
      station.bridge = path;
      this.save(station);
      for (const { number } of station.talksTo.values()) this.tell('dataflow', String(number));
    }
  }

  /** Within a vBridge an address has one owner: the last to claim it. */
  setAddresses(station: Station, addresses: string[]): void {
    for (const address of station.addresses) this.byAddress.delete(`${station.origin} ${address}`);
    for (const address of addresses) {
      const former = this.byAddress.get(`${station.origin} ${address}`);
      if (former)
        this.setAddresses(
          former,
          former.addresses.filter((other) => other !== address),
        );
      this.byAddress.set(`${station.origin} ${address}`, station);
    }
    station.addresses = addresses;
    this.save(station);
  }

  remove(station: Station): void {
    this.setAddresses(station, []);
    this.byId.delete(station.id);
    this.byPort.get(endpointKey(station))?.delete(station);
    const neighbours = this.byBridge.get(station.origin);
    neighbours?.delete(station.mac);
    if (neighbours?.size === 0) this.byBridge.delete(station.origin);
    this.memory.remember('station', String(station.id), undefined);
  }

  addDataflow(facts: Omit<Dataflow, 'number'>): Dataflow {
    const dataflow = { ...facts, number: this.dataflowSerials.next() };
    const { number, from, to, plane } = dataflow;
    this.dataflows.set(number, dataflow);
    from.talksTo.set(legTo(to.id, plane), dataflow);
    to.heardFrom.add(dataflow);
    this.tell('dataflow', String(number));
    return dataflow;
  }

  removeDataflow(dataflow: Dataflow): void {
    const { number, from, to, plane } = dataflow;
    this.dataflows.delete(number);
    from.talksTo.delete(legTo(to.id, plane));
    to.heardFrom.delete(dataflow);
    this.tell('dataflow', String(number));
  }

  private originOf(bridge: BridgeKey): string {
    return typeof bridge === 'string' ? (this.origins.get(bridge) ?? bridge) : bridge.origin;
  }

  private index(facts: StationFacts, now: number): Station {
    const station: Station = {
      ...facts,
      talksTo: new Map(),
      heardFrom: new Set(),
      sent: new Traffic(),
      received: new Traffic(),
      lastSeen: now,
    };
    this.byId.set(station.id, station);
    this.byBridge.set(station.origin, (this.byBridge.get(station.origin) ?? new Map()).set(station.mac, station));
    for (const address of station.addresses) this.byAddress.set(`${station.origin} ${address}`, station);
    this.indexPort(station);
    return station;
  }

  private indexPort(station: Station): void {
    const key = endpointKey(station);
    this.byPort.set(key, (this.byPort.get(key) ?? new Set<Station>()).add(station));
  }

  private save({ id, serial, mac, bridge, origin, firstSeen, dpid, port, vlan, addresses }: Station): void {
    const stored: StoredStation = {
      id,
      serial,
      mac: String(mac),
      bridge: origin,
      firstSeen,
      dpid,
      port,
      vlan,
      addresses,
    };
    this.memory.remember('station', String(id), stored);
    this.tell('station', String(serial));
    this.tell('vbridge', bridge);
  }
}
