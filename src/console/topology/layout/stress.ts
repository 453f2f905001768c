/**
 * Any connected graph: distance on the map follows distance in hops. Stress is lowered pair by pair, after Zheng,
 * Pawar and Goodman, "Graph Drawing by Stochastic Gradient Descent". The same graph always gives the same picture.
 */
import { distances, type Graph, type Positions, SPACING } from './graph.ts';

const HOP = 1.25 * SPACING;
const ROUNDS = 30;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

interface Body {
  x: number;
  y: number;
  /** To every other body, by index. */
  readonly hops: Uint16Array;
}

/** Moves two bodies a share of the way to the distance that they should have. */
function relax(a: Body, b: Body, distance: number, share: number): void {
  const dx = a.x - b.x || 1e-6;
  const dy = a.y - b.y;
  const length = Math.sqrt(dx * dx + dy * dy);
  const shift = (share * (length - distance)) / length / 2;
  a.x -= dx * shift;
  a.y -= dy * shift;
  b.x += dx * shift;
  b.y += dy * shift;
}

function eachPair(bodies: readonly Body[], round: number, visit: (a: Body, b: Body, hops: number) => void): void {
  // A new order in each round stands in for the paper's shuffle.
  const order = bodies.map((body, index) => ({ body, index, key: Math.sin((index + 1) * (round + 1) * 12.9898) }));
  order.sort((a, b) => a.key - b.key);
  for (const a of order) {
    for (const b of order) if (a.index < b.index) visit(a.body, b.body, a.body.hops[b.index] ?? 1);
  }
}

/** The turn that lays the long axis flat, as screens are wide. */
function levellingAngle(bodies: readonly Body[]): number {
  const mean = (value: (body: Body) => number): number =>
    bodies.reduce((sum, body) => sum + value(body), 0) / bodies.length;
  const [cx, cy] = [mean(({ x }) => x), mean(({ y }) => y)];
  return (
    -Math.atan2(
      2 * mean(({ x, y }) => (x - cx) * (y - cy)),
      mean(({ x, y }) => (x - cx) ** 2 - (y - cy) ** 2),
    ) / 2
  );
}

export function stress(graph: Graph): Positions {
  const nodes = [...graph.keys()];
  const bodies = nodes.map((node, index): Body & { node: string } => {
    const hops = distances(graph, [node]);
    const [radius, angle] = [Math.sqrt(index), index * GOLDEN_ANGLE];
    return {
      node,
      x: radius * Math.cos(angle),
      y: radius * Math.sin(angle),
      hops: Uint16Array.from(nodes, (other) => hops.get(other) ?? 1),
    };
  });
  const diameter = Math.max(1, ...bodies.map(({ hops }) => Math.max(...hops)));
  for (let round = 0; round < ROUNDS; round++) {
    const step = diameter ** 2 * (0.02 / diameter ** 2) ** (round / (ROUNDS - 1));
    eachPair(bodies, round, (a, b, hops) => relax(a, b, hops, Math.min(1, step / hops ** 2)));
  }
  // A dense graph is only a few hops across, too small for all of its switches.
  const scale = Math.max(HOP, (1.4 * SPACING * Math.sqrt(nodes.length)) / diameter);
  const least = SPACING / scale;
  for (let round = 0; round < ROUNDS; round++) {
    eachPair(bodies, round, (a, b) => (a.x - b.x) ** 2 + (a.y - b.y) ** 2 < least ** 2 && relax(a, b, 1.05 * least, 1));
  }
  const angle = levellingAngle(bodies);
  const [cos, sin] = [scale * Math.cos(angle), scale * Math.sin(angle)];
  return new Map(bodies.map(({ node, x, y }) => [node, { x: x * cos - y * sin, y: x * sin + y * cos }]));
}
