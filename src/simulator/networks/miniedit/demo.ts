/** A drawn network as a demo: its own hosts, who reach each other as they would on Mininet's learning switches. */
import { networkOf, prefixOf } from '../../../config/prefix.ts';
import { add, type Demo, type DemoJob } from '../../demo.ts';
import type { End, StationPlan } from '../../plan.ts';
import { connectedParts } from '../graph.ts';
import { distinctNames } from '../labels.ts';
import { namingJob, streamsOf } from '../populate.ts';
import type { DrawnNetwork } from './network.ts';

/** A station has one address, so `h1` on VLAN 100 is one more on the same port, `h1.100`. */
function stationsOf({ stations }: DrawnNetwork): StationPlan[] {
  const untagged = stations.map(({ vlanInterfaces: _, ...station }) => station);
  const tagged = stations.flatMap(({ name, dpid, port, mac, vlanInterfaces = [] }) =>
    vlanInterfaces.map((one) => ({ name: `${name}.${one.vlan}`, dpid, port, mac, ...one })),
  );
  const all = [...untagged, ...tagged];
  const names = distinctNames(all.map(({ name }) => name));
  return all.map((station, index) => ({ ...station, name: names[index] ?? station.name }));
}

/** Those between which traffic can flow: in one connected part, VLAN and subnet. */
function neighbours({ switches, links }: DrawnNetwork, stations: readonly StationPlan[]): StationPlan[][] {
  const indexes = new Map(switches.map(({ dpid }, index) => [dpid, index]));
  const nodeOf = ({ dpid }: End): number => indexes.get(dpid) ?? 0;
  const parts = connectedParts({ nodes: switches, edges: links.map(({ a, b }) => [nodeOf(a), nodeOf(b)]) });
  const partOf = new Map(parts.flatMap((nodes, part) => nodes.map((node) => [node, part])));
  const groups = new Map<string, StationPlan[]>();
  for (const station of stations) {
    const prefix = prefixOf(station.address);
    const key = [partOf.get(nodeOf(station)), station.vlan, networkOf(prefix), prefix.length].join();
    groups.set(key, [...(groups.get(key) ?? []), station]);
  }
  return [...groups.values()];
}

function tenantJob(stations: readonly StationPlan[]): DemoJob {
  const vlans = [...new Set(stations.flatMap(({ vlan }) => vlan ?? []))];
  const value = {
    'vbridge:hosts': { 'vlanmap:untagged': { free_ports_only: true } },
    ...Object.fromEntries(vlans.map((vlan) => [`vbridge:vlan${vlan}`, { [`vlanmap:vlan${vlan}`]: { vlan } }])),
  };
  return { description: 'Add tenant lan', edits: [add('vtn:lan', value)] };
}

export function demoOfDrawing(network: DrawnNetwork): Demo {
  const { switches, links } = network;
  const stations = stationsOf(network);
  const streams = streamsOf(neighbours(network, stations).map((group) => ({ stations: group })));
  return { plan: { switches, links, stations, streams }, jobs: [namingJob(switches), tenantJob(stations)] };
}
