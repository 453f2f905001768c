/** Each host's bridges as one block, and the blocks arranged by the links between the hosts. */
import { groupBy } from '../../ui/groupBy.ts';
import {
  distances,
  type Graph,
  graphOf,
  linkCount,
  neighboursOf,
  type Point,
  type Positions,
  SPACING,
  subgraph,
} from './graph.ts';
import { boxOf, sideBySide } from './pack.ts';

type Draw = (graph: Graph) => Positions;

/** Between the outermost bridges of two hosts: room for their frames, and for stations. */
const GAP = { x: 1.6 * SPACING, y: 2 * SPACING };
const MOST_IN_A_ROW = 4;
export const MOST_IN_A_CIRCLE = 8;

/** The bridge with the most links to other hosts comes first, then those that it leads to, then the rest. */
function block(whole: Graph, members: readonly string[], draw: Draw): Positions {
  const inside = new Set(members);
  const graph = subgraph(whole, (node) => inside.has(node));
  if (members.length > MOST_IN_A_ROW) return draw(graph);
  const outward = (node: string): number => neighboursOf(whole, node).length - neighboursOf(graph, node).length;
  const sorted = members.toSorted((a, b) => outward(b) - outward(a));
  const row = new Set(sorted.flatMap((node) => [...distances(graph, [node]).keys()]));
  return new Map([...row].map((node, index) => [node, { x: SPACING * index, y: 0 }]));
}

/** Level at the bottom, so that three stand as a triangle and four as a square. */
function circle(nodes: readonly string[]): Positions {
  return new Map(
    nodes.map((node, index) => {
      const angle = (2 * Math.PI * (index - (nodes.length % 2 ? 0 : 0.5))) / nodes.length;
      return [node, { x: Math.round(SPACING * Math.sin(angle)), y: Math.round(-SPACING * Math.cos(angle)) }];
    }),
  );
}

/** Widens and heightens a picture of points until no two blocks of this pitch meet. */
function spread(centres: Positions, pitch: Point): Positions {
  const points = [...centres.values()];
  const eachGap = (visit: (dx: number, dy: number) => void): void => {
    for (const a of points) for (const b of points) if (a !== b) visit(Math.abs(a.x - b.x), Math.abs(a.y - b.y));
  };
  const scale = { x: 1, y: 1 };
  eachGap((dx, dy) => {
    if (dy > dx) scale.y = Math.max(scale.y, pitch.y / dy);
  });
  eachGap((dx, dy) => {
    if (dx >= dy && dx > 0 && dy * scale.y < pitch.y) scale.x = Math.max(scale.x, pitch.x / dx);
  });
  return new Map(Array.from(centres, ([node, { x, y }]) => [node, { x: x * scale.x, y: y * scale.y }]));
}

/** `frameOf` has the switches that are framed; each other is a block of its own. `draw` knows nothing of hosts. */
export function byHost(graph: Graph, frameOf: ReadonlyMap<string, string>, draw: Draw): Positions {
  const home = (node: string): string => frameOf.get(node) ?? node;
  const groups = groupBy([...graph.keys()], home);
  const blocks = new Map(Array.from(groups, ([name, members]) => [name, block(graph, members, draw)]));
  const between = graphOf(
    [...groups.keys()],
    [...graph].flatMap(([node, others]) => others.map((other) => [home(node), home(other)] as const)),
  );
  const [{ size }, links] = [between, linkCount(between)];
  // Where most hosts are linked to most, no order is better than that of their names.
  const meshed = links >= (size * (size - 1)) / 3;
  if (links === 0 || (meshed && size > MOST_IN_A_CIRCLE)) return sideBySide([...blocks.values()], GAP, 8 * SPACING);

  const boxes = Array.from(blocks.values(), (picture) => boxOf(picture.values()));
  const centres = spread(meshed ? circle([...between.keys()]) : draw(between), {
    x: GAP.x + Math.max(...boxes.map(({ left, right }) => right - left)),
    y: GAP.y + Math.max(...boxes.map(({ top, bottom }) => bottom - top)),
  });
  const whole = boxOf(centres.values());
  return new Map(
    [...centres].flatMap(([name, centre]) => {
      const picture: Positions = blocks.get(name) ?? new Map();
      const { left, right, top, bottom } = boxOf(picture.values());
      // A block's first bridge faces the middle, where its links lead.
      const way = centre.x < (whole.left + whole.right) / 2 - 1 ? -1 : 1;
      return Array.from(picture, ([node, { x, y }]): [string, Point] => [
        node,
        { x: centre.x + way * (x - (left + right) / 2), y: centre.y + y - (top + bottom) / 2 },
      ]);
    }),
  );
}
