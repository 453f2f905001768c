/** Hands out the room on a map, so that no label covers another, or a switch. */
import type { BoundingBox12 } from 'cytoscape';
import type { Detail } from './detail.ts';
import type { Point } from './layout/graph.ts';
import { NAME, switchSide } from './symbols.ts';

/** Between two labels, in pixels. */
const AIR = 4;

/** In pixels from a switch's centre: `near` and `far` are both above it or both below. */
export interface Plot {
  readonly width: number;
  readonly near: number;
  readonly far: number;
  readonly aside?: number;
}

export class Space {
  private readonly taken: BoundingBox12[] = [];

  constructor(
    private readonly switches: readonly Point[],
    private readonly detail: Detail,
  ) {
    const side = switchSide(detail);
    for (const at of switches) this.taken.push(this.boxOf(at, { width: side, near: -side / 2, far: side / 2 }));
  }

  /** In pixels: how wide a label of this switch can be if its neighbours have the same. */
  widthAt(at: Point): number {
    const { unit, rim } = this.detail;
    const beside = this.switches.filter((other) => other !== at && Math.abs(other.y - at.y) < 1.5 * NAME.line * unit);
    const gaps = [
      ...beside.map(({ x }) => Math.abs(x - at.x)),
      ...(rim ? [rim.x1, rim.x2] : []).map((x) => 2 * Math.abs(x - at.x) - 16 * unit),
    ];
    return Math.min(NAME.widest, Math.min(...gaps) / unit - AIR);
  }

  /** Whether the plot was free. With `anyway`, it is taken even if not. */
  take(at: Point, plot: Plot, anyway = false): boolean {
    const box = this.boxOf(at, plot);
    const { rim = box } = this.detail;
    const inside = box.x1 >= rim.x1 && box.x2 <= rim.x2 && box.y1 >= rim.y1 && box.y2 <= rim.y2;
    const free =
      inside && !this.taken.some(({ x1, x2, y1, y2 }) => x1 < box.x2 && box.x1 < x2 && y1 < box.y2 && box.y1 < y2);
    if (free || anyway) this.taken.push(box);
    return free || anyway;
  }

  private boxOf({ x, y }: Point, { width, near, far, aside = 0 }: Plot): BoundingBox12 {
    const { unit } = this.detail;
    const half = (width + AIR - 1) / 2;
    const [y1, y2] = [y + unit * Math.min(near, far), y + unit * Math.max(near, far)];
    return { x1: x + unit * (aside - half), x2: x + unit * (aside + half), y1, y2 };
  }
}
