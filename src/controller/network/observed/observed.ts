/**
 * What Weft knows of the network from databases and samples, without a probe or a rule of its own. The compiler never
 * reads it, and none of it is stored.
 */
import { type Endpoint, endpointKey } from '../../../fabric/network.ts';
import type { Dpid } from '../../../openflow/model.ts';
import type { ChangeListener } from '../changes.ts';
import type { HostAddress, HostBridge, HostPort } from './bridges.ts';
import type { ObservedDataflow } from './dataflows.ts';
import type { ObservedLink } from './links.ts';
import { replaceAll } from './replacing.ts';
import { ObservedStations } from './stations.ts';

export class Observed {
  readonly bridges = new Map<Dpid, HostBridge>();
  /** None has a port of a link that probes have found. */
  readonly links = new Map<string, ObservedLink>();
  readonly stations: ObservedStations;
  readonly dataflows = new Map<string, ObservedDataflow>();
  /** By address. */
  addresses: ReadonlyMap<string, HostAddress> = new Map();
  /** Rises with every change of a bridge or a link. */
  version = 0;
  private linkByEnd = new Map<string, ObservedLink>();

  constructor(readonly tell: ChangeListener) {
    this.stations = new ObservedStations(tell);
  }

  portAt({ dpid, port }: Endpoint): HostPort | undefined {
    return this.bridges.get(dpid)?.ports.get(port);
  }

  linkAt(end: Endpoint): ObservedLink | undefined {
    return this.linkByEnd.get(endpointKey(end));
  }

  setWiring(bridges: readonly HostBridge[], links: readonly ObservedLink[], addresses: Observed['addresses']): void {
    const aged = links.map((link) => {
      const old = this.links.get(link.id);
      return old?.up === link.up ? { ...link, since: old.since } : link;
    });
    const dpids = replaceAll(this.bridges, new Map(bridges.map((bridge) => [bridge.dpid, bridge])));
    const before = new Map(this.links);
    const ids = replaceAll(this.links, new Map(aged.map((link) => [link.id, link])));
    this.addresses = addresses;
    if (dpids.length + ids.length === 0) return;
    this.version++;
    this.linkByEnd = new Map(
      [...this.links.values()].flatMap((link) => [link.a, link.b].map((end) => [endpointKey(end), link] as const)),
    );
    // A tunnel without a link shows as its bridge's uplink.
    const ends = ids
      .flatMap((id) => this.links.get(id) ?? before.get(id) ?? [])
      .flatMap(({ a, b }) => [a.dpid, b.dpid]);
    for (const dpid of new Set([...dpids, ...ends])) this.tell('bridge', dpid);
    for (const id of ids) this.tell('observed link', id);
  }
}
