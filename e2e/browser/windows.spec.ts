/** A browser opens six connections to one server, for all its windows. */
import type { Page } from '@playwright/test';
import { Weft } from '../support/weft.ts';
import { add, test as base, expect, signIn, submitTray } from './fixtures.ts';

/** It has no network, so that many windows cost little. */
const test = base.extend<{ weft: Weft }>({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
  weft: async ({}, use) => {
    const weft = await Weft.start();
    await use(weft);
    await weft.stop();
  },
});

async function beside(page: Page, path: string): Promise<Page> {
  const other = await page.context().newPage();
  await other.setViewportSize({ width: 800, height: 450 });
  await other.goto(new URL(path, page.url()).href);
  return other;
}

test('seven visible windows stay live and can still ask, also when some close', async ({ page, weft }) => {
  await signIn(page, weft, '/tenants');
  const others: Page[] = [];
  for (let count = 1; count < 7; count++) {
    const other = await beside(page, '/ui/jobs');
    await expect(other.getByRole('status', { name: 'Connection' })).toHaveText('Live');
    others.push(other);
  }
  await add(page, 'New tenant', { Name: 'first' });
  await submitTray(page);
  for (const other of others) await expect(other.getByRole('link', { name: '#1' })).toBeVisible();

  for (const other of others.splice(2).reverse()) await other.close();
  await weft.job('add', { path: 'vtn:second' });
  for (const other of others) await expect(other.getByRole('link', { name: '#2' })).toBeVisible();
});

test('six walls that show different things all follow the network, beside a console', async ({ page, weft }) => {
  await signIn(page, weft, '/tenants');
  const walls = new Map<string, Page>();
  for (const name of 'abcdef') {
    await weft.job('add', { path: `vtn:wall_${name}` });
    const wall = await beside(page, `/ui/wall?tenant=wall_${name}`);
    await expect(wall.getByRole('heading', { level: 1 })).toContainText(`wall_${name}`);
    walls.set(name, wall);
  }
  await add(page, 'New tenant', { Name: 'asked' });
  await submitTray(page);
  for (const name of walls.keys()) await weft.job('delete', { path: `vtn:wall_${name}` });
  for (const wall of walls.values()) await expect(wall.getByText('There is no tenant')).toBeVisible();
});
