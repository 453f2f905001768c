/** Keeps links and stations clear of each other, wherever the switches are. */
import type { Link } from '../../api/v1/contract/network.ts';
import { groupBy } from '../ui/groupBy.ts';
import type { Point, Positions } from './layout/graph.ts';

/** In pixels, as is `CLEARANCE`. */
const PARALLEL_GAP = 30;
/** How near a link may pass to the centre of a switch that it does not touch. */
const CLEARANCE = 17;
/** Above this many pairs of link and switch, a link is too thin on screen for a detour to help. */
const MOST_CHECKS = 100_000;
/** Among more links than this, only level and upright ones go around: more curves would add to the tangle. */
const FEW_LINKS = 40;

/** The bend that takes a link around a switch in its way; 0 with none. A level link goes above. */
function detour(from: Point, to: Point, positions: Positions, unit: number): number {
  const clearance = unit * CLEARANCE;
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const length = Math.hypot(dx, dy);
  for (const { x, y } of positions.values()) {
    const along = ((x - from.x) * dx + (y - from.y) * dy) / length;
    const aside = ((y - from.y) * dx - (x - from.x) * dy) / length;
    if (!(along > clearance && along < length - clearance && Math.abs(aside) < clearance)) continue;
    const away = Math.abs(aside) > 4 ? -Math.sign(aside) : -Math.sign(Math.round(dx) || -dy);
    // A longer link goes farther around, so that arcs nest.
    return away * (44 * unit + Math.min(56 * unit, length / 13));
  }
  return 0;
}

/**
 * By link: how far its curve's control point lies to the right of the line from `a` to `b`.
 * For a cable from a switch to itself, which one of that switch's loops it is.
 */
export function bends(links: readonly Link[], positions: Positions, unit = 1): Map<string, number> {
  const result = new Map<string, number>();
  const detours = links.length * positions.size <= MOST_CHECKS;
  for (const bundle of groupBy(links, ({ a, b }) => (a.dpid < b.dpid ? a.dpid + b.dpid : b.dpid + a.dpid)).values()) {
    bundle.sort((one, other) => one.a.port - other.a.port);
    bundle.forEach(({ id, a, b }, index) => {
      const [from, to] = [a.dpid, b.dpid].sort().map((dpid) => positions.get(dpid));
      const mayBend = detours && from && to && (links.length <= FEW_LINKS || from.x === to.x || from.y === to.y);
      const around = mayBend ? detour(from, to, positions, unit) : 0;
      const bend = around + (index - (bundle.length - 1) / 2) * PARALLEL_GAP * unit;
      result.set(id, a.dpid === b.dpid ? index : Math.round(a.dpid < b.dpid ? bend : -bend));
    });
  }
  return result;
}

/** Where a switch's name and stations go: in a column straight below or above it, or else off a corner on the side with fewer links. */
export interface Berth {
  readonly x: -1 | 0 | 1;
  readonly y: -1 | 1;
}

const BELOW: Berth = { x: 0, y: 1 };
const COLUMNS: readonly Berth[] = [BELOW, { x: 0, y: -1 }];

export function berths(links: readonly Link[], positions: Positions, edges: ReadonlySet<string>): Map<string, Berth> {
  const ends = links
    .filter(({ a, b }) => edges.has(a.dpid) || edges.has(b.dpid))
    .flatMap(({ a, b }) => [[a.dpid, b.dpid] as const, [b.dpid, a.dpid] as const]);
  const peers = groupBy(
    ends.filter(([near, far]) => near !== far),
    ([near]) => near,
  );
  return new Map(
    [...positions]
      .filter(([dpid]) => edges.has(dpid))
      .map(([dpid, here]): [string, Berth] => {
        const others = (peers.get(dpid) ?? []).flatMap(([, far]) => positions.get(far) ?? []);
        const angles = others.map(({ x, y }) => Math.atan2(y - here.y, x - here.x));
        const crowding = ({ x, y }: Berth): number =>
          Math.max(-1, ...angles.map((angle) => Math.cos(angle - Math.atan2(y, x))));
        const column = COLUMNS.find((berth) => crowding(berth) < 0.55);
        const y = others.reduce((sum, other) => sum + Math.sign(other.y - here.y), 0) >= 0 ? -1 : 1;
        return [dpid, column ?? { x: crowding({ x: -1, y }) < crowding({ x: 1, y }) - 0.01 ? -1 : 1, y }];
      }),
  );
}

/** Which way a cable from a switch to itself points, clockwise from the top: away from the switch's stations. */
export function loopTurn({ x, y }: Berth = BELOW): string {
  return `${(x > 0 ? -1 : 1) * (y > 0 ? 45 : 135)}deg`;
}
