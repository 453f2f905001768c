/** Stations and their dataflows, with the indexes that learning needs. */
import { MAX_STATION_ID, PLANES } from '../../fabric/layout.ts';
import { type Endpoint, endpointKey, type Memory, type ObservedStation } from '../../fabric/network.ts';
import type { Dpid } from '../../openflow/model.ts';
import { Traffic } from '../switches/traffic.ts';
import type { ChangeListener } from './changes.ts';

/** IDs given out just before a crash may be on switches and not on disk. A restart steps over that many. */
const UNSAVED_IDS = 4096;

export interface Dataflow {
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
  readonly id: number;
  readonly mac: bigint;
  readonly bridge: string;
  readonly firstSeen: number;
  dpid: Dpid;
  port: number;
  vlan: number;
  /** IPv4 and IPv6, as text, oldest first. */
  addresses: string[];
}

export interface Station extends StationFacts, Omit<ObservedStation, keyof StationFacts> {
  readonly talksTo: Map<number, Dataflow>;
  readonly heardFrom: Set<Dataflow>;
  readonly sent: Traffic;
  readonly received: Traffic;
  lastSeen: number;
}

type StoredStation = Omit<StationFacts, 'mac'> & { readonly mac: string };

declare module '../../fabric/network.ts' {
  interface FactKinds {
    station: StoredStation;
  }
}

/** A dataflow's key among its sender's. */
export function legTo(station: number, plane: number): number {
  return station * PLANES + plane;
}

export class StationTable {
  readonly byId = new Map<number, Station>();
  readonly dataflows = new Map<number, Dataflow>();
  private readonly byBridge = new Map<string, Map<bigint, Station>>();
  private readonly byPort = new Map<string, Set<Station>>();
  private readonly byAddress = new Map<string, Station>();
  private lastId: number;

  constructor(
    private readonly memory: Memory,
    now: number,
    private readonly tell: ChangeListener,
  ) {
    for (const stored of memory.recall('station').values()) {
      this.index({ ...stored, mac: BigInt(stored.mac) }, now);
    }
    const last = memory.recall('last number').get('stations');
    this.lastId = last === undefined ? 0 : last + UNSAVED_IDS;
  }

  find(bridge: string, mac: bigint): Station | undefined {
    return this.byBridge.get(bridge)?.get(mac);
  }

  withAddress(bridge: string, address: string): Station | undefined {
    return this.byAddress.get(`${bridge} ${address}`);
  }

  inBridge(bridge: string): Iterable<Station> {
    return this.byBridge.get(bridge)?.values() ?? [];
  }

  at(end: Endpoint): ReadonlySet<Station> {
    return this.byPort.get(endpointKey(end)) ?? new Set();
  }

  add(facts: Pick<StationFacts, 'mac' | 'bridge' | 'dpid' | 'port' | 'vlan'>, now: number): Station {
    do this.lastId = (this.lastId % MAX_STATION_ID) + 1;
    while (this.byId.has(this.lastId));
    this.memory.remember('last number', 'stations', this.lastId);
    const station = this.index({ ...facts, id: this.lastId, firstSeen: now, addresses: [] }, now);
    this.save(station);
    return station;
  }

  move(station: Station, { dpid, port }: Endpoint, vlan: number): void {
    this.byPort.get(endpointKey(station))?.delete(station);
    Object.assign(station, { dpid, port, vlan });
    this.indexPort(station);
    this.save(station);
  }

  /** Within a vBridge an address has one owner: the last to claim it. */
  setAddresses(station: Station, addresses: string[]): void {
    for (const address of station.addresses) this.byAddress.delete(`${station.bridge} ${address}`);
    for (const address of addresses) {
      const former = this.byAddress.get(`${station.bridge} ${address}`);
      if (former)
        this.setAddresses(
          former,
          former.addresses.filter((other) => other !== address),
        );
      this.byAddress.set(`${station.bridge} ${address}`, station);
    }
    station.addresses = addresses;
    this.save(station);
  }

  remove(station: Station): void {
    this.setAddresses(station, []);
    this.byId.delete(station.id);
    this.byPort.get(endpointKey(station))?.delete(station);
    const neighbours = this.byBridge.get(station.bridge);
    neighbours?.delete(station.mac);
    if (neighbours?.size === 0) this.byBridge.delete(station.bridge);
    this.memory.remember('station', String(station.id), undefined);
  }

  addDataflow(dataflow: Dataflow): void {
    const { number, from, to, plane } = dataflow;
    this.dataflows.set(number, dataflow);
    from.talksTo.set(legTo(to.id, plane), dataflow);
    to.heardFrom.add(dataflow);
    this.tell('dataflow', String(number));
  }

  removeDataflow(dataflow: Dataflow): void {
    const { number, from, to, plane } = dataflow;
    this.dataflows.delete(number);
    from.talksTo.delete(legTo(to.id, plane));
    to.heardFrom.delete(dataflow);
    this.tell('dataflow', String(number));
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
    this.byBridge.set(station.bridge, (this.byBridge.get(station.bridge) ?? new Map()).set(station.mac, station));
    for (const address of station.addresses) this.byAddress.set(`${station.bridge} ${address}`, station);
    this.indexPort(station);
    return station;
  }

  private indexPort(station: Station): void {
    const key = endpointKey(station);
    this.byPort.set(key, (this.byPort.get(key) ?? new Set<Station>()).add(station));
  }

  private save({ id, mac, bridge, firstSeen, dpid, port, vlan, addresses }: Station): void {
    const stored: StoredStation = { id, mac: String(mac), bridge, firstSeen, dpid, port, vlan, addresses };
    this.memory.remember('station', String(id), stored);
    this.tell('station', String(id));
    this.tell('vbridge', bridge);
  }
}
