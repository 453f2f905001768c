/** What Cytoscape's styles cannot draw: a kind's glyph on a node, and the load of each direction on an edge. */
import type { EdgeSingular, NodeSingular, Position } from 'cytoscape';
import type { Palette } from '../theme/palette.ts';
import { GLYPH_SIDE, GLYPH_STROKE, KINDS, type KindName } from './graphKinds.ts';

/** A lane stops short of the middle, where links cross and labels stand. */
const LANE_REACH = 0.46;
const LANE_STEPS = 8;

/** For a node whose data has a `kind`. */
export function paintGlyph(context: CanvasRenderingContext2D, node: NodeSingular, palette: Palette): void {
  const kind: KindName | undefined = node.data('kind');
  if (!kind) return;
  const [{ x, y }, side] = [node.position(), node.height()];
  context.save();
  context.translate(x - side / 2, y - side / 2);
  context.scale(side / GLYPH_SIDE, side / GLYPH_SIDE);
  Object.assign(context, { strokeStyle: palette.background, lineWidth: GLYPH_STROKE });
  Object.assign(context, { lineCap: 'round', lineJoin: 'round' });
  context.stroke(new Path2D(KINDS[kind].glyph));
  context.restore();
}

/** An arrow along the first part of a quadratic curve. */
function paintLane(context: CanvasRenderingContext2D, curve: Position[], width: number, unit: number): void {
  const [from, via, to] = curve as [Position, Position, Position];
  const at = (t: number): Position => {
    const along = (axis: keyof Position): number =>
      (1 - t) ** 2 * from[axis] + 2 * t * (1 - t) * via[axis] + t ** 2 * to[axis];
    return { x: along('x'), y: along('y') };
  };
  const [length, barb] = [Math.hypot(to.x - from.x, to.y - from.y), width / 2 + 2 * unit];
  const neckAt = Math.max(0, LANE_REACH - (2.4 * barb) / length);
  const [neck, tip] = [at(neckAt), at(LANE_REACH)];
  context.beginPath();
  for (let step = 0; step <= LANE_STEPS; step++) {
    const { x, y } = at((neckAt * step) / LANE_STEPS);
    context.lineTo(x, y);
  }
  context.lineWidth = width;
  context.stroke();
  const aside = barb / Math.hypot(tip.x - neck.x, tip.y - neck.y);
  const [dx, dy] = [(tip.y - neck.y) * aside, (neck.x - tip.x) * aside];
  context.beginPath();
  context.moveTo(neck.x + dx, neck.y + dy);
  context.lineTo(tip.x, tip.y);
  context.lineTo(neck.x - dx, neck.y - dy);
  context.fill();
}

/** For an edge whose data has `forth` or `back`: the width, in `unit`s, of the arrow that leaves its source or its target. */
export function paintLanes(context: CanvasRenderingContext2D, edge: EdgeSingular, palette: Palette): void {
  const { forth, back, unit, full } = edge.data();
  if (!forth && !back) return;
  const [from, to] = [edge.source().position(), edge.target().position()];
  const via = edge.controlPoints()?.[0] ?? { x: (from.x + to.x) / 2, y: (from.y + to.y) / 2 };
  context.save();
  context.globalAlpha = edge.effectiveOpacity() * edge.numericStyle('line-opacity');
  for (const [way, width, curve] of [
    ['forth', forth, [from, via, to]],
    ['back', back, [to, via, from]],
  ] as const) {
    const colour = full === way || full === 'both' ? palette.warning : palette.load;
    Object.assign(context, { strokeStyle: colour, fillStyle: colour, lineCap: 'butt' });
    if (width) paintLane(context, [...curve], width * unit, unit);
  }
  context.restore();
}
