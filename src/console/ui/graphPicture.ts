/** A whole graph as a PNG file. */
import cytoscape, { type StylesheetJson } from 'cytoscape';
import type { Palette } from '../theme/palette.ts';
import type { GraphElement } from './graphElements.ts';
import { suitRendering } from './graphRendering.ts';
import { FONT_STYLE } from './graphStyle.ts';

const MARGIN = 32;
const SHARP_SCALE = 2;
/** Browsers refuse a larger canvas. */
const LONGEST_SIDE = 16_000;
const MOST_PIXELS = 64e6;

/** Drawn off screen, so that neither the zoom nor the window has a say in it. */
export async function graphPicture(
  elements: readonly GraphElement[],
  style: StylesheetJson,
  palette: Palette,
): Promise<Blob> {
  const cy = cytoscape({
    container: document.createElement('div'),
    elements: structuredClone([...elements]),
    style: [...FONT_STYLE, ...style, { selector: '.margin', style: { opacity: 0, width: 1, height: 1 } }],
    layout: { name: 'preset', fit: false },
  });
  try {
    suitRendering(cy, palette);
    const { x1, x2, y1, y2, w, h } = cy.elements().boundingBox();
    const corners = [
      { x: x1 - MARGIN, y: y1 - MARGIN },
      { x: x2 + MARGIN, y: y2 + MARGIN },
    ];
    cy.add(corners.map((position) => ({ data: {}, classes: 'margin', position })));
    const [width, height] = [w + 2 * MARGIN, h + 2 * MARGIN];
    const scale = Math.min(
      SHARP_SCALE,
      LONGEST_SIDE / Math.max(width, height),
      Math.sqrt(MOST_PIXELS / width / height),
    );
    return await cy.png({
      output: 'blob-promise',
      full: true,
      bg: palette.background,
      maxWidth: Math.round(scale * width),
    });
  } finally {
    cy.destroy();
  }
}
