import { ActionIcon } from '@mantine/core';
import { IconFocusCentered, IconMinus, IconPlus } from '@tabler/icons-react';
import cytoscape, { type Core, type NodeSingular, type Position, type StylesheetJson } from 'cytoscape';
import { type ReactElement, type ReactNode, useEffect, useEffectEvent, useRef, useState } from 'react';
import { type Palette, usePalette } from '../theme/palette.ts';
import classes from './GraphCanvas.module.css';
import { type GraphElement, syncElements } from './graphElements.ts';
import { type OnLink, useDrawnLink } from './useDrawnLink.ts';

const FIT_PADDING = 24;
/** A small graph is not blown up to fill the panel. */
const LARGEST_FIT = 1.35;
const LEGIBLE_ZOOM = 0.35;
const LARGE_GRAPH = 1500;

interface Props {
  /** What the picture shows, for a screen reader. */
  label: string;
  elements: readonly GraphElement[];
  /** Define it outside the component: a new function restyles everything. */
  stylesheet: (palette: Palette) => StylesheetJson;
  /** A new value fits the view again, even after the user has panned or zoomed. */
  fitKey?: string | number;
  /** A new value brings the `selected` and `lit` elements into view, if they cannot be seen. */
  focusKey?: string;
  /** With `undefined` for the background. */
  onSelect?: (id: string | undefined) => void;
  /** Makes nodes draggable. */
  onMove?: (positions: Record<string, Position>) => void;
  /** Called for a drag between two nodes of the class `linkable`. */
  onLink?: OnLink;
  /** No controls and no interaction; always fitted. */
  still?: boolean;
  /** For reading across a room. */
  large?: boolean;
  /** A strip below the picture, such as a legend. */
  children?: ReactNode;
}

function fitView(cy: Core): void {
  cy.fit(undefined, FIT_PADDING);
  if (cy.zoom() > LARGEST_FIT && !cy.container()?.closest('[data-large]')) cy.zoom(LARGEST_FIT).center();
}

/** Returns whether it had to move the view. */
function revealSelection(cy: Core): boolean {
  const wanted = cy.elements('.selected, .lit');
  if (wanted.empty()) return false;
  const [box, view] = [wanted.boundingBox(), cy.extent()];
  const inView = box.x2 > view.x1 && box.x1 < view.x2 && box.y2 > view.y1 && box.y1 < view.y2;
  if (inView && cy.zoom() >= LEGIBLE_ZOOM) return false;
  const zoom = Math.max(cy.zoom(), 2 * LEGIBLE_ZOOM);
  cy.fit(wanted, FIT_PADDING);
  if (cy.zoom() > zoom) cy.zoom(zoom).center(wanted);
  return true;
}

/** Fills its panel. The view fits the graph until the user takes over. */
export function GraphCanvas({
  label,
  elements,
  stylesheet,
  fitKey,
  focusKey,
  onSelect,
  onMove,
  onLink,
  still,
  large: enlarged,
  children,
}: Props): ReactElement {
  const container = useRef<HTMLDivElement>(null);
  const drawn = useRef<ReadonlyMap<string, GraphElement>>(new Map());
  const steered = useRef(false);
  const [cy, setCy] = useState<Core>();
  const palette = usePalette();
  const line = useDrawnLink(cy, onLink);
  const large = elements.length > LARGE_GRAPH;
  const draggable = onMove !== undefined;

  const select = useEffectEvent((id: string | undefined) => onSelect?.(id));
  const move = useEffectEvent((node: NodeSingular) => {
    const moved = node.union(node.descendants()).nodes(':childless');
    onMove?.(Object.fromEntries(moved.map((each) => [each.id(), { ...each.position() }])));
  });

  useEffect(() => {
    const element = container.current;
    if (!element) return;
    const graph = cytoscape({
      container: element,
      minZoom: 0.02,
      maxZoom: 3,
      autounselectify: true,
      boxSelectionEnabled: false,
      autoungrabify: !draggable,
      textureOnViewport: large,
    });
    graph.on('tap', ({ target }) => select(target === graph ? undefined : target.id()));
    graph.on('dragfreeon', 'node', ({ target }) => move(target));
    graph.on('dragpan scrollzoom pinchzoom drag', () => {
      steered.current = true;
    });
    graph.on('mouseover mouseout', '*', ({ type }) => {
      element.style.cursor = type === 'mouseover' ? 'pointer' : '';
    });
    const observer = new ResizeObserver(() => {
      graph.resize();
      if (!steered.current) fitView(graph);
    });
    observer.observe(element);
    drawn.current = new Map();
    setCy(graph);
    return () => {
      observer.disconnect();
      graph.destroy();
    };
  }, [large, draggable]);

  useEffect(() => {
    if (cy && !cy.destroyed()) cy.style(stylesheet(palette));
  }, [cy, stylesheet, palette]);

  useEffect(() => {
    if (!cy || cy.destroyed()) return;
    const wanted = new Map(elements.map((element) => [element.data.id, element]));
    const reshaped = syncElements(cy, drawn.current, wanted);
    drawn.current = wanted;
    if (reshaped && !steered.current) fitView(cy);
  }, [cy, elements]);

  useEffect(() => {
    if (!cy || cy.destroyed() || fitKey === undefined) return;
    steered.current = false;
    fitView(cy);
  }, [cy, fitKey]);

  useEffect(() => {
    if (cy && !cy.destroyed() && focusKey && revealSelection(cy)) steered.current = true;
  }, [cy, focusKey]);

  const zoomBy = (factor: number): void => {
    steered.current = true;
    cy?.zoom({ level: cy.zoom() * factor, renderedPosition: { x: cy.width() / 2, y: cy.height() / 2 } });
  };
  const refit = (): void => {
    steered.current = false;
    if (cy) fitView(cy);
  };
  const controls = [
    { name: 'Zoom out', Icon: IconMinus, act: () => zoomBy(1 / 1.4) },
    { name: 'Zoom in', Icon: IconPlus, act: () => zoomBy(1.4) },
    { name: 'Fit to view', Icon: IconFocusCentered, act: refit },
  ];

  return (
    <div className={classes.frame} data-still={still || undefined} data-large={enlarged || undefined}>
      <div className={classes.stage}>
        <div ref={container} role="img" aria-label={label} className={classes.canvas} />
        {line && (
          <svg className={classes.drawn} aria-hidden="true">
            <line x1={line[0].x} y1={line[0].y} x2={line[1].x} y2={line[1].y} stroke={palette.pending} />
          </svg>
        )}
      </div>
      <div className={classes.strip}>
        <div className={classes.legend}>{children}</div>
        {!still && (
          <ActionIcon.Group>
            {controls.map(({ name, Icon, act }) => (
              <ActionIcon key={name} variant="default" size={24} aria-label={name} title={name} onClick={act}>
                <Icon size={14} aria-hidden />
              </ActionIcon>
            ))}
          </ActionIcon.Group>
        )}
      </div>
    </div>
  );
}
