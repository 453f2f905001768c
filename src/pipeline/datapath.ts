/** What the evaluator needs to know of a switch. */
import { type FragmentMode, PORT_CONFIG, PORT_STATE, type PortDescription } from '../openflow/messages.ts';
import type { Flow, Group } from '../openflow/model.ts';
import { FlowTable } from './flow-table.ts';
import type { Packet } from './packet.ts';
import type { Rule } from './trace.ts';

export type PortCondition = Pick<PortDescription, 'config' | 'state'>;

/** Open vSwitch copies what comes in by a source or leaves by a destination, at most once for each packet. */
export interface Mirror {
  /** Its config path. */
  readonly path: string;
  readonly sources: ReadonlySet<number> | 'all';
  readonly destinations: ReadonlySet<number> | 'all';
  /** Only frames on these VLANs, where 0 is untagged. Without it, all frames. */
  readonly vlans?: readonly number[];
  /** The port that takes the copies as they are. Without it, Weft cannot tell where they go, or in what form. */
  readonly output?: number;
  /** The ports that it sends to. Nothing that comes in by them is taken. */
  readonly reserved: readonly number[];
}

export interface PortVlans {
  readonly mode: string;
  readonly tag?: number;
  /** None stands for all. */
  readonly trunks: readonly number[];
}

/** One port to `NORMAL`. Only a bond has several members. */
export interface BridgePort {
  readonly members: readonly number[];
  readonly vlans: PortVlans;
  /** It takes a mirror's copies, and nothing else. */
  readonly isReserved: boolean;
}

export interface Bridging {
  /** By each member's number. */
  readonly ports: ReadonlyMap<number, BridgePort>;
  /** The port that the bridge is taken to have learned. Without one, it floods. */
  learned(mac: bigint, vlan: number, inPort: number): number | undefined;
}

export interface Datapath<R extends Rule = Rule> {
  readonly tables: ReadonlyMap<number, FlowTable<R>>;
  readonly groups: ReadonlyMap<number, { readonly group: Group }>;
  /** Without them, as for a bare dump, every port is taken to be up, and flooding cannot be judged. */
  readonly ports?: ReadonlyMap<number, PortCondition>;
  readonly fragments?: FragmentMode;
  /** Ports that are down, and are taken to send all the same. A bucket that watches one still finds it down. */
  readonly pluggedIn?: ReadonlySet<number>;
  readonly mirrors?: readonly Mirror[];
  /** No frame goes from one of these ports to another. */
  readonly protectedPorts?: ReadonlySet<number>;
  /** Ports that are up, but that BFD takes for dead. They send, but a bucket or a bundle passes them over. */
  readonly unanswered?: ReadonlySet<number>;
  /** What NORMAL goes by; `unknown` lets the evaluation go on after it, in doubt. */
  readonly bridging?: Bridging | 'unknown';
  /** A dump of flows may come without its groups, so a missing one is no drop. */
  readonly mayLackGroups?: boolean;
  /** Before OpenFlow 1.3, a packet that no rule matches goes to the controller. */
  readonly missToController?: boolean;
  /** The tables whose miss is set to do something else than the version's default. */
  readonly misses?: ReadonlyMap<number, 'controller' | 'continue' | 'drop'>;
  /** From this table on, rules only count packets and report them, so a proof need not look at them. */
  readonly reportsFrom?: number;
  /** How many of the packet's `count` copies a meter lets pass. Without it, all of them. */
  police?(meter: number, packet: Packet): number;
  /** Which ports NORMAL sends the packet to. Without it or `bridging`, NORMAL cannot be judged. */
  normal?(packet: Packet): readonly number[];
}

export function isUp({ config, state }: PortCondition): boolean {
  return !(config & PORT_CONFIG.down) && !(state & PORT_STATE.link_down);
}

/** A datapath that holds just these flows and groups. */
export function datapathOf(flows: Iterable<Flow>, groups: readonly Group[] = []): Datapath {
  const tables = new Map<number, FlowTable>();
  for (const flow of flows) {
    const table = tables.get(flow.table) ?? new FlowTable();
    table.set({ flow });
    tables.set(flow.table, table);
  }
  return { tables, groups: new Map(groups.map((group) => [group.id, { group }])) };
}
