import { ActionIcon, Text } from '@mantine/core';
import { IconFocusCentered, IconMinus, IconPhotoDown, IconPlus, type TablerIcon } from '@tabler/icons-react';
import { useMutation } from '@tanstack/react-query';
import type { BoundingBox12, StylesheetJson } from 'cytoscape';
import { type ReactElement, type ReactNode, useEffect, useMemo, useRef } from 'react';
import { type Palette, usePalette } from '../theme/palette.ts';
import { saveAs } from './download.ts';
import classes from './GraphCanvas.module.css';
import { GraphKeyboard } from './GraphKeyboard.tsx';
import { Motion, Tip } from './GraphOverlays.tsx';
import { ZOOM_STEP } from './graphCamera.ts';
import type { GraphElement } from './graphElements.ts';
import { graphPicture } from './graphPicture.ts';
import { useDrawnLink } from './useDrawnLink.ts';
import { type GraphHandlers, useGraph } from './useGraph.ts';

export interface Drawing {
  elements: readonly GraphElement[];
  /** Define it outside the component: a new function restyles everything. */
  stylesheet: (palette: Palette) => StylesheetJson;
}

export interface GraphControl {
  name: string;
  Icon: TablerIcon;
  act: () => void;
}

interface Props extends Drawing, GraphHandlers {
  /** What the picture shows, for a screen reader. */
  label: string;
  /** What a fitted view shows. A graph whose elements follow the view must give it. */
  bounds?: BoundingBox12;
  /** The graph opens no smaller than this, even if some of it is then out of view. */
  leastZoom?: number;
  /** What to export, where `elements` are not all of it. */
  whole?: () => Drawing;
  /** A new value fits the view again, even after the user has panned or zoomed. */
  fitKey?: string | number;
  /** A new value brings the `selected` and `lit` elements into view, if they cannot be seen. */
  focusKey?: string;
  /** No controls and no interaction; always fitted. */
  still?: boolean;
  /** For reading across a room. */
  large?: boolean;
  controls?: readonly GraphControl[];
  /** A strip below the picture, such as a legend. */
  children?: ReactNode;
}

function save(picture: Blob, label: string): void {
  const href = URL.createObjectURL(picture);
  const download = `${label.toLowerCase().replaceAll(',', '').replace(/\W+/g, '-')}.png`;
  saveAs(href, download);
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Fills its panel. The view fits the graph until the user takes over. */
export function GraphCanvas(props: Props): ReactElement {
  const { label, elements, stylesheet, bounds, whole, fitKey, focusKey, still, large = false, children } = props;
  const { leastZoom = 0 } = props;
  const container = useRef<HTMLDivElement>(null);
  const revealed = useRef<string>(undefined);
  const palette = usePalette();
  const graph = useGraph(container, props);
  const line = useDrawnLink(graph?.cy, props.onLink);

  useEffect(() => graph?.restyle(stylesheet(palette), palette), [graph, stylesheet, palette]);

  useEffect(() => {
    if (!graph) return;
    Object.assign(graph.camera, { bounds, leastZoom });
    graph.camera.keepFitted();
  }, [graph, bounds, leastZoom]);

  useEffect(() => graph?.draw(elements), [graph, elements]);

  useEffect(() => {
    if (fitKey !== undefined) graph?.camera.fit();
  }, [graph, fitKey]);

  // What is selected may be drawn later than it is selected.
  useEffect(() => {
    if (!graph || still || elements.length === 0 || revealed.current === focusKey) return;
    const wanted = graph.cy.elements('.selected, .lit');
    if (focusKey && wanted.nonempty()) graph.camera.reveal(wanted);
    revealed.current = focusKey;
  }, [graph, elements, focusKey, still]);

  const exporting = useMutation({
    mutationFn: async () => {
      const drawing = whole?.() ?? props;
      save(await graphPicture(drawing.elements, drawing.stylesheet(palette), palette), label);
    },
    networkMode: 'always',
  });
  const controls: GraphControl[] = [
    ...(props.controls ?? []),
    { name: 'Zoom out', Icon: IconMinus, act: () => graph?.camera.zoomBy(1 / ZOOM_STEP) },
    { name: 'Zoom in', Icon: IconPlus, act: () => graph?.camera.zoomBy(ZOOM_STEP) },
    { name: 'Fit to view', Icon: IconFocusCentered, act: () => graph?.camera.showAll() },
    { name: 'Export as PNG', Icon: IconPhotoDown, act: () => exporting.isPending || exporting.mutate() },
  ];
  const flowing = useMemo(
    () => elements.flatMap(({ data, classes }) => (classes?.includes('flowing') ? data.id : [])),
    [elements],
  );
  const canvas = <div ref={container} role="img" aria-label={label} className={classes.canvas} />;

  return (
    <div className={classes.frame} data-still={still || undefined} data-large={large || undefined}>
      {still ? (
        <div className={classes.stage}>{canvas}</div>
      ) : (
        <GraphKeyboard label={label} cy={graph?.cy} keys={graph?.keys}>
          {canvas}
          {graph && flowing.length > 0 && <Motion cy={graph.cy} edges={flowing} />}
          {graph && <Tip cy={graph.cy} keys={graph.keys} />}
          {line && (
            <svg className={classes.drawn} aria-hidden="true">
              <line x1={line[0].x} y1={line[0].y} x2={line[1].x} y2={line[1].y} stroke={palette.pending} />
            </svg>
          )}
        </GraphKeyboard>
      )}
      <div className={classes.strip}>
        <div className={classes.legend}>
          {children}
          {exporting.error && (
            <Text role="alert" size="xs" c={palette.bad}>
              The picture could not be exported: {exporting.error.message}
            </Text>
          )}
        </div>
        {!still && (
          <ActionIcon.Group data-repeats>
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
