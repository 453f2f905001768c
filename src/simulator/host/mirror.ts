/** A row of `Mirror`, at work. A copy is on the VLAN that the selected port would give the frame. */
import { portNumberOf } from '../../controller/hosts/mirrors.ts';
import { FIELDS } from '../../openflow/fields.ts';
import type { Entry, Graph } from '../../ovsdb/graph.ts';
import { atomsOf } from '../../ovsdb/schema.ts';
import { type BridgePort, carries, leaving, type Output, type Packet, vlanOn } from '../../pipeline/index.ts';
import type { Tally } from '../switch/tally.ts';

/** A frame at a port. */
export interface Passage {
  readonly port: number;
  readonly packet: Packet;
}

export class Mirror {
  private readonly sources: ReadonlySet<number>;
  private readonly destinations: ReadonlySet<number>;
  private readonly outputs: ReadonlySet<number>;

  constructor(
    graph: Graph,
    private readonly entry: Entry,
    bridge: Entry,
    readonly sent: Tally,
  ) {
    const numbersIn = (column: string): Set<number> => {
      const ports = graph.membersOf(entry, column).filter(({ uuid }) => atomsOf(bridge.row.ports).includes(uuid));
      return new Set(
        ports.flatMap((port) => graph.membersOf(port, 'interfaces').flatMap((one) => portNumberOf(one) ?? [])),
      );
    };
    this.sources = numbersIn('select_src_port');
    this.destinations = numbersIn('select_dst_port');
    this.outputs = numbersIn('output_port');
  }

  /** It copies a packet once, where it first sees it, and of a burst only one frame. */
  copies(
    arrival: Passage,
    departures: readonly Passage[],
    ports: ReadonlyMap<number, BridgePort>,
    isUp: (port: number) => boolean,
  ): Output[] {
    const { select_all, select_vlan, output_port, output_vlan, snaplen } = this.entry.row;
    const selected = [
      ...(select_all || this.sources.has(arrival.port) ? [arrival] : []),
      ...departures.filter(({ port }) => select_all || this.destinations.has(port)),
    ];
    for (const { port, packet } of selected) {
      const seenAt = ports.get(port);
      const vlan = seenAt && vlanOn(seenAt.vlans, Number(packet.read(FIELDS.dl_vlan)));
      if (vlan === undefined || (select_vlan && !atomsOf(select_vlan).includes(vlan))) continue;
      const onVlan = output_port === undefined && output_vlan !== undefined ? Number(output_vlan) : undefined;
      const takes = ({ members, vlans, isReserved }: BridgePort): boolean =>
        onVlan === undefined
          ? members.some((member) => this.outputs.has(member))
          : onVlan !== vlan && !isReserved && carries(vlans, onVlan);
      const copies = [...new Set(ports.values())].filter(takes).flatMap(({ members, vlans }): Output | [] => {
        const [number, whole] = [members.find(isUp), leaving(packet.withCount(1), vlans, onVlan ?? vlan)];
        const copy = snaplen === undefined ? whole : whole.truncated(Number(snaplen));
        return number === undefined ? [] : { type: 'output', port: number, packet: copy };
      });
      this.sent.add(1, packet.bytes.length);
      return copies;
    }
    return [];
  }
}
