/** Which ports are tunnels. OpenFlow does not tell, so only the database of a known host can. */
import { dpidOf, interfacesOf } from '../../../controller/hosts/bridges.ts';
import type { Endpoint } from '../../../fabric/network.ts';
import type { Graph } from '../../../ovsdb/graph.ts';
import { pairsOf } from '../../../ovsdb/schema.ts';
import type { State } from '../../state.ts';

/** By datapath ID, then by port number: the tunnel's type, such as `vxlan`. */
type Tunnels = ReadonlyMap<string, Readonly<Record<number, string>>>;

const read = new WeakMap<State['hosts'], { list: unknown; version: number; tunnels: Tunnels }>();

/** Open vSwitch wants a `remote_ip` of every type of tunnel. */
function tunnelsIn(graph: Graph): [string, Record<number, string>][] {
  return graph.rowsOf('Bridge').map((bridge) => {
    const ports = interfacesOf(graph, bridge)
      .filter(({ row }) => row.type && pairsOf(row.options).some(([option]) => option === 'remote_ip'))
      .map(({ row }) => [row.ofport, row.type]);
    return [dpidOf(bridge) ?? '', Object.fromEntries(ports)];
  });
}

/** The same map for as long as no host changes. */
export function tunnelPorts({ hosts }: Pick<State, 'hosts'>): Tunnels {
  const [list, last] = [hosts.list(), read.get(hosts)];
  if (last?.list === list && last.version === hosts.version) return last.tunnels;
  const tunnels = new Map(list.flatMap(({ link: { graph } }) => (graph ? tunnelsIn(graph) : [])));
  read.set(hosts, { list, version: hosts.version, tunnels });
  return tunnels;
}

/** One known end is enough: what answers a tunnel is a tunnel. */
export function tunnelBetween(state: Pick<State, 'hosts'>, ...ends: Endpoint[]): string | undefined {
  const tunnels = tunnelPorts(state);
  return ends.map(({ dpid, port }) => tunnels.get(dpid)?.[port]).find(Boolean);
}
