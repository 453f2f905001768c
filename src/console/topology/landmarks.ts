/** From afar, only some switches have their names: as many as have room, the weightiest first, like towns in an atlas. */
import { textWidth } from '../ui/graphElements.ts';
import type { Point } from './layout/graph.ts';

export const LANDMARK_FONT = 11;
/** Clear around each name, in pixels. */
const AIR = { x: 14, y: 30 };

export interface Candidate extends Point {
  readonly id: string;
  readonly name: string;
  readonly weight: number;
}

export function landmarks(candidates: readonly Candidate[], unit: number): Set<string> {
  const named: (Candidate & { reach: number })[] = [];
  for (const candidate of candidates.toSorted((a, b) => b.weight - a.weight)) {
    const reach = (unit * (textWidth(candidate.name, LANDMARK_FONT) + AIR.x)) / 2;
    const collides = named.some(
      (other) =>
        Math.abs(other.y - candidate.y) < unit * AIR.y && Math.abs(other.x - candidate.x) < reach + other.reach,
    );
    if (!collides) named.push({ ...candidate, reach });
  }
  return new Set(named.map(({ id }) => id));
}
