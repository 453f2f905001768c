/** Puts a few tenants on a network that is known only as a graph. */
import type { Demo } from '../demo.ts';
import { type Graph, times } from './graph.ts';
import { type Population, populate } from './populate.ts';

const TENANTS = ['red', 'blue', 'green'];
const STATIONS_OF_A_TENANT = 4;
const SPARE_STATIONS = 2;

/** The nodes of the largest connected part, in the order of a breadth-first walk. */
function largestPart({ nodes, edges }: Graph): number[] {
  const neighbours = nodes.map((): number[] => []);
  for (const [a, b] of edges) {
    neighbours[a]?.push(b);
    neighbours[b]?.push(a);
  }
  const seen = new Set<number>();
  let largest: number[] = [];
  for (const start of nodes.keys()) {
    if (seen.has(start)) continue;
    const part = new Set([start]);
    for (const node of part) {
      seen.add(node);
      for (const next of neighbours[node] ?? []) part.add(next);
    }
    if (part.size > largest.length) largest = [...part];
  }
  return largest;
}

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
  return populate(graph, scatter(largestPart(graph), STATIONS_OF_A_TENANT));
}
