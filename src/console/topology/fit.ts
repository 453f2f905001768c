/** Spreads a map over its panel. Symbols and names keep their size on screen, so only the distances give way. */
import type { BoundingBox12 } from 'cytoscape';
import type { Size } from '../ui/graphCamera.ts';
import { type Point, type Positions, SPACING } from './layout/graph.ts';
import { boxOf } from './layout/pack.ts';
import { clamp, STATION } from './symbols.ts';

/** In pixels around the outermost switches: for their names, their frames and the arcs between them. */
const MARGIN = { side: 14, arcs: 62, name: 38, word: 14, frame: 22, dots: 28 };
/** A few switches are not spread over a whole wall. */
const LARGEST_ZOOM = 3;
/** The most of a panel's height that its margins take for the sake of stations. */
const MOST_MARGIN = 0.62;
/** Two rows of hosts need little between them, as their stations face outward. */
const MOST_MARGIN_OF_HOSTS = 0.76;
/** Up to this many switches, what is out of view is drawn like the rest. */
export const FEW_SWITCHES = 40;
/** With a longer stretch of the map than this to a pixel, switches are dots. */
const SYMBOLS_UNTIL = { across: 4.6, down: 3.3 };
/** On a wall of this width, all has the size that it has on a desk. */
const WALL_WIDTH = 760;

export interface Wishes {
  /** In pixels: for the stations above the top row, and below the bottom one. */
  readonly above: number;
  readonly below: number;
  /** The least and the most by which heights may be multiplied. */
  readonly stretch: readonly [number, number];
  /** How many frames lie within each other. */
  readonly frames: number;
  /** Hosts are framed, and those at the top have their names above. */
  readonly hosted?: boolean;
  /** In pixels: for more lines under a switch's name. */
  readonly notes: number;
  readonly large?: boolean;
}

export interface Fit {
  /** Multiplies each switch's `y`. */
  readonly stretch: number;
  readonly zoom: number;
  /** Rows that come close together make switches dots, as they do among many and where frames would meet. */
  readonly packed: boolean;
  /** What the panel shows at that zoom. */
  readonly bounds: BoundingBox12;
  /** The part of it that is not kept for frames and their names. */
  readonly rim: BoundingBox12;
}

/** How much larger than usual symbols and names are: a little where there is room, and more on a wall. */
export function magnification(zoom: number, panel: Size, large = false): number {
  return Math.max(clamp(Math.sqrt(zoom / 0.85), 1, 1.25), large ? panel.width / WALL_WIDTH : 0);
}

/** Around `dots`, there is room only for the names of frames. */
function fitWith(points: readonly Point[], panel: Size, wishes: Wishes, dots: boolean): Fit {
  const { left, right, top, bottom } = boxOf(points);
  const { width, height } = panel;
  const across = right - left + SPACING;
  const scale = magnification(width / across, panel, wishes.large);
  // Where switches stand close, their stations are counts.
  const rows = (SPACING * width) / across / scale < STATION.leastPitch ? STATION.row : Number.POSITIVE_INFINITY;
  const hostRows = wishes.hosted ? new Set(points.map(({ y }) => y)).size : 0;
  const stacked = hostRows > 1;
  const own = {
    over: scale * (MARGIN.name + (stacked ? MARGIN.word + MARGIN.frame : 0)),
    under: scale * (MARGIN.name + MARGIN.word + MARGIN.frame * wishes.frames + wishes.notes),
  };
  const [above, below] = [wishes.above, wishes.below].map((wish) => scale * Math.min(rows, wish)) as [number, number];
  const most = hostRows === 2 ? MOST_MARGIN_OF_HOSTS : MOST_MARGIN;
  const granted = clamp((most * height - own.over - own.under) / (above + below || 1), 0, 1);
  const over = dots
    ? scale * MARGIN.dots
    : Math.max(
        own.over + granted * above,
        Math.min(scale * (MARGIN.arcs + (wishes.frames > 0 ? MARGIN.frame : 0)), height / 3.2),
      );
  const under = dots ? scale * (MARGIN.dots + MARGIN.word) : Math.min(own.under, height / 2) + granted * below;
  const zoomX = clamp((width - 2 * scale * MARGIN.side) / across, 1e-3, LARGEST_ZOOM);
  const zoomY = clamp(Math.max(1, height - over - under) / (bottom - top), 1e-3, LARGEST_ZOOM);
  const stretch = clamp(zoomY / zoomX, ...wishes.stretch);
  const zoom = Math.min(zoomX, zoomY / stretch);
  const [x, y] = [(left + right) / 2, (stretch * (top + bottom)) / 2 + (under - over) / 2 / zoom];
  const [halfX, halfY] = [width / 2 / zoom, height / 2 / zoom];
  const bounds = { x1: x - halfX, x2: x + halfX, y1: y - halfY, y2: y + halfY };
  const frame = (scale * MARGIN.frame) / zoom;
  const rim = { ...bounds, y1: bounds.y1 + (stacked ? frame : 0), y2: bounds.y2 - frame * wishes.frames };
  const packed = points.length > FEW_SWITCHES || hostRows > 2;
  return {
    stretch,
    zoom,
    packed,
    bounds,
    rim,
  };
}

/** Whether switches stand too close for symbols, across or down. */
export function isFar(unit: number, { stretch, packed }: Fit): boolean {
  return unit > SYMBOLS_UNTIL.across || (packed && unit / stretch > SYMBOLS_UNTIL.down);
}

export function fitTo(points: readonly Point[], panel: Size, wishes: Wishes): Fit {
  const [near, far] = [false, true].map((dots) => fitWith(points, panel, wishes, dots)) as [Fit, Fit];
  const showsDots = (fit: Fit): boolean => isFar(magnification(fit.zoom, panel, wishes.large) / fit.zoom, fit);
  return showsDots(near) && showsDots(far) ? far : near;
}

export function stretched(positions: Positions, stretch: number): Positions {
  return stretch === 1 ? positions : new Map(Array.from(positions, ([id, { x, y }]) => [id, { x, y: stretch * y }]));
}
