import type { Location } from './graph.ts';

/** A drawing is laid on the equator, this many degrees across. */
const DRAWING_DEGREES = 20;

/** With y upwards. */
export interface Point {
  readonly x: number;
  readonly y: number;
}

/** Locations that keep a drawing's shape on the map. */
export function locationsOfDrawing(drawn: readonly (Point | undefined)[]): (Location | undefined)[] {
  const points = drawn.flatMap((point) => point ?? []);
  const origin = points[0] ?? { x: 0, y: 0 };
  const reach = points.reduce((most, { x, y }) => Math.max(most, Math.abs(x - origin.x), Math.abs(y - origin.y)), 0);
  const degrees = (distance: number): number => (distance * DRAWING_DEGREES) / (2 * reach);
  return drawn.map((point) =>
    point && reach > 0 ? { latitude: degrees(point.y - origin.y), longitude: degrees(point.x - origin.x) } : undefined,
  );
}
