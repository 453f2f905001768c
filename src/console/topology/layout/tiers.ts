/** Leaf-spine fabrics, fat trees and campus trees: rows by distance from the edge, the edge at the bottom. */
import { groupBy } from '../../ui/groupBy.ts';
import { distances, type Graph, linkCount, neighboursOf, type Point, type Positions, SPACING } from './graph.ts';

const MOST_TIERS = 5;
const TIER_HEIGHT = 165;
/** A longer row of leaves would be too small to read, so it wraps, with room for stations in between. */
const LONGEST_ROW = 12;
const WRAP_HEIGHT = 215;

/** A leaf without stations is still a leaf: it has the same neighbours as one that has some. */
function withTwins(graph: Graph, leaves: readonly string[]): string[] {
  const wiring = (node: string): string => neighboursOf(graph, node).join();
  const known = new Set(leaves.map(wiring));
  return [...graph.keys()].filter((node) => known.has(wiring(node)));
}

/** The rows from the edge upward, if the graph is a fabric when seen from these leaves. */
function rowsFrom(graph: Graph, leaves: readonly string[]): string[][] | undefined {
  const tiers = distances(graph, leaves);
  const tierOf = (node: string): number => tiers.get(node) ?? 0;
  const linksTo = (node: string, tier: number): number =>
    neighboursOf(graph, node).filter((other) => tierOf(other) === tier).length;
  const nodes = [...graph.keys()];
  const upper = nodes.filter((node) => tierOf(node) > 0);
  const gathering = upper.filter((node) => linksTo(node, tierOf(node) - 1) >= 2);
  const sideways = nodes.reduce((sum, node) => sum + linksTo(node, tierOf(node)), 0) / 2;
  const rows = [...groupBy(nodes, tierOf)].sort(([a], [b]) => a - b).map(([, row]) => row);
  const isFabric = gathering.length >= 0.75 * upper.length && sideways <= linkCount(graph) / 4;
  return isFabric && rows.length > 1 && rows.length <= MOST_TIERS ? rows : undefined;
}

/** From the top down, each switch goes below its uplinks, which keeps a pod together. */
function place(graph: Graph, rows: readonly string[][]): Positions {
  const longest = Math.max(...rows.map((row) => row.length));
  const wraps = rows.length === 2 && longest > LONGEST_ROW && longest === rows[0]?.length;
  const columns = wraps
    ? Math.max(rows[1]?.length ?? 0, Math.ceil(longest / Math.ceil(Math.sqrt(longest / 3))))
    : longest;
  const width = columns * SPACING;
  const height = Math.max(TIER_HEIGHT, width / 3 / rows.length);
  const positions = new Map<string, Point>();
  rows.toReversed().forEach((row, depth) => {
    const pulled = row.map((node) => {
      const above = neighboursOf(graph, node).flatMap((other) => positions.get(other)?.x ?? []);
      return { node, pull: above.reduce((sum, x) => sum + x, 0) / (above.length || 1) };
    });
    const pods = groupBy(pulled, ({ node }) => podOf(graph, node, rows[rows.length - depth - 2]));
    const ordered = [...pods.values()].sort((a, b) => (a[0]?.pull ?? 0) - (b[0]?.pull ?? 0)).flat();
    ordered.forEach(({ node }, index) => {
      const x = (((index % columns) + 0.5) * width) / Math.min(columns, row.length);
      positions.set(node, { x, y: depth * height + Math.floor(index / columns) * WRAP_HEIGHT });
    });
  });
  return positions;
}

/** Switches that serve the same ones below are a pod. */
function podOf(graph: Graph, node: string, rowBelow: readonly string[] = []): string {
  return neighboursOf(graph, node).find((other) => rowBelow.includes(other)) ?? node;
}

/** The edge is where the stations are. */
export function tiersFromStations(graph: Graph, edge: ReadonlySet<string>): Positions | undefined {
  const rows = rowsFrom(
    graph,
    withTwins(
      graph,
      [...graph.keys()].filter((node) => edge.has(node)),
    ),
  );
  // More switches above than below: stations on a spine, or on two far sides of something that is no fabric.
  return rows?.every((row) => row.length <= (rows[0]?.length ?? 0)) ? place(graph, rows) : undefined;
}

/** The edge is the switches with the fewest links. */
export function tiersFromWiring(graph: Graph): Positions | undefined {
  const degrees = [...new Set([...graph.values()].map((others) => others.length))].sort((a, b) => a - b);
  for (const most of degrees.slice(0, 2)) {
    const rows = rowsFrom(
      graph,
      [...graph.keys()].filter((node) => neighboursOf(graph, node).length <= most),
    );
    if (rows) return place(graph, rows);
  }
  return undefined;
}
