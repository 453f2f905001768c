import type { Dpid } from '../openflow/model.ts';
import type { Endpoint } from './network.ts';
import type { Attachment } from './tenant/model.ts';

/** All tenants' attachments, by switch and port. */
export class PortMap {
  private readonly switches = new Map<Dpid, Map<number, Attachment[]>>();

  constructor(original?: PortMap) {
    for (const [dpid, ports] of original?.switches ?? []) this.switches.set(dpid, new Map(ports));
  }

  /** The edge switches: those with a mapped port. */
  edges(): Iterable<Dpid> {
    return this.switches.keys();
  }

  isEdge(dpid: Dpid): boolean {
    return this.switches.has(dpid);
  }

  portsOf(dpid: Dpid): number[] {
    return [...(this.switches.get(dpid)?.keys() ?? [])].sort((a, b) => a - b);
  }

  at({ dpid, port }: Endpoint): readonly Attachment[] {
    return this.switches.get(dpid)?.get(port) ?? [];
  }

  find(end: Endpoint, vlan: number): Attachment | undefined {
    return this.at(end).find((attachment) => attachment.vlan === vlan);
  }

  add(attachment: Attachment): void {
    for (const end of attachment.members) this.put(end, [...this.at(end), attachment]);
  }

  remove(attachment: Attachment): void {
    for (const end of attachment.members)
      this.put(
        end,
        this.at(end).filter((other) => other !== attachment),
      );
  }

  private put({ dpid, port }: Endpoint, attachments: Attachment[]): void {
    const ports = this.switches.get(dpid) ?? new Map();
    if (attachments.length > 0) ports.set(port, attachments);
    else ports.delete(port);
    if (ports.size > 0) this.switches.set(dpid, ports);
    else this.switches.delete(dpid);
  }
}
