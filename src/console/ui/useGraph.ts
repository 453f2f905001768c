/** A Cytoscape graph in an element, with the pointer and the keyboard wired to the same actions. */
import cytoscape, { type Core, type Position, type StylesheetJson } from 'cytoscape';
import { type RefObject, useEffect, useEffectEvent, useState } from 'react';
import type { Palette } from '../theme/palette.ts';
import { Camera, type CameraReports } from './graphCamera.ts';
import { type GraphElement, syncElements } from './graphElements.ts';
import { type GraphActions, GraphKeys } from './graphKeys.ts';
import { suitRendering } from './graphRendering.ts';
import { FONT_STYLE } from './graphStyle.ts';
import type { OnLink } from './useDrawnLink.ts';

const DOUBLE_CLICK_MS = 400;

export interface GraphHandlers extends CameraReports {
  /** With `undefined` for the background. */
  onSelect?: (id: string | undefined) => void;
  /** Makes nodes draggable. */
  onMove?: (positions: Record<string, Position>) => void;
  /** Called for a drag between two nodes of the class `linkable`. */
  onLink?: OnLink;
  /** Called for a click on an element of the class `closed`, and a double click on one of the class `closable`. */
  onToggle?: (id: string) => void;
  /** What a screen reader says of an element, where its label is not enough. */
  describe?: (id: string) => string | undefined;
}

class Graph {
  readonly cy: Core;
  readonly camera: Camera;
  readonly keys: GraphKeys;
  private drawn: ReadonlyMap<string, GraphElement> = new Map();
  /** Has been asked to open, and is not yet drawn so. */
  private opening?: string;

  constructor(container: HTMLElement, handlers: () => GraphHandlers) {
    this.cy = cytoscape({ container, minZoom: 0.005, maxZoom: 8, autounselectify: true, boxSelectionEnabled: false });
    this.camera = new Camera(this.cy, handlers);
    const actions: GraphActions = {
      select: (id) => handlers().onSelect?.(id),
      link: (source, target) => handlers().onLink?.(source, target),
      describe: (id) => handlers().describe?.(id),
      move: (node) => {
        const moved = node.union(node.descendants()).nodes(':childless');
        handlers().onMove?.(Object.fromEntries(moved.map((each) => [each.id(), { ...each.position() }])));
      },
      toggle: (id) => {
        this.opening = this.cy.getElementById(id).is('node.closed') ? id : undefined;
        handlers().onToggle?.(id);
      },
    };
    this.keys = new GraphKeys(this.cy, this.camera, actions);
    this.followPointer(container, actions);
  }

  restyle(stylesheet: StylesheetJson, palette: Palette): void {
    suitRendering(this.cy, palette);
    this.cy.style([...FONT_STYLE, ...stylesheet]);
  }

  draw(elements: readonly GraphElement[]): void {
    const { cy, camera } = this;
    const wanted = new Map(elements.map((element) => [element.data.id, element]));
    const reshaped = syncElements(cy, this.drawn, wanted);
    this.drawn = wanted;
    const opened = cy.getElementById(this.opening ?? '').nodes(':parent');
    if (opened.nonempty()) {
      this.opening = undefined;
      camera.enter(opened);
    }
    if (reshaped && !camera.bounds) camera.keepFitted();
  }

  private followPointer(container: HTMLElement, actions: GraphActions): void {
    const { cy } = this;
    let openedAt = 0;
    cy.on('tap dbltap', ({ type, target, timeStamp }) => {
      // The second half of a double click would land on whatever the first has laid open.
      if (timeStamp - openedAt < DOUBLE_CLICK_MS) return;
      const is = (name: string): boolean => target !== cy && target.hasClass(name);
      if (is('closed')) openedAt = timeStamp;
      if (is(type === 'tap' ? 'closed' : 'closable')) actions.toggle(target.id());
      else if (type === 'tap') actions.select(target === cy ? undefined : target.id());
    });
    cy.on('dragfreeon', 'node', ({ target }) => actions.move(target));
    cy.on('mouseover mouseout', '*', ({ type, target }) => {
      container.style.cursor = type === 'mouseover' ? 'pointer' : '';
      // Only edges that name their ports have a look for it, and any change paints the whole graph again.
      const edges = target.isNode() ? target.connectedEdges('[portA]') : target.filter('[portA]');
      edges.toggleClass('hovered', type === 'mouseover');
    });
  }
}

export function useGraph(container: RefObject<HTMLElement | null>, handlers: GraphHandlers): Graph | undefined {
  const [graph, setGraph] = useState<Graph>();
  const latest = useEffectEvent(() => handlers);
  const draggable = handlers.onMove !== undefined;

  useEffect(() => {
    if (!container.current) return;
    const made = new Graph(container.current, () => latest());
    const observer = new ResizeObserver(() => {
      made.cy.resize();
      made.camera.keepFitted();
    });
    observer.observe(container.current);
    setGraph(made);
    return () => {
      observer.disconnect();
      made.cy.destroy();
    };
  }, [container]);

  useEffect(() => void graph?.cy.autoungrabify(!draggable), [graph, draggable]);
  return graph?.cy.destroyed() ? undefined : graph;
}
