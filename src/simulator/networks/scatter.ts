/** Puts a few tenants on a network that is known only as a graph. */
import type { Demo } from '../demo.ts';
import { connectedParts, type Graph, times } from './graph.ts';
import { type Population, populate } from './populate.ts';

const TENANTS = ['red', 'blue', 'green'];
const STATIONS_OF_A_TENANT = 4;
const SPARE_STATIONS = 2;

/** Spreads the stations of each tenant evenly over these nodes. */
export function scatter(nodes: readonly number[], stationsOfATenant: number): Population {
  const groups = TENANTS.length + 1;
  const spread = (count: number, group: number): number[] =>
    times(count, (index) => nodes[Math.floor(((index + group / groups) * nodes.length) / count)] ?? 0);
  return {
    tenants: TENANTS.map((name, group) => ({ name, nodes: spread(stationsOfATenant, group) })),
    spare: spread(SPARE_STATIONS, TENANTS.length),
  };
}

/** All stations are in one connected part, so that all their traffic can flow. */
export function demoOfGraph(graph: Graph): Demo {
  const largest = connectedParts(graph).reduce((most, part) => (part.length > most.length ? part : most), []);
  return populate(graph, scatter(largest, STATIONS_OF_A_TENANT));
}
