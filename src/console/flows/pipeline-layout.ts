import type { Pipeline } from '../../api/v1/contract/rules.ts';

export interface Position {
  readonly x: number;
  readonly y: number;
}

export const NODE = { width: 184, height: 48 } as const;
const LANE = 264;
const STEP = 86;
/** About a panel's width over its height. */
const ASPECT = 1.4;
/** One strip reads best, so it is given up only when it would be small. */
const MOST_ROWS_UNFOLDED = 11;

const mean = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;

/** Each table is one row below the lowest table that jumps forward to it, and as near under its sources as can be. */
function rowsOf(tables: readonly number[], jumps: Pipeline['jumps'], rootsInRow: number): number[][] {
  const sourcesOf = (table: number): number[] =>
    jumps.flatMap(({ from, to }) => (to === table && from < table ? from : []));
  const depths = new Map<number, number>();
  const rows: number[][] = [];
  for (const table of tables) {
    const below = sourcesOf(table).map((source) => (depths.get(source) ?? 0) + 1);
    const roomy = [...rows, []].findIndex((row) => row.length < rootsInRow);
    const depth = below.length > 0 ? Math.max(...below) : roomy;
    depths.set(table, depth);
    rows[depth] = [...(rows[depth] ?? []), table];
  }
  const lanes = new Map<number, number>();
  const pull = (table: number): number => {
    const sources = sourcesOf(table).map((source) => lanes.get(source) ?? 0);
    return sources.length > 0 ? mean(sources) : tables.length;
  };
  for (const row of rows) {
    row.sort((a, b) => pull(a) - pull(b));
    for (const [lane, table] of row.entries()) lanes.set(table, lane - (row.length - 1) / 2);
  }
  return rows;
}

interface Folding {
  readonly positions: Map<number, Position>;
  readonly size: number;
}

/** Each part starts a strip of its own. */
function folded(parts: readonly number[][][], length: number): Folding {
  const positions = new Map<number, Position>();
  const strips = parts.flatMap((rows) =>
    Array.from({ length: Math.ceil(rows.length / length) }, (_, index) => ({
      strip: rows.slice(index * length, (index + 1) * length),
      upwards: index % 2 === 1,
    })),
  );
  let left = 0;
  for (const { strip, upwards } of strips) {
    const lanes = Math.max(...strip.map((row) => row.length));
    for (const [index, row] of strip.entries()) {
      const y = (upwards ? length - 1 - index : index) * STEP;
      for (const [lane, table] of row.entries())
        positions.set(table, { x: left + (lane + (lanes - row.length) / 2) * LANE, y });
    }
    left += lanes * LANE;
  }
  return { positions, size: Math.max(left / ASPECT, length * STEP) };
}

/** The tables that jumps connect with `start`, in either direction. */
function joinedTo(start: number | undefined, jumps: Pipeline['jumps']): Set<number | undefined> {
  const joined = new Set([start]);
  for (const table of joined) {
    for (const { from, to } of jumps) if (from === table || to === table) joined.add(from).add(to);
  }
  return joined;
}

/**
 * From the top down. Tables that the first one has nothing to do with stand to the side, where no arrow has to go
 * around them. A long pipeline folds into strips that run down and up, so that it fills the picture.
 */
export function layOutPipeline({ tables, jumps }: Pipeline): Map<number, Position> {
  const numbers = tables.map(({ table }) => table).sort((a, b) => a - b);
  const joined = joinedTo(numbers[0], jumps);
  const [main, aside] = [numbers.filter((table) => joined.has(table)), numbers.filter((table) => !joined.has(table))];
  const parts = [rowsOf(main, jumps, 4), rowsOf(aside, jumps, 1)];
  const longest = Math.max(1, ...parts.map((rows) => rows.length));
  let best = folded(parts, longest);
  for (let length = longest - 1; longest > MOST_ROWS_UNFOLDED && length > 4; length--) {
    const candidate = folded(parts, length);
    if (candidate.size < best.size) best = candidate;
  }
  return best.positions;
}

const BENDS = [0, ...[50, 100, 160, 220, 290, 360, 440, 520, 620, 740].flatMap((bend) => [bend, -bend])];
const SAMPLES = Array.from({ length: 23 }, (_, index) => (index + 1) / 24);
const CLEARANCE = 10;

/**
 * How far to the side the control point of a quadratic curve must be for a jump to pass behind the fewest tables.
 * A jump back is never straight, where it would hide under the jump forward.
 */
export function bendOf(from: number, to: number, positions: ReadonlyMap<number, Position>): number {
  const [a, b] = [positions.get(from), positions.get(to)];
  if (!a || !b || a === b) return 0;
  const [dx, dy] = [b.x - a.x, b.y - a.y];
  const length = Math.hypot(dx, dy);
  const others = [...positions.values()].filter((position) => position !== a && position !== b);
  const crossings = (bend: number): number =>
    SAMPLES.filter((t) => {
      const aside = (2 * t * (1 - t) * bend) / length;
      const [x, y] = [a.x + t * dx - aside * dy, a.y + t * dy + aside * dx];
      return others.some(
        (node) =>
          Math.abs(node.x - x) < NODE.width / 2 + CLEARANCE && Math.abs(node.y - y) < NODE.height / 2 + CLEARANCE,
      );
    }).length;
  let best = { bend: 0, crossings: Number.POSITIVE_INFINITY };
  for (const bend of BENDS.slice(to < from ? 1 : 0)) {
    const count = crossings(bend);
    if (count < best.crossings) best = { bend, crossings: count };
    if (count === 0) break;
  }
  return best.bend;
}
