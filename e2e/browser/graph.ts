/** Reads and handles a Cytoscape canvas, which has no DOM to look at. */
import { expect, type Locator, type Page } from '@playwright/test';
import type { Core, Position } from 'cytoscape';

/** Cytoscape registers itself on its container. */
type Container = HTMLElement & { _cyreg?: { cy: Core } };

export interface Drawn {
  id: string;
  label: string;
  position?: Position;
  /** From the canvas's corner, in pixels. */
  onScreen: Position;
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
