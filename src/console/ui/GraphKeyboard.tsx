import { VisuallyHidden } from '@mantine/core';
import type { Core, SingularElementArgument } from 'cytoscape';
import { type KeyboardEvent, type ReactElement, type ReactNode, useEffect, useId, useState } from 'react';
import classes from './GraphCanvas.module.css';
import type { GraphKeys } from './graphKeys.ts';

const RING_GAP = 4;

/** Each with what must be on the graph for the key to be of use. */
const HINTS = [
  ['←↑↓→', 'go', 'node'],
  ['L', 'links', 'edge'],
  ['N', 'next', 'node'],
  ['F', 'faults', 'node'],
  ['Enter', 'select', 'node'],
  ['P', 'frame', ':parent'],
  ['O', 'open, close', '.closed, .closable'],
  ['M', 'move', '.switch:grabbable'],
  ['C', 'connect', '.linkable'],
  ['Shift ←↑↓→', 'pan', 'node'],
  ['+ − 0', 'zoom, fit', 'node'],
] as const;

/** An SVG path, in the canvas's pixels: a box around a node, or around the middle of a link. */
function ringAround(element: SingularElementArgument): string {
  const { x, y } = element.isNode() ? element.renderedPosition() : element.renderedMidpoint();
  const [width, height] = element.isNode() ? [element.renderedOuterWidth(), element.renderedOuterHeight()] : [6, 6];
  const [across, down] = [width / 2 + RING_GAP, height / 2 + RING_GAP];
  return `M${x - across} ${y - down}H${x + across}V${y + down}H${x - across}Z`;
}

/** It lies over the canvas, so that a step of the cursor does not draw a large graph again. */
function Cursor({ cy, keys }: { cy: Core; keys: GraphKeys }): ReactElement {
  const [, setDrawings] = useState(0);
  useEffect(() => {
    const drawn = (): void => setDrawings((count) => count + 1);
    cy.on('render', drawn);
    return () => void cy.off('render', drawn);
  }, [cy]);
  const { cursor } = keys;
  return (
    <svg className={classes.cursor} aria-hidden="true">
      {cursor && <path d={ringAround(cursor)} />}
    </svg>
  );
}

interface Props {
  label: string;
  cy?: Core;
  keys?: GraphKeys;
  children: ReactNode;
}

/** The stage of a graph as one stop of the Tab key, with a cursor and a voice. */
export function GraphKeyboard({ label, cy, keys, children }: Props): ReactElement {
  const hintsId = useId();
  /** While it has the focus. */
  const [state, setState] = useState<{ said: string; hints: readonly (typeof HINTS)[number][] }>();
  const say = (said: string): void =>
    setState({ said, hints: HINTS.filter(([, , needs]) => cy?.elements().is(needs)) });
  const enter = (): void => {
    if (keys) say(keys.enter());
  };
  const leave = (): void => {
    keys?.cancel();
    setState(undefined);
  };
  const press = (event: KeyboardEvent): void => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const said = keys?.press(event.key, event.shiftKey);
    if (said === undefined) return;
    event.preventDefault();
    event.stopPropagation();
    say(said);
  };
  return (
    <div
      className={classes.stage}
      role="application"
      // biome-ignore lint/a11y/noNoninteractiveTabindex: an application takes the keys itself
      tabIndex={0}
      aria-label={`Explore: ${label}`}
      aria-describedby={state && hintsId}
      onFocus={enter}
      onBlur={leave}
      onKeyDown={press}
    >
      {children}
      <VisuallyHidden aria-live="polite">{state?.said}</VisuallyHidden>
      {state && cy && keys && <Cursor cy={cy} keys={keys} />}
      {state && (
        <div className={classes.hints}>
          <b aria-hidden="true">{state.said}</b>
          <div id={hintsId}>
            {state.hints.map(([key, effect]) => (
              <span key={key}>
                <kbd>{key}</kbd> {effect}{' '}
              </span>
            ))}
          </div>
        </div>
      )}
    </div>
  );
}
