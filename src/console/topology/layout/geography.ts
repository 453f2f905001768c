/** Switches where they stand on the earth. */
import { distances, type Graph, neighboursOf, type Point, type Positions, SPACING } from './graph.ts';
import { boxOf } from './pack.ts';

export interface Location {
  readonly latitude: number;
  readonly longitude: number;
}

/** Mercator's projection puts the poles at infinity. */
const HIGHEST_LATITUDE = 80;
/** What a switch keeps to itself. */
const PLOT = { x: SPACING, y: 0.7 * SPACING };
/** The side of the map's area for each switch, at least and at most. */
const ROOM = { least: 1.3 * SPACING, most: 2.6 * SPACING };
const SMOOTHING_ROUNDS = 20;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

/** Mercator, cut open along the widest stretch without a switch, so that a network across the Pacific stays whole. */
function projected(locations: ReadonlyMap<string, Location>): Map<string, Point> {
  const meridians = Array.from(locations.values(), ({ longitude }) => longitude).sort((a, b) => a - b);
  const gaps = meridians.map((meridian, index) => meridian - (meridians.at(index - 1) ?? 0) + (index === 0 ? 360 : 0));
  const west = meridians[gaps.indexOf(Math.max(...gaps))] ?? 0;
  const radians = Math.PI / 180;
  return new Map(
    Array.from(locations, ([node, { latitude, longitude }]) => {
      const north = Math.max(-HIGHEST_LATITUDE, Math.min(HIGHEST_LATITUDE, latitude));
      return [node, { x: ((longitude - west + 360) % 360) * radians, y: -Math.asinh(Math.tan(north * radians)) }];
    }),
  );
}

/** Large enough for most switches to stand at their own places, and no larger. */
function scaleFor(points: readonly Point[], count: number): number {
  const nearest = points
    .map((a) => Math.min(...points.map((b) => Math.hypot(a.x - b.x, a.y - b.y) || Number.POSITIVE_INFINITY)))
    .sort((a, b) => a - b);
  const { left, right, top, bottom } = boxOf(points);
  const [long, short] = [Math.max(right - left, bottom - top), Math.min(right - left, bottom - top)];
  const side = Math.sqrt((long * Math.max(short, long / 3)) / count);
  const roomy = (1.2 * SPACING) / (nearest[nearest.length >> 1] ?? 1);
  return Math.max(ROOM.least / side, Math.min(ROOM.most / side, roomy));
}

/** Each switch without a location goes amid its neighbours. */
function withUnlocated(graph: Graph, located: Positions): Positions {
  const positions = new Map(located);
  const others = [...distances(graph, located.keys()).keys()].filter((node) => !located.has(node));
  for (let round = 0; round < SMOOTHING_ROUNDS; round++) {
    for (const node of others) {
      const around = neighboursOf(graph, node).flatMap((other) => positions.get(other) ?? []);
      const mean = (axis: keyof Point): number => around.reduce((sum, at) => sum + at[axis], 0) / around.length;
      positions.set(node, { x: mean('x'), y: mean('y') });
    }
  }
  return positions;
}

/** In the order given, each takes the first free spot on a spiral around its own place. */
function spreadOut(wanted: Positions): Positions {
  const cells = new Map<string, Point>();
  const cellAt = ({ x, y }: Point, right = 0, down = 0): string =>
    `${Math.floor(x / PLOT.x) + right} ${Math.floor(y / PLOT.y) + down}`;
  const isTaken = (spot: Point): boolean =>
    [0, -1, 1].some((right) =>
      [0, -1, 1].some((down) => {
        const other = cells.get(cellAt(spot, right, down));
        return other !== undefined && Math.abs(other.x - spot.x) < PLOT.x && Math.abs(other.y - spot.y) < PLOT.y;
      }),
    );
  return new Map(
    Array.from(wanted, ([node, { x, y }]) => {
      let spot = { x, y };
      for (let turn = 1; isTaken(spot); turn++) {
        const [radius, angle] = [(SPACING / 5) * Math.sqrt(turn), turn * GOLDEN_ANGLE];
        spot = { x: x + radius * Math.cos(angle), y: y + radius * Math.sin(angle) };
      }
      cells.set(cellAt(spot), spot);
      return [node, spot];
    }),
  );
}

/**
 * Declines unless a third of the switches have a location, in two places or more.
 * Leaves out those from which no link leads to a location.
 */
export function geography(graph: Graph, locations: ReadonlyMap<string, Location>): Positions | undefined {
  const points = projected(locations);
  const places = new Set(Array.from(points.values(), ({ x, y }) => `${x} ${y}`));
  if (places.size < 2 || locations.size < graph.size / 3) return undefined;
  const scale = scaleFor([...points.values()], graph.size);
  const hubsFirst = [...points].sort(([a], [b]) => neighboursOf(graph, b).length - neighboursOf(graph, a).length);
  const located = new Map(hubsFirst.map(([node, { x, y }]) => [node, { x: scale * x, y: scale * y }]));
  return spreadOut(withUnlocated(graph, located));
}
