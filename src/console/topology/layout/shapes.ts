/** Rings, meshes and tori, drawn as what they are. Each takes a connected graph, and declines any other shape. */
import { type Graph, linkCount, neighboursOf, type Positions, SPACING } from './graph.ts';

const STEP = 1.6 * SPACING;
const SEARCH_STEPS = 50_000;

export function ring(graph: Graph): Positions | undefined {
  if (graph.size < 3 || [...graph.values()].some((others) => others.length !== 2)) return undefined;
  const order = new Set([...graph.keys()].slice(0, 1));
  for (const node of order) {
    const next = neighboursOf(graph, node).find((other) => !order.has(other));
    if (next !== undefined) order.add(next);
  }
  const radius = STEP / 2 / Math.sin(Math.PI / order.size);
  return new Map(
    [...order].map((node, index) => {
      const angle = (2 * Math.PI * index) / order.size;
      return [node, { x: radius * Math.sin(angle), y: -radius * Math.cos(angle) }];
    }),
  );
}

/** Fills the cells diagonal by diagonal, in which order a wrong guess fails within a few cells. */
function fillGrid(graph: Graph, rows: number, columns: number, wraps: boolean): Positions | undefined {
  const cells = Array.from({ length: rows * columns }, (_, index) => ({
    row: Math.floor(index / columns),
    column: index % columns,
  }));
  cells.sort((a, b) => a.row + a.column - b.row - b.column);
  const grid = Array.from({ length: rows }, (): (string | undefined)[] => []);
  const placed = new Map<string, { x: number; y: number }>();
  const corners = [...graph.keys()].filter((node) => wraps || neighboursOf(graph, node).length === 2).slice(0, 4);
  let steps = 0;

  function fill(index: number): boolean {
    const cell = cells[index];
    if (!cell) return true;
    const { row, column } = cell;
    const line = grid[row] ?? [];
    const beside = [line[column - 1], grid[row - 1]?.[column]];
    if (wraps && column === columns - 1) beside.push(line[0]);
    if (wraps && row === rows - 1) beside.push(grid[0]?.[column]);
    const needed = beside.filter((node) => node !== undefined);
    for (const node of needed[0] === undefined ? corners : neighboursOf(graph, needed[0])) {
      if (++steps > SEARCH_STEPS) return false;
      if (placed.has(node) || !needed.every((other) => neighboursOf(graph, node).includes(other))) continue;
      line[column] = node;
      placed.set(node, { x: column * 1.2 * STEP, y: row * 0.8 * STEP });
      if (fill(index + 1)) return true;
      placed.delete(node);
    }
    return false;
  }

  return fill(0) ? placed : undefined;
}

export function meshOrTorus(graph: Graph): Positions | undefined {
  const { size } = graph;
  const links = linkCount(graph);
  if (size < 6 || [...graph.values()].some((others) => others.length > 4)) return undefined;
  for (let rows = Math.floor(Math.sqrt(size)); rows >= 2; rows--) {
    const columns = size / rows;
    const wraps = rows >= 3 && links === 2 * size;
    if (!Number.isInteger(columns) || !(wraps || links === 2 * size - rows - columns)) continue;
    const positions = fillGrid(graph, rows, columns, wraps);
    if (positions) return positions;
  }
  return undefined;
}
