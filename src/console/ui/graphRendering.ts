/** How Cytoscape paints. It has no options for any of this, so only this file knows its renderer. */
import type { BoundingBox12, Core, EdgeSingular, Position, SingularElementArgument } from 'cytoscape';
import type { Palette } from '../theme/palette.ts';
import { paintGlyph, paintLanes } from './graphOrnaments.ts';

/** With more elements than this, a graph is large. */
const MANY_ELEMENTS = 100;
/** In pixels: how far a label may reach from its node. */
const LABEL_REACH = 200;

/** Any spacing turns off the ligature by which the font would make a times sign of the x in `0x1`. */
const LETTERING = { letterSpacing: '0.001px', textRendering: 'geometricPrecision' };

type Context = CanvasRenderingContext2D;
type Painter = (context: Context, elements: SingularElementArgument[], ratio: number, view: BoundingBox12) => void;

interface Renderer {
  readonly NODE: number;
  readonly data: { canvases: HTMLCanvasElement[]; wheelZooming?: boolean };
  readonly hoverData: { dragging?: boolean };
  labelCalcCanvas?: HTMLCanvasElement;
  labelCalcCanvasContext?: Context;
  readonly pinching?: boolean;
  readonly swipePanning?: boolean;
  getCachedZSortedEles(): readonly unknown[];
  render(options?: { forcedContext?: Context }): void;
  redrawHint(layer: 'eles', needed: boolean): void;
  drawLayeredElements: Painter;
  drawCachedElements: Painter;
  drawElement(context: Context, element: SingularElementArgument): void;
  drawElementText(context: Context, element: SingularElementArgument): void;
  drawArrowheads(context: Context, edge: EdgeSingular, ...rest: unknown[]): void;
  setupTextStyle(context: Context, ...rest: unknown[]): void;
}

/**
 * Cytoscape keeps pictures of elements and of whole layers, and scales them to the zoom. That blurs text, and costs a
 * second painting after each change. So all is painted directly.
 */
function paintDirectly(cy: Core, renderer: Renderer): void {
  renderer.drawCachedElements = (context, elements, _ratio, { x1, x2, y1, y2 }) => {
    const reach = LABEL_REACH / cy.zoom();
    const inView = ({ x, y }: Position): boolean =>
      x > x1 - reach && x < x2 + reach && y > y1 - reach && y < y2 + reach;
    for (const element of elements)
      if (!element.isNode() || element.isParent() || inView(element.position())) renderer.drawElement(context, element);
    // A frame lies under the links that pass it, but its name must not.
    for (const element of elements)
      if (element.isNode() && element.isParent()) renderer.drawElementText(context, element);
  };
  renderer.drawLayeredElements = renderer.drawCachedElements;
}

/** While the user pans or zooms a large graph, the browser slides the canvas as it was last painted. */
function slideInGestures(cy: Core, renderer: Renderer, usual: Renderer): void {
  const { canvases } = renderer.data;
  const style = canvases[renderer.NODE]?.style;
  if (!style) return;
  // The other canvases are empty meanwhile, and the browser need not lay them over each frame.
  const slide = (transform: string): void => {
    for (const canvas of canvases) canvas.style.opacity = transform && canvas.style !== style ? '0' : '';
    Object.assign(style, { transform, transformOrigin: '0 0', willChange: transform && 'transform' });
  };
  let painted: (Position & { zoom: number }) | undefined;
  renderer.render = (options) => {
    if (options?.forcedContext) return usual.render.call(renderer, options);
    const { pinching, swipePanning, hoverData, data } = renderer;
    const inGesture = pinching || swipePanning || hoverData.dragging || data.wheelZooming;
    const [{ x, y }, zoom] = [cy.pan(), cy.zoom()];
    if (painted && inGesture && renderer.getCachedZSortedEles().length > MANY_ELEMENTS) {
      const scale = zoom / painted.zoom;
      slide(
        `translate(${Math.round(x - scale * painted.x)}px, ${Math.round(y - scale * painted.y)}px) scale(${scale})`,
      );
      return void cy.emit('render');
    }
    if (style.transform) renderer.redrawHint('eles', true);
    slide('');
    painted = { x, y, zoom };
    usual.render.call(renderer, options);
  };
}

/** Call it again for another palette. */
export function suitRendering(cy: Core, palette: Palette): void {
  const renderer = (cy as Core & { renderer(): Renderer }).renderer();
  const usual: Renderer = Object.getPrototypeOf(renderer);
  paintDirectly(cy, renderer);
  if (renderer.render === usual.render) slideInGestures(cy, renderer, usual);
  renderer.drawElement = (context, element) => {
    usual.drawElement.call(renderer, context, element);
    if (element.isNode()) paintGlyph(context, element, palette);
  };
  // Arrowheads come after an edge's line and before its labels.
  renderer.drawArrowheads = (context, edge, ...rest) => {
    paintLanes(context, edge, palette);
    usual.drawArrowheads.call(renderer, context, edge, ...rest);
  };
  renderer.setupTextStyle = (context, ...rest) => {
    usual.setupTextStyle.call(renderer, context, ...rest);
    Object.assign(context, LETTERING);
  };
  renderer.labelCalcCanvas = document.createElement('canvas');
  renderer.labelCalcCanvasContext = Object.assign(renderer.labelCalcCanvas.getContext('2d') as Context, LETTERING);
}
