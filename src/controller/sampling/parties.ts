/** The stations that samples can be from or to: those that databases name, and those that only samples show. */
import { formatMac } from '../../openflow/addresses.ts';
import type { Observed } from '../network/observed/observed.ts';
import type { NamedStation } from '../network/observed/stations.ts';
import { type AddressKey, addressKeyOf, addressText, isUnicast } from './address-keys.ts';
import { type Header, isGroup } from './header.ts';
import { append, remove } from './lists.ts';
import { isFirstHand, Party } from './party.ts';
import { isSame, type Spot, type Wiring } from './wiring.ts';

export const STATION_LIMITS = { all: 10_000, perPort: 64, addresses: 16, ageMs: 1_800_000 } as const;
const SWEEP_MS = 60_000;
/** A station has moved when its old port has been silent for this long, while this many samples came from another. */
const MOVE = { silentMs: 3000, samples: 8 } as const;

const NOBODY: readonly Party[] = [];

export class Parties {
  /** Rises when a MAC or IP address may stand for another station than before. */
  version = 0;
  /** The samples whose sender found no room. */
  overflow = 0;
  private readonly byId = new Map<string, Party>();
  private readonly byMac = new Map<number, Party[]>();
  private readonly byAddress = new Map<AddressKey, Party[]>();
  private readonly byPort = new Map<string, Party[]>();
  /** The first few senders on each edge port, its own stations or not. */
  private readonly senders = new Map<string, Set<number>>();
  private readonly changed = new Set<Party>();
  private readonly counted = new Set<Party>();
  private unnamed = 0;
  private followed?: { readonly wiring: Wiring; readonly version: number };
  private sweptAt = 0;

  constructor(private readonly observed: Observed) {}

  withMac(mac: number): readonly Party[] {
    return this.byMac.get(mac) ?? NOBODY;
  }

  withAddress(address: AddressKey): readonly Party[] {
    return this.byAddress.get(address) ?? NOBODY;
  }

  at({ key }: Spot): readonly Party[] {
    return this.byPort.get(key) ?? NOBODY;
  }

  /** Those whose MAC address a database gives. */
  namedAt(spot: Spot): Party[] {
    return this.at(spot).filter(({ named }) => named?.mac);
  }

  /** Catches up with the databases and the wiring. `isFree` is false for the ports of Weft's own tenants. */
  follow(wiring: Wiring, isFree: (party: Party) => boolean, now: number): void {
    const { named, namedVersion: version } = this.observed.stations;
    if (this.followed?.wiring === wiring && this.followed.version === version) return;
    this.followed = { wiring, version };
    for (const party of [...this.byId.values()]) if (party.named && !named.has(party.id)) this.drop(party, now);
    for (const station of named.values()) this.name(station, wiring.spot(station.dpid, station.port));
    for (const party of [...this.byId.values()]) {
      party.spot = wiring.spot(party.spot.dpid, party.spot.port);
      const isTwin = this.withMac(party.mac).some((other) => other.named);
      if (!party.named && (isTwin || !party.spot.edge || !isFree(party))) this.drop(party, now);
    }
  }

  /** The station on that port that sent the frame. It is made if the port is where the frame enters the network. */
  senderAt(spot: Spot, { sourceMac: mac, vlan }: Header, rate: number, now: number): Party | undefined {
    const known = this.withMac(mac);
    let party = known.find((one) => isSame(one.spot, spot));
    if (!spot.edge || !mac || isGroup(mac)) return party;
    const senders = this.senders.get(spot.key) ?? new Set();
    if (senders.size < MOVE.samples && !senders.has(mac)) this.senders.set(spot.key, senders.add(mac));
    if (!party) {
      const twin = known.find((one) => one.named || one.segment === (vlan || spot.tag));
      const nameless = twin?.named ? undefined : this.at(spot).find((one) => !one.mac && one.vlan === vlan);
      if (nameless && twin) this.drop(twin, now);
      if (nameless) party = this.refile(nameless, { mac });
      else party = twin ? this.moved(twin, spot, vlan, rate, now) : this.add(spot, mac, vlan);
    }
    if (!party) return undefined;
    party.seenAtHome = now;
    party.strays = 0;
    return party;
  }

  /** Takes a frame with the station's MAC address. Says whether it is its own, and not one that it passes on. */
  hear(party: Party, header: Header, now: number): boolean {
    const { source } = header;
    this.seen(party, now);
    if (source === undefined || !isUnicast(source) || party.given.includes(source)) return true;
    const sure = header.upkeep && header.role === 'opens';
    const known = party.learned.get(source);
    if (known) {
      known.seen = now;
      known.sure ||= sure;
      return true;
    }
    if (!sure && (party.crowded || !isFirstHand(header))) {
      party.forwards ||= !header.upkeep;
      return false;
    }
    if (party.learned.size >= STATION_LIMITS.addresses) {
      party.crowded = true;
      this.unlearn(party, (one) => !one.sure);
      return false;
    }
    party.learned.set(source, { seen: now, sure });
    append(this.byAddress, source, party);
    this.touch(party);
    return true;
  }

