/** A network as nodes and edges, before it has ports. The Nth node gets datapath ID N. */
import { dpidOf, type End, type LinkPlan } from '../plan.ts';

export interface Location {
  readonly latitude: number;
  readonly longitude: number;
}

export interface GraphNode {
  readonly name: string;
  readonly domain?: string;
  readonly location?: Location;
}

/** Indexes of nodes. Edges may be parallel, or lead from a node to itself. */
export type Edge = readonly [number, number];

export interface Graph {
  readonly nodes: readonly GraphNode[];
  readonly edges: readonly Edge[];
}

/** Gives a node's next free port. */
export type PortDealer = (node: number) => End;

export function portDealer(firstPort: number): PortDealer {
  const next = new Map<number, number>();
  return (node) => {
    const port = next.get(node) ?? firstPort;
    next.set(node, port + 1);
    return { dpid: dpidOf(node + 1), port };
  };
}

export function linksOf(edges: readonly Edge[], deal: PortDealer): LinkPlan[] {
  return edges.map(([a, b]) => ({ a: deal(a), b: deal(b) }));
}

/** The nodes of each connected part, in the order of a breadth-first walk. */
export function connectedParts({ nodes, edges }: Graph): number[][] {
  const neighbours = nodes.map((): number[] => []);
  for (const [a, b] of edges) {
    neighbours[a]?.push(b);
    neighbours[b]?.push(a);
  }
  const seen = new Set<number>();
  const parts: number[][] = [];
  for (const start of nodes.keys()) {
    if (seen.has(start)) continue;
    const part = new Set([start]);
    for (const node of part) {
      seen.add(node);
      for (const next of neighbours[node] ?? []) part.add(next);
    }
    parts.push([...part]);
  }
  return parts;
}

export function times<T>(count: number, make: (index: number) => T): T[] {
  return Array.from({ length: count }, (_, index) => make(index));
}

export class GraphBuilder implements Graph {
  readonly nodes: GraphNode[] = [];
  readonly edges: Edge[] = [];

  /** Adds `stem1`, `stem2` and so on, and gives their indexes. */
  add(count: number, stem: string, domain?: string): number[] {
    return times(count, (index) => this.nodes.push({ name: `${stem}${index + 1}`, domain }) - 1);
  }

  /** Links each of the first to each of the second. */
  join(these: readonly number[], those: readonly number[]): void {
    for (const a of these) for (const b of those) this.edges.push([a, b]);
  }
}
