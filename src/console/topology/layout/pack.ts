/** Puts finished pictures beside and above each other. */
import type { Point, Positions } from './graph.ts';

export interface Box {
  left: number;
  right: number;
  top: number;
  bottom: number;
}

const ASPECT = 1.8;

export function boxOf(points: Iterable<Point>): Box {
  const all = [...points];
  const [xs, ys] = [all.map(({ x }) => x), all.map(({ y }) => y)];
  return { left: Math.min(...xs), right: Math.max(...xs), top: Math.min(...ys), bottom: Math.max(...ys) };
}

function shifted(picture: Positions, dx: number, dy: number): [string, Point][] {
  return [...picture].map(([node, { x, y }]) => [node, { x: x + dx, y: y + dy }]);
}

/** Centred, the first at the top. */
export function stacked(pictures: readonly Positions[], gap: number): Positions {
  let y = 0;
  return new Map(
    pictures.flatMap((picture) => {
      const { left, right, top, bottom } = boxOf(picture.values());
      const moved = shifted(picture, -(left + right) / 2, y - top);
      y += bottom - top + gap;
      return moved;
    }),
  );
}

/** In one row up to the width `oneRow`, beyond it in rows that fill a screen's shape. Bottoms line up, so that leaves do. */
export function sideBySide(pictures: readonly Positions[], gap: Point, oneRow = 2200): Positions {
  const boxed = pictures.map((picture) => ({ picture, ...boxOf(picture.values()) }));
  const area = boxed.reduce((sum, box) => sum + (box.right - box.left + gap.x) * (box.bottom - box.top + gap.y), 0);
  const limit = Math.max(oneRow, Math.sqrt(area * ASPECT));
  const rows: [string, Point][][] = [];
  let x = 0;
  for (const { picture, left, right, bottom } of boxed) {
    if (rows.length === 0 || x + right - left > limit) {
      rows.push([]);
      x = 0;
    }
    rows.at(-1)?.push(...shifted(picture, x - left, -bottom));
    x += right - left + gap.x;
  }
  return stacked(
    rows.map((row) => new Map(row)),
    gap.y,
  );
}
