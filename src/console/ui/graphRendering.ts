/** How Cytoscape paints a large graph. It has no option for this once it runs, so only this file knows its renderer. */
import type { BoundingBox12, Core, SingularElementArgument } from 'cytoscape';

/** With more elements than this, a graph is large. */
const MANY_ELEMENTS = 500;

type Painter<What> = (context: CanvasRenderingContext2D, what: What, ratio: number, view: BoundingBox12) => void;

interface Renderer {
  /** A pan or a zoom moves a snapshot instead of drawing each frame. */
  textureOnViewport: boolean;
  drawLayeredElements: Painter<Iterable<SingularElementArgument>>;
  drawCachedElement: Painter<SingularElementArgument>;
  drawElement(context: CanvasRenderingContext2D, element: SingularElementArgument): void;
}

/**
 * Cytoscape paints everything a second time after each change, into layers that spare it work in a pan. The snapshot
 * does that already. Nor does it cache a line, so measuring each one for its cache is wasted too.
 */
function withoutLayers(renderer: Renderer): Renderer['drawLayeredElements'] {
  return (context, elements, ratio, view) => {
    for (const element of elements) {
      if (element.isEdge()) renderer.drawElement(context, element);
      else renderer.drawCachedElement(context, element, ratio, view);
    }
  };
}

export function suitRendering(cy: Core): void {
  const renderer = (cy as Core & { renderer(): Renderer }).renderer();
  const usual: Renderer = Object.getPrototypeOf(renderer);
  const isLarge = cy.elements().length > MANY_ELEMENTS;
  renderer.textureOnViewport = isLarge;
  renderer.drawLayeredElements = isLarge ? withoutLayers(renderer) : usual.drawLayeredElements;
}