  seen(party: Party, now: number): void {
    if (party.lastSeen === 0) this.changed.add(party);
    party.lastSeen = now;
    this.counted.add(party);
  }

  /** Its traffic has changed. */
  count(party: Party): void {
    if (!this.observed.stations.byId.get(party.id)?.activity) this.changed.add(party);
    this.counted.add(party);
  }

  /** Tells the model what is new. */
  publish(withCounters: boolean, now: number): void {
    if (Math.abs(now - this.sweptAt) >= SWEEP_MS) this.sweep(now);
    for (const party of this.changed) {
      const { id, spot, mac, vlan, named, learned, gone } = party;
      const addresses = Array.from(learned.keys(), addressText);
      const facts = { dpid: spot.dpid, port: spot.port, mac: BigInt(mac), vlan, addresses };
      if (!gone) this.observed.stations.setSampled(id, { ...facts, adds: !!named, activity: party }, now);
    }
    this.changed.clear();
    if (!withCounters) return;
    for (const { id } of this.counted) this.observed.tell('sampled counters', id);
    this.counted.clear();
  }

  private name(station: NamedStation, spot: Spot): void {
    const old = this.byId.get(station.id);
    if (old?.named === station) return;
    const party = old ?? new Party(station.id, spot, 0, station.vlan);
    if (old && !old.named) this.unnamed--;
    const given = station.addresses.flatMap((address) => addressKeyOf(address) ?? []);
    this.unlearn(party, (_, address) => given.includes(address));
    const mac = Number(station.mac) || party.mac;
    this.refile(party, { named: station, tenant: station.logical?.tenant, vlan: station.vlan, given, spot, mac });
  }

  private hasRoomAt(spot: Spot): boolean {
    return this.at(spot).length < STATION_LIMITS.perPort;
  }

  private add(spot: Spot, mac: number, vlan: number): Party | undefined {
    if (!this.hasRoomAt(spot) || this.unnamed >= STATION_LIMITS.all) return void this.overflow++;
    const plain = `mac:${formatMac(BigInt(mac))}`;
    const id = this.byId.has(plain) ? `${plain}@${spot.key}` : plain;
    if (this.byId.has(id)) return undefined;
    this.unnamed++;
    return this.refile(new Party(id, spot, mac, vlan), { tenant: this.at(spot)[0]?.tenant });
  }

  /** Where no link is known between two bridges, both see it on an edge port. Its own has the fewer senders. */
  private moved(party: Party, spot: Spot, vlan: number, rate: number, now: number): Party | undefined {
    if (party.named || !this.hasRoomAt(spot)) return undefined;
    const crowdAt = ({ key }: Spot): number => this.senders.get(key)?.size ?? 0;
    if (now - party.seenAtHome > MOVE.silentMs) party.strays++;
    const hasLeft = party.strays >= Math.min(MOVE.samples, rate + 1);
    return hasLeft || crowdAt(spot) < crowdAt(party.spot) ? this.refile(party, { spot, vlan }) : undefined;
  }

  private refile(party: Party, changes: Partial<Party>): Party {
    this.unfile(party);
    Object.assign(party, changes);
    this.byId.set(party.id, party);
    append(this.byPort, party.spot.key, party);
    if (party.mac) append(this.byMac, party.mac, party);
    for (const address of [...party.given, ...party.learned.keys()]) append(this.byAddress, address, party);
    this.touch(party);
    return party;
  }

  private unfile(party: Party): void {
    this.byId.delete(party.id);
    remove(this.byPort, party.spot.key, party);
    remove(this.byMac, party.mac, party);
    for (const address of [...party.given, ...party.learned.keys()]) remove(this.byAddress, address, party);
  }

  private touch(party: Party): void {
    this.version++;
    if (party.lastSeen) this.changed.add(party);
  }

  private unlearn(party: Party, goes: (one: { seen: number; sure: boolean }, address: AddressKey) => boolean): void {
    for (const [address, one] of party.learned) {
      if (!goes(one, address)) continue;
      party.learned.delete(address);
      remove(this.byAddress, address, party);
      this.touch(party);
    }
  }

  private drop(party: Party, now: number): void {
    this.unfile(party);
    this.version++;
    party.gone = true;
    if (!party.named) this.unnamed--;
    this.observed.stations.setSampled(party.id, undefined, now);
  }

  private sweep(now: number): void {
    this.sweptAt = now;
    for (const party of [...this.byId.values()]) {
      if (!party.named && now - party.lastSeen > STATION_LIMITS.ageMs) this.drop(party, now);
      else this.unlearn(party, ({ seen }) => now - seen > STATION_LIMITS.ageMs);
    }
    for (const [key, macs] of this.senders) {
      for (const mac of macs) if (!this.byMac.has(mac)) macs.delete(mac);
      if (macs.size === 0) this.senders.delete(key);
    }
  }
}
