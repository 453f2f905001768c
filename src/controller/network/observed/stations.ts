/** Stations that are in none of Weft's tenants. */
import type { Prefix } from '../../../config/prefix.ts';
import { type Endpoint, endpointKey } from '../../../fabric/network.ts';
import type { ChangeListener } from '../changes.ts';
import { replaceAll } from './replacing.ts';

export type StationSource = 'iface-id' | 'attached-mac' | 'ovn' | 'sflow';

/** A router's interface on a station's network. */
export interface Gateway {
  readonly mac: bigint;
  readonly prefix: Prefix;
}

/** What databases say of a station. */
export interface NamedStation extends Endpoint {
  /** Never digits alone, as those of Weft's own stations are. */
  readonly id: string;
  /** Its `iface-id`, or the name of its logical port. */
  readonly name?: string;
  /** What people call it, if its cloud says. */
  readonly description?: string;
  /** 0 while it is not known. */
  readonly mac: bigint;
  /** IPv4 and IPv6, as text. */
  readonly addresses: readonly string[];
  /** The tag on its frames; 0 for none. */
  readonly vlan: number;
  readonly sources: readonly StationSource[];
  /** Its place in OVN: the observed tenant, the logical switch, and the routers on that. */
  readonly logical?: { readonly tenant: string; readonly switch: string; readonly gateways: readonly Gateway[] };
}

export interface ObservedStation extends NamedStation {
  readonly firstSeen: number;
}

export class ObservedStations {
  readonly byId = new Map<string, ObservedStation>();
  private byEnd = new Map<string, ObservedStation[]>();

  constructor(private readonly tell: ChangeListener) {}

  at(end: Endpoint): readonly ObservedStation[] {
    return this.byEnd.get(endpointKey(end)) ?? [];
  }

  /** Takes all that the databases name. */
  setNamed(named: readonly NamedStation[], now: number): void {
    const stations = named.map((one) => ({ ...one, firstSeen: this.byId.get(one.id)?.firstSeen ?? now }));
    const changed = replaceAll(this.byId, new Map(stations.map((one) => [one.id, one])));
    this.byEnd = new Map();
    for (const one of this.byId.values()) this.byEnd.set(endpointKey(one), [...this.at(one), one]);
    for (const id of changed) this.tell('observed station', id);
  }
}
