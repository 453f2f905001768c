/** How much of a map is drawn, by how far away it is seen from. */
import type { BoundingBox12 } from 'cytoscape';
import type { GraphView, Size } from '../ui/graphCamera.ts';
import { FEW_SWITCHES, type Fit, isFar, magnification } from './fit.ts';
import type { Point } from './layout/graph.ts';

/** With a smaller unit than this, the domains in view open by themselves. */
export const OPEN_UNTIL = 3.1;
/** Ports are named up to this unit, once the user has zoomed in. */
const PORTS_UNTIL = 1.15;
/** The window moves in steps this long, so that a small pan changes nothing. */
const WINDOW_STEP = 256;

export interface Detail {
  /** Switches are dots, and only some have names. */
  readonly far: boolean;
  /** The length on the map of what is drawn as one pixel. In steps, as a new one restyles everything. */
  readonly unit: number;
  /** Links name their ports. */
  readonly ports?: boolean;
  /** On a large map: what is in view, unless that is seen from afar. */
  readonly window?: BoundingBox12;
  /** In a fitted view, no label reaches beyond this. */
  readonly rim?: BoundingBox12;
}

export const FULL_DETAIL: Detail = { far: false, unit: 1 };

interface Setting {
  readonly panel: Size;
  readonly switches: number;
  readonly large?: boolean;
}

/** Without a `view`, of the fitted one. */
export function detailOf(fit: Fit, view: GraphView | undefined, { panel, switches, large }: Setting): Detail {
  const steps = Math.round(4 * Math.log2((view?.zoom ?? fit.zoom) / fit.zoom));
  const zoom = fit.zoom * 2 ** (steps / 4);
  const unit = magnification(zoom, panel, large) / zoom;
  const far = isFar(unit, fit);
  const detail = { far, unit, ports: steps > 0 && unit < PORTS_UNTIL, rim: steps === 0 ? fit.rim : undefined };
  if (far || switches <= FEW_SWITCHES) return detail;
  const below = (value: number): number => WINDOW_STEP * Math.floor(value / WINDOW_STEP - 0.5);
  const { x1, x2, y1, y2 } = view?.extent ?? fit.bounds;
  return { ...detail, window: { x1: below(x1), y1: below(y1), x2: -below(-x2), y2: -below(-y2) } };
}

export function isWithin({ x1, x2, y1, y2 }: BoundingBox12, { x, y }: Point): boolean {
  return x >= x1 && x <= x2 && y >= y1 && y <= y2;
}
