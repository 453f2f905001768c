/** When a map is painted, as measured inside the page. */
import type { BrowserContext, Page } from '@playwright/test';
import type { Core } from 'cytoscape';
import { medianOf } from './report.ts';

export const CANVAS = '[role=img][aria-label^="Map of"]';

export type Container = HTMLElement & { _cyreg?: { cy: Core } };

/** Runs in each page before its own scripts: notes when a frame with a graph, and one with a link down, was painted. */
export function watchCanvas(selector: string): void {
  const looking = setInterval(() => {
    const cy = document.querySelector<Container>(selector)?._cyreg?.cy;
    if (!cy) return;
    clearInterval(looking);
    const seen = { drawn: false, down: false };
    cy.on('render', () => {
      // `is` would parse its selector for each element, which takes most of a frame.
      const down = cy.elements().some((one) => one.hasClass('down') || one.hasClass('troubled'));
      const now = { drawn: seen.drawn || cy.edges().nonempty(), down };
      for (const name of ['drawn', 'down'] as const)
        if (now[name] && !seen[name]) requestAnimationFrame(() => performance.mark(name));
      Object.assign(seen, now);
    });
  }, 4);
}

/** Since the page began to load, and since 1970. */
export async function takeMark(page: Page, name: string): Promise<{ sinceLoad: number; at: number }> {
  await page.waitForFunction((mark) => performance.getEntriesByName(mark).length > 0, name, { polling: 100 });
  return page.evaluate((mark) => {
    const sinceLoad = performance.getEntriesByName(mark)[0]?.startTime ?? Number.NaN;
    performance.clearMarks(mark);
    return { sinceLoad, at: performance.timeOrigin + sinceLoad };
  }, name);
}

export function timeToDraw(context: BrowserContext, url: string): Promise<number> {
  return medianOf(3, async () => {
    const page = await context.newPage();
    await page.goto(url, { waitUntil: 'commit' });
    const { sinceLoad } = await takeMark(page, 'drawn');
    await page.close();
    return sinceLoad;
  });
}
