/** The sizes of what the map draws, in pixels on screen. */
import type { Detail } from './detail.ts';
import { SPACING } from './layout/graph.ts';

export const NAME = { font: 12, line: 14, gap: 4, widest: 170 };
export const STATION = { font: 11, side: 17, gap: 4, row: 29, widest: 108, leastPitch: 66 };
/** `offset` is from a switch's edge to the name of its port: there, its links have fanned out. */
export const PORT = { font: 10.5, offset: 34 };
export const FRAME_FONT = 13;

export const clamp = (value: number, least: number, most: number): number => Math.max(least, Math.min(most, value));

/** From one switch to the next in a row. */
export const pitchOf = ({ unit }: Pick<Detail, 'unit'>): number => SPACING / unit;

export const switchSide = (detail: Pick<Detail, 'unit'>): number => clamp(0.5 * pitchOf(detail), 15, 30);

/** Names are a little smaller where switches stand close. */
export const nameFont = (detail: Pick<Detail, 'unit'>): number =>
  clamp(9 + Math.floor(pitchOf(detail) / 30), 10.2, NAME.font);
