/** What each kind of thing looks like, on a canvas and in a legend. A kind's name is also its elements' class. */
import type { Css } from 'cytoscape';

interface Kind {
  readonly shape: Css.NodeShape;
  /** An SVG path on a square of `GLYPH_SIDE`, stroked on the shape. */
  readonly glyph: string;
}

export const GLYPH_SIDE = 24;
export const GLYPH_STROKE = 1.7;

export const KINDS = {
  switch: { shape: 'round-rectangle', glyph: 'M6 9h12m-3-3 3 3-3 3M18 15H6m3-3-3 3 3 3' },
  station: { shape: 'ellipse', glyph: 'M6.5 7h11v7.5h-11zM9.5 17.5h5' },
  uplink: { shape: 'ellipse', glyph: 'M8 16l8-8m-6.5 0H16v6.5' },
} as const satisfies Record<string, Kind>;

export type KindName = keyof typeof KINDS;
