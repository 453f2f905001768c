/** What the layouts work on: switches and who neighbours whom. Parallel links and loops play no part. */

export interface Point {
  readonly x: number;
  readonly y: number;
}

export type Positions = ReadonlyMap<string, Point>;

/** Neighbours by switch, in the order in which switches are best read. */
export type Graph = ReadonlyMap<string, readonly string[]>;

/** Between the centres of switches side by side: room for a name and a column of stations. */
export const SPACING = 128;

export function graphOf(nodes: readonly string[], links: readonly (readonly [string, string])[]): Graph {
  const neighbours = new Map(nodes.map((node) => [node, new Set<string>()]));
  for (const [a, b] of links) {
    if (a === b || !neighbours.has(a) || !neighbours.has(b)) continue;
    neighbours.get(a)?.add(b);
    neighbours.get(b)?.add(a);
  }
  const rank = new Map(nodes.map((node, index) => [node, index]));
  const byRank = (a: string, b: string): number => (rank.get(a) ?? 0) - (rank.get(b) ?? 0);
  return new Map([...neighbours].map(([node, others]) => [node, [...others].sort(byRank)]));
}

export function neighboursOf(graph: Graph, node: string): readonly string[] {
  return graph.get(node) ?? [];
}

export function subgraph(graph: Graph, keep: (node: string) => boolean): Graph {
  return new Map([...graph].filter(([node]) => keep(node)).map(([node, others]) => [node, others.filter(keep)]));
}

export function linkCount(graph: Graph): number {
  return [...graph.values()].reduce((sum, others) => sum + others.length, 0) / 2;
}

/** Hops from the nearest source, for each switch that can be reached. */
export function distances(graph: Graph, sources: Iterable<string>): Map<string, number> {
  const hops = new Map([...sources].map((source) => [source, 0]));
  for (const [node, distance] of hops) {
    for (const other of neighboursOf(graph, node)) if (!hops.has(other)) hops.set(other, distance + 1);
  }
  return hops;
}

export function components(graph: Graph): Graph[] {
  const seen = new Set<string>();
  const found: Graph[] = [];
  for (const node of graph.keys()) {
    if (seen.has(node)) continue;
    const reached = distances(graph, [node]);
    for (const member of reached.keys()) seen.add(member);
    found.push(subgraph(graph, (member) => reached.has(member)));
  }
  return found;
}
