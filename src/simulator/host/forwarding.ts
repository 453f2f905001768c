/** What a bridge's rows do to packets beside its flows: VLANs, protected ports, policing, mirrors and sampling. */
import { hostRowsOf } from '../../controller/inventory/host-rows.ts';
import { FIELDS } from '../../openflow/fields.ts';
import type { Entry, Graph } from '../../ovsdb/graph.ts';
import { atomsOf } from '../../ovsdb/schema.ts';
import { type BridgePort, type Bridging, type Packet, type Trace, walk } from '../../pipeline/index.ts';
import type { BridgeSettings } from '../switch/dataplane.ts';
import { MacTable } from '../switch/learning.ts';
import { Tally } from '../switch/tally.ts';
import type { Interface } from './interface.ts';
import type { Machine } from './machine.ts';
import { Mirror } from './mirror.ts';
import { SflowAgent } from './sflow.ts';

export class Forwarding implements BridgeSettings {
  readonly macs = new MacTable();
  protectedPorts = new Set<number>();
  /** By UUID. */
  mirrors = new Map<string, Mirror>();
  sflow: SflowAgent | undefined;
  private ports = new Map<number, BridgePort>();
  private floodedVlans = new Set<number>();

  constructor(
    private readonly machine: Machine,
    private readonly interfaces: ReadonlyMap<number, Interface>,
    private readonly subAgent: number,
  ) {}

  get bridging(): Bridging {
    return { ports: this.ports, learned: (mac, vlan) => this.macs.portOf(mac, vlan, this.machine.site.clock.now()) };
  }

  get unanswered(): ReadonlySet<number> {
    return new Set([...this.interfaces].flatMap(([number, { bfd }]) => (bfd?.forwarding === false ? number : [])));
  }

  /** The interfaces' rows must have their port numbers. */
  configure(graph: Graph, bridge: Entry): void {
    const read = [
      ...(hostRowsOf(graph)
        .bridges.find(({ name }) => name === bridge.row.name)
        ?.ports.values() ?? []),
    ];
    const byName = new Map<string, BridgePort>();
    for (const { portName, port, vlans, mirrored } of read)
      byName.set(portName, { members: [...(byName.get(portName)?.members ?? []), port], vlans, isReserved: mirrored });
    const before = this.ports;
    this.ports = new Map([...byName.values()].flatMap((one) => one.members.map((number) => [number, one])));
    this.protectedPorts = new Set(read.flatMap((one) => (one.protected ? one.port : [])));
    this.floodedVlans = new Set(atomsOf(bridge.row.flood_vlans).map(Number));
    const hasChanged = (port: number): boolean =>
      JSON.stringify(before.get(port)) !== JSON.stringify(this.ports.get(port));
    this.macs.forget(({ port, vlan }) => hasChanged(port) || this.floodedVlans.has(vlan));
    const mirrors = graph.membersOf(bridge, 'mirrors').map((entry) => {
      const sent = this.mirrors.get(entry.uuid)?.sent ?? new Tally(this.machine.site.clock.now());
      return [entry.uuid, new Mirror(graph, entry, bridge, sent)] as const;
    });
    this.mirrors = new Map(mirrors);
    const [sflow] = graph.membersOf(bridge, 'sflow');
    this.sflow = sflow && (this.sflow ?? new SflowAgent(this.machine, this.subAgent));
    if (sflow) this.sflow?.configure(sflow.row);
  }

  handle(arriving: Packet, run: (packet: Packet) => Trace): Trace['outputs'] {
    const { inPort } = arriving;
    const input = this.interfaces.get(inPort);
    const packet = input ? input.admit(arriving) : arriving;
    if (!packet || this.ports.get(inPort)?.isReserved) return [];
    const { steps, outputs: all } = run(packet);
    if (input) this.learn(packet, steps);
    const outputs = all.filter((one) => one.type !== 'output' || this.interfaces.get(one.port)?.fits(one.packet));
    const departures = outputs.filter((one) => one.type === 'output');
    // What crosses a patch is one packet to the datapath, which has sampled it already.
    if (this.sflow && input && input.type !== 'patch') {
      const ifindexes = departures.map(({ port }) => this.interfaces.get(port)?.ifindex ?? 0);
      this.sflow.sample(packet, input, ifindexes, Number(departures[0]?.packet.read(FIELDS.dl_vlan) ?? 0));
    }
    const isUp = (port: number): boolean => this.interfaces.get(port)?.isUp ?? false;
    const copies = [...this.mirrors.values()].flatMap((mirror) =>
      mirror.copies({ port: inPort, packet }, departures, this.ports, isUp),
    );
    return [...outputs, ...copies];
  }

  private learn(packet: Packet, steps: Trace['steps']): void {
    walk(steps, (step) => {
      const vlan = step.type === 'action' ? step.way?.vlan : undefined;
      if (vlan === undefined || this.floodedVlans.has(vlan)) return;
      const seenAt = this.machine.site.clock.now();
      this.macs.learn({ mac: packet.read(FIELDS.eth_src), vlan, port: packet.inPort, seenAt });
    });
  }
}
