/** What lies over a graph's canvas, so that the graph need not be painted again for it. */
import { useReducedMotion } from '@mantine/hooks';
import type { Core, EdgeSingular, EventObject, Position } from 'cytoscape';
import { type ReactElement, useEffect, useState } from 'react';
import classes from './GraphCanvas.module.css';
import type { GraphKeys } from './graphKeys.ts';

/** An SVG path in the canvas's pixels, from source to target, or the other way for the classes `backward` and `inward`. */
function courseOf(edge: EdgeSingular): string {
  const [zoom, pan] = [edge.cy().zoom(), edge.cy().pan()];
  const bend = edge.controlPoints() ?? [];
  const points = [edge.sourceEndpoint(), ...bend, ...(edge.segmentPoints() ?? []), edge.targetEndpoint()];
  if (!points.every(({ x }) => Number.isFinite(x))) return '';
  const [first, ...rest] = (edge.is('.backward, .inward') ? points.reverse() : points).map(
    ({ x, y }) => `${(x * zoom + pan.x).toFixed(1)},${(y * zoom + pan.y).toFixed(1)}`,
  );
  return `M${first}${bend.length === 1 ? 'Q' : 'L'}${rest.join(' ')}`;
}

/** Beads that run along the edges with these IDs. */
export function Motion({ cy, edges }: { cy: Core; edges: readonly string[] }): ReactElement | null {
  const [course, setCourse] = useState('');
  const reduced = useReducedMotion(false, { getInitialValueInEffect: false });
  useEffect(() => {
    const follow = (): void => setCourse(edges.flatMap((id) => cy.getElementById(id).edges().map(courseOf)).join(''));
    cy.on('render', follow);
    return () => void cy.off('render', follow);
  }, [cy, edges]);
  if (reduced) return null;
  return (
    <svg className={classes.motion} aria-hidden="true" data-motion>
      <path d={course} />
    </svg>
  );
}

/** Says of what is under the pointer what a screen reader would. */
export function Tip({ cy, keys }: { cy: Core; keys: GraphKeys }): ReactElement | null {
  const [over, setOver] = useState<Position & { words: string }>();
  useEffect(() => {
    const show = ({ target, renderedPosition }: EventObject): void =>
      setOver(target.hasClass('region') ? undefined : { words: keys.nameOf(target), ...renderedPosition });
    const hide = (): void => setOver(undefined);
    cy.on('mouseover', '*', show).on('mouseout tapstart viewport', hide);
    return () => void cy.off('mouseover', '*', show).off('mouseout tapstart viewport', hide);
  }, [cy, keys]);
  if (!over) return null;
  // At the rim that is farther away, it covers nothing that the user is looking at.
  return (
    <div role="tooltip" className={classes.tip} data-low={over.y < cy.height() / 3 || undefined}>
      {over.words}
    </div>
  );
}
