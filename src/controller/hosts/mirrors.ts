/** A bridge's mirrors, as the packet evaluator takes them. */

import { widenPort } from '../../openflow/match.ts';
import type { Dpid } from '../../openflow/model.ts';
import type { Entry, Graph } from '../../ovsdb/graph.ts';
import { atomsOf } from '../../ovsdb/schema.ts';
import type { Mirror } from '../../pipeline/index.ts';
import { isCaptureName } from '../switches/capture-ports.ts';
import { dpidOf } from './bridges.ts';
import { rowPath } from './locate.ts';

const NO_MIRRORS: readonly Mirror[] = [];

/** An interface's OpenFlow port number, if it has one. */
export function portNumberOf({ row }: Entry): number | undefined {
  return Number(row.ofport) > 0 ? widenPort(Number(row.ofport)) : undefined;
}

/** It takes frames of every VLAN, and leaves their tags alone. */
function isPlainTrunk({ row }: Entry): boolean {
  const mode = row.vlan_mode ?? (row.tag === undefined ? 'trunk' : 'access');
  return mode === 'trunk' && atomsOf(row.trunks).length === 0;
}

/** Open vSwitch passes over a port of another bridge. */
function ownPorts(graph: Graph, bridge: Entry, mirror: Entry, column: string): Entry[] {
  return graph.membersOf(mirror, column).filter(({ uuid }) => atomsOf(bridge.row.ports).includes(uuid));
}

/** The ports that its mirrors send to. Open vSwitch drops all that comes in by them. */
export function reservedPorts(graph: Graph, bridge: Entry): Entry[] {
  return graph.membersOf(bridge, 'mirrors').flatMap((mirror) => ownPorts(graph, bridge, mirror, 'output_port'));
}

/** Without those that copy nothing for want of an output, and those of packet captures, which send only to Weft. */
export function mirrorsOn(host: string, graph: Graph, bridge: Entry, numberOf = portNumberOf): Mirror[] {
  const numbersOf = (ports: readonly Entry[]): number[] =>
    ports.flatMap((port) => graph.membersOf(port, 'interfaces').flatMap((one) => numberOf(one) ?? []));
  const mirrors = graph.membersOf(bridge, 'mirrors').flatMap((mirror): Mirror | [] => {
    if (isCaptureName(String(mirror.row.name))) return [];
    const { select_all, select_vlan, output_port, output_vlan, snaplen } = mirror.row;
    const [outlet] = ownPorts(graph, bridge, mirror, 'output_port');
    if (output_port === undefined ? output_vlan === undefined : !outlet) return [];
    const sources = ownPorts(graph, bridge, mirror, 'select_src_port');
    const destinations = ownPorts(graph, bridge, mirror, 'select_dst_port');
    // A copy is on the VLAN that the selected port would give the frame, whatever the flows do.
    const keepsTags = (select_all ? graph.membersOf(bridge, 'ports') : [...sources, ...destinations]).every(
      isPlainTrunk,
    );
    const isWhole = keepsTags && outlet && isPlainTrunk(outlet) && snaplen === undefined;
    const [output] = isWhole && atomsOf(outlet.row.interfaces).length === 1 ? numbersOf([outlet]) : [];
    const vlans = keepsTags ? atomsOf(select_vlan).map(Number) : [];
    return {
      path: rowPath(host, graph, mirror),
      sources: select_all ? 'all' : new Set(numbersOf(sources)),
      destinations: select_all ? 'all' : new Set(numbersOf(destinations)),
      reserved: numbersOf(outlet ? [outlet] : []),
      ...(vlans.length > 0 && { vlans }),
      ...(output !== undefined && { output }),
    };
  });
  return mirrors.sort((a, b) => (a.path < b.path ? -1 : 1));
}

export function areSameMirrors(some: readonly Mirror[], others: readonly Mirror[]): boolean {
  const text = (mirrors: readonly Mirror[]): string =>
    JSON.stringify(mirrors, (_, value) => (value instanceof Set ? [...value].sort() : value));
  return text(some) === text(others);
}

type ByBridge = ReadonlyMap<Dpid, readonly Mirror[]>;

/** The mirrors of all hosts. A bridge's list is the same object for as long as it says the same. */
export class MirrorIndex {
  private byHost = new Map<string, { readonly graph: Graph; readonly bridges: ByBridge }>();
  private byBridge: ByBridge = new Map();

  of(dpid: Dpid): readonly Mirror[] {
    return this.byBridge.get(dpid) ?? NO_MIRRORS;
  }

  /** Reads only the databases that are new. */
  update(hosts: readonly { readonly name: string; readonly graph: Graph }[]): void {
    this.byHost = new Map(
      hosts.map(({ name, graph }) => {
        const known = this.byHost.get(name);
        return [name, known?.graph === graph ? known : { graph, bridges: this.read(name, graph) }];
      }),
    );
    this.byBridge = new Map([...this.byHost.values()].flatMap(({ bridges }) => [...bridges]));
  }

  private read(host: string, graph: Graph): ByBridge {
    const bridges = new Map<Dpid, readonly Mirror[]>();
    for (const bridge of graph.rowsOf('Bridge')) {
      const [dpid, mirrors] = [dpidOf(bridge), mirrorsOn(host, graph, bridge)];
      if (dpid && mirrors.length > 0)
        bridges.set(dpid, areSameMirrors(this.of(dpid), mirrors) ? this.of(dpid) : mirrors);
    }
    return bridges;
  }
}
