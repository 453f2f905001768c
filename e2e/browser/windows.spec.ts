import type { Page } from '@playwright/test';
import { add, expect, signIn, submitTray, test } from './fixtures.ts';

test('eight visible windows stay live and can still ask, also when some close', async ({ page, context, demo }) => {
  await demo.fetch('/api/v1/demo/traffic', { method: 'POST', body: '{"running":false}' });
  await signIn(page, demo, '/tenants');
  const others: Page[] = [];
  for (let count = 1; count < 8; count++) {
    const other = await context.newPage();
    await other.goto(`${demo.url}/ui/tenants`);
    await expect(other.getByRole('status', { name: 'Connection' })).toHaveText('Live');
    others.push(other);
  }
  await add(page, 'New tenant', { Name: 'first' });
  await submitTray(page);
  for (const other of others) await expect(other.getByRole('link', { name: 'first' })).toBeVisible();

  for (const other of others.splice(1).reverse()) await other.close();
  await demo.job('add', { path: 'vtn:second' });
  for (const one of [page, ...others]) await expect(one.getByRole('link', { name: 'second' })).toBeVisible();
});

test('seven walls that show different things all follow the network, beside a console', async ({
  page,
  context,
  demo,
}) => {
  await demo.fetch('/api/v1/demo/traffic', { method: 'POST', body: '{"running":false}' });
  await signIn(page, demo, '/tenants');
  const walls = new Map<string, Page>();
  for (const name of 'abcdefg') {
    await demo.job('add', { path: `vtn:wall_${name}` });
    const wall = await context.newPage();
    await wall.setViewportSize({ width: 640, height: 360 });
    await wall.goto(`${demo.url}/ui/wall?tenant=wall_${name}`);
    await expect(wall.getByRole('heading', { level: 1 })).toContainText(`wall_${name}`);
    walls.set(name, wall);
  }
  await add(page, 'New tenant', { Name: 'asked' });
  await submitTray(page);
  for (const [name, wall] of walls) {
    await demo.job('delete', { path: `vtn:wall_${name}` });
    await expect(wall.getByText(/There is no tenant/)).toBeVisible();
  }
});
