/** How much of a large map is drawn, by how far away it is seen from. */
import type { BoundingBox12 } from 'cytoscape';
import type { GraphView } from '../ui/graphCamera.ts';
import type { Point } from './layout/graph.ts';
import { boxOf } from './layout/pack.ts';

/** Up to this many switches, the map is drawn the same at every zoom. */
export const FEW_SWITCHES = 40;
/** Below this zoom a name in a box cannot be read, so switches become dots. */
const BOXES_FROM = 0.56;
/** From this zoom on, the domains in view open by themselves. */
const OPEN_FROM = 0.32;
/** How much larger all is on a wall. */
const ACROSS_A_ROOM = 1.7;
/** The window moves in steps this long, so that a small pan changes nothing. */
const WINDOW_STEP = 256;

export interface Detail {
  /** Switches are dots, and dots, lines and names keep their size on screen. */
  readonly far: boolean;
  /** The length on the map of what is drawn as one pixel; 1 unless `far`. In steps, as a new one restyles everything. */
  readonly unit: number;
  /** What is in view, once that is near enough for domains to open. */
  readonly window?: BoundingBox12;
}

export const FULL_DETAIL: Detail = { far: false, unit: 1 };

export function detailOf({ zoom, extent }: GraphView, large = false): Detail {
  const seen = large ? zoom / ACROSS_A_ROOM : zoom;
  const far = seen < BOXES_FROM;
  const unit = far ? 2 ** (Math.round(-3 * Math.log2(seen)) / 3) : 1;
  if (seen < OPEN_FROM) return { far, unit };
  const below = (value: number): number => WINDOW_STEP * Math.floor(value / WINDOW_STEP - 0.5);
  const { x1, x2, y1, y2 } = extent;
  return { far, unit, window: { x1: below(x1), y1: below(y1), x2: -below(-x2), y2: -below(-y2) } };
}

export function isWithin({ x1, x2, y1, y2 }: BoundingBox12, { x, y }: Point): boolean {
  return x >= x1 && x <= x2 && y >= y1 && y <= y2;
}

/** With room for stations and the names of frames. */
export function boundsOf(points: readonly Point[]): BoundingBox12 {
  const { left, right, top, bottom } = boxOf(points);
  const margin = 90 + (right - left) / 80;
  return { x1: left - margin, x2: right + margin, y1: top - margin - (bottom - top) / 30, y2: bottom + margin + 60 };
}
