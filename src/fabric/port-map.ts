import type { Dpid } from '../openflow/model.ts';
import type { Endpoint } from './network.ts';
import type { Mapping } from './tenant.ts';

/** All tenants' mappings, by switch and port. */
export class PortMap {
  private readonly switches = new Map<Dpid, Map<number, Mapping[]>>();

  /** The edge switches: those with a mapped port. */
  edges(): Iterable<Dpid> {
    return this.switches.keys();
  }

  isEdge(dpid: Dpid): boolean {
    return this.switches.has(dpid);
  }

  portsOf(dpid: Dpid): Iterable<number> {
    return this.switches.get(dpid)?.keys() ?? [];
  }

  at({ dpid, port }: Endpoint): readonly Mapping[] {
    return this.switches.get(dpid)?.get(port) ?? [];
  }

  find(endpoint: Endpoint, vlan: number): Mapping | undefined {
    return this.at(endpoint).find((mapping) => mapping.vlan === vlan);
  }

  add(mapping: Mapping): void {
    const ports = this.switches.get(mapping.dpid) ?? new Map();
    this.switches.set(mapping.dpid, ports.set(mapping.port, [...this.at(mapping), mapping]));
  }

  remove(mapping: Mapping): void {
    const ports = this.switches.get(mapping.dpid);
    const left = this.at(mapping).filter((other) => other !== mapping);
    if (left.length > 0) ports?.set(mapping.port, left);
    else ports?.delete(mapping.port);
    if (ports?.size === 0) this.switches.delete(mapping.dpid);
  }
}
