/** Stations that are in none of Weft's tenants. */
import type { Prefix } from '../../../config/prefix.ts';
import { type Endpoint, endpointKey } from '../../../fabric/network.ts';
import type { ChangeListener } from '../changes.ts';
import type { Estimate } from './dataflows.ts';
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

/** The collector keeps it up to date in place, and tells `sampled counters`. */
export interface Activity {
  readonly lastSeen: number;
  readonly sent: Readonly<Estimate>;
  readonly received: Readonly<Estimate>;
}

/** What samples say of a station. */
export interface SampledStation extends Pick<NamedStation, 'dpid' | 'port' | 'mac' | 'addresses' | 'vlan'> {
  /** It only adds to a station that a database names, and is nothing without that. */
  readonly adds: boolean;
  readonly activity: Activity;
}

export interface ObservedStation extends NamedStation {
  readonly firstSeen: number;
  /** None until its traffic has been sampled. */
  readonly activity?: Activity;
}

function merged(
  id: string,
  named?: NamedStation,
  sampled?: SampledStation,
): Omit<ObservedStation, 'firstSeen'> | undefined {
  if (!sampled) return named;
  const { adds, ...seen } = sampled;
  if (!named) return adds ? undefined : { id, ...seen, sources: ['sflow'] };
  return {
    ...named,
    mac: named.mac || seen.mac,
    addresses: [...new Set([...named.addresses, ...seen.addresses])],
    sources: [...named.sources, 'sflow'],
    activity: seen.activity,
  };
}

export class ObservedStations {
  readonly byId = new Map<string, ObservedStation>();
  /** As the databases alone tell them. */
  readonly named = new Map<string, NamedStation>();
  /** Rises with every change of those. */
  namedVersion = 0;
  private readonly sampled = new Map<string, SampledStation>();
  private readonly byEnd = new Map<string, readonly ObservedStation[]>();

  constructor(private readonly tell: ChangeListener) {}

  at(end: Endpoint): readonly ObservedStation[] {
    return this.byEnd.get(endpointKey(end)) ?? [];
  }

  /** Takes all that the databases name. */
  setNamed(named: readonly NamedStation[], now: number): void {
    const changed = replaceAll(this.named, new Map(named.map((one) => [one.id, one])));
    if (changed.length > 0) this.namedVersion++;
    for (const id of changed) this.renew(id, now);
  }

  setSampled(id: string, sampled: SampledStation | undefined, now: number): void {
    if (sampled) this.sampled.set(id, sampled);
    else if (!this.sampled.delete(id)) return;
    this.renew(id, now);
  }

  private renew(id: string, now: number): void {
    const old = this.byId.get(id);
    const facts = merged(id, this.named.get(id), this.sampled.get(id));
    const left = old && this.at(old).filter((one) => one !== old);
    if (old && left?.length) this.byEnd.set(endpointKey(old), left);
    else if (old) this.byEnd.delete(endpointKey(old));
    if (facts) {
      const station = { ...facts, firstSeen: old?.firstSeen ?? now };
      this.byId.set(id, station);
      this.byEnd.set(endpointKey(station), [...this.at(station), station]);
    } else this.byId.delete(id);
    this.tell('observed station', id);
  }
}
