/** Reads and handles a Cytoscape canvas, which has no DOM to look at. */
import { expect, type Locator, type Page } from '@playwright/test';
import type { BoundingBox12, Core, Position } from 'cytoscape';

/** Cytoscape registers itself on its container. */
type Container = HTMLElement & { _cyreg?: { cy: Core } };

export interface Drawn {
  id: string;
  label: string;
  position?: Position;
  /** From the canvas's corner, in pixels. */
  onScreen: Position;
}

export interface Look {
  /** The height of the smallest label's letters, in pixels. */
  smallest: number;
  /** The share of the panel's width or height that the picture takes, whichever is more. */
  fill: number;
  cutOff: string[];
  /** Switches that are drawn without a name. */
  nameless: string[];
  /** Switches and stations whose labels cover one another. */
  overlaps: string[];
}

/** Runs in the page. */
function lookOf(container: Container): Look | undefined {
  const cy = container._cyreg?.cy;
  if (!cy || cy.nodes().empty() || cy.width() !== container.clientWidth) return undefined;
  const labelled = cy.elements().filter((element) => element.style('label') !== '');
  const only = { includeNodes: false, includeEdges: false, includeOverlays: false, includeUnderlays: false };
  const labels = labelled
    .nodes('.switch, .station')
    .map((node) => ({ name: String(node.data('label')), ...node.renderedBoundingBox(only) }));
  // Cytoscape pads a label's box, by lengths of the map.
  const slack = 3 + 6 * cy.zoom();
  const { w, h } = cy.elements().renderedBoundingBox();
  const isCutOff = ({ x1, x2, y1, y2 }: BoundingBox12): boolean =>
    Math.max(-x1, -y1, x2 - cy.width(), y2 - cy.height()) > slack / 2;
  return {
    smallest: cy.zoom() * Math.min(...labelled.map((element) => element.numericStyle('font-size'))),
    fill: Math.max(w / cy.width(), h / cy.height()),
    cutOff: cy
      .nodes()
      .toArray()
      .flatMap((node) => (isCutOff(node.renderedBoundingBox()) ? node.id() : [])),
    nameless: cy
      .nodes('.switch')
      .difference(labelled)
      .map((node) => node.data('label')),
    overlaps: labels.flatMap((a, index) =>
      labels
        .slice(index + 1)
        .filter((b) => Math.min(a.x2 - b.x1, b.x2 - a.x1, a.y2 - b.y1, b.y2 - a.y1) > slack)
        .map((b) => `${a.name} and ${b.name}`),
    ),
  };
}

export class Graph {
  private readonly canvas: Locator;

  constructor(
    private readonly page: Page,
    name = /^Map of/,
  ) {
    this.canvas = page.getByRole('img', { name });
  }

  find(selector: string): Promise<Drawn[]> {
    return this.canvas.evaluate(
      (container: Container, wanted) =>
        container._cyreg?.cy.elements(wanted).map((element) => ({
          id: element.id(),
          label: element.data('label') ?? '',
          position: element.isNode() ? element.position() : undefined,
          onScreen: element.isNode() ? element.renderedPosition() : element.renderedMidpoint(),
        })) ?? [],
      selector,
    );
  }

  /** All of it is in view, large enough to read, and fills the panel. */
  async expectLegible(where: string, least = 10): Promise<void> {
    await expect(async () => {
      const look = await this.canvas.evaluate(lookOf);
      expect(look, where).toMatchObject({ cutOff: [], nameless: [], overlaps: [] });
      expect(look?.smallest, where).toBeGreaterThanOrEqual(least);
      expect(look?.fill, where).toBeGreaterThan(0.8);
    }).toPass({ timeout: 15_000 });
  }

  /** What the canvas is told to draw, such as `label` or `color`, for each element. */
  styles(selector: string, property: string): Promise<string[]> {
    return this.canvas.evaluate(
      (container: Container, [wanted, name]) =>
        container._cyreg?.cy.elements(wanted).map((element) => String(element.style(name))) ?? [],
      [selector, property] as const,
    );
  }

  async hover(selector: string): Promise<void> {
    const { x, y } = await this.locate(selector);
    await this.page.mouse.move(x, y);
  }

  async labels(selector: string): Promise<string[]> {
    return (await this.find(selector)).map(({ label }) => label).sort();
  }

  async positions(selector: string): Promise<Record<string, Position | undefined>> {
    return Object.fromEntries((await this.find(selector)).map(({ label, position }) => [label, position]));
  }

  expectCount(selector: string, count: number): Promise<void> {
    return expect.poll(async () => (await this.find(selector)).length, { message: selector }).toBe(count);
  }

  async click(selector: string): Promise<void> {
    const { x, y } = await this.locate(selector);
    await this.page.mouse.click(x, y);
  }

  async drag(selector: string, by: Position): Promise<void> {
    const { x, y } = await this.locate(selector);
    await this.page.mouse.move(x, y);
    await this.page.mouse.down();
    await this.page.mouse.move(x + by.x, y + by.y, { steps: 6 });
    await this.page.mouse.up();
  }

  /** Drags from one node to another. */
  async join(from: string, to: string): Promise<void> {
    await this.expectCount(to, 1);
    const [start, end] = [await this.locate(from), await this.locate(to)];
    await this.drag(from, { x: end.x - start.x, y: end.y - start.y });
  }

  private async locate(selector: string): Promise<Position> {
    await this.expectCount(selector, 1);
    const [[drawn], box] = [await this.find(selector), await this.canvas.boundingBox()];
    if (!drawn || !box) throw new Error(`${selector} is not on screen`);
    return { x: box.x + drawn.onScreen.x, y: box.y + drawn.onScreen.y };
  }
}
