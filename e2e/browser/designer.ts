/** Steps in the tenant designer. Each stages its edit. */
import type { Page } from '@playwright/test';
import { choose, fillIn, stage } from './fixtures.ts';
import { Graph } from './graph.ts';

export const tenantGraph = (page: Page): Graph => new Graph(page, /^Graph of tenant/);

export async function addExternal(
  page: Page,
  name: string,
  device: string,
  port: string,
  vbridge?: string,
): Promise<void> {
  const form = await fillIn(page, 'vExternal', { Name: name });
  await choose(form, 'Switch', device);
  await choose(form, 'Port', port);
  if (vbridge) await choose(form, 'Link to vBridge', vbridge);
  await stage(page);
}

/** Draws the vLink on the graph. */
export async function linkRouter(page: Page, router: string, vbridge: string, address: string): Promise<void> {
  await tenantGraph(page).join(`[id="vrouter:${router}"]`, `[id="vbridge:${vbridge}"]`);
  await page.getByRole('dialog').getByLabel('Interface address').fill(address);
  await stage(page);
}
