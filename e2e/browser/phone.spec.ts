import { PAGES } from '../../src/console/shell/pages.ts';
import { expect, expectAccessible, goTo, signIn, test, visit } from './fixtures.ts';

test.use({ viewport: { width: 360, height: 740 }, hasTouch: true });

test('on a phone no page runs off the screen, and the menu leads to each', async ({ page, demo }) => {
  const body = JSON.stringify({ dpid: '0000000000000112', running: false });
  await demo.fetch('/api/v1/demo/switch', { method: 'POST', body });
  await signIn(page, demo);
  const header = page.getByRole('banner');
  await expect(header.getByRole('link', { name: /alarm/ })).toBeInViewport({ ratio: 1 });
  for (const button of await header.getByRole('button').all()) await expect(button).toBeInViewport({ ratio: 1 });

  await page.getByRole('button', { name: 'Unfold the menu' }).tap();
  await goTo(page, 'Jobs');
  await expect(page.getByRole('navigation').getByRole('link', { name: 'Jobs' })).toBeHidden();
  await expect(page.getByRole('link', { name: '#12' })).toBeInViewport();
  await expectAccessible(page);

  const tooWide = [];
  for (const path of [...PAGES.map(({ to }) => to), '/jobs/1', '/tenants/red', '/switches/0000000000000111']) {
    await visit(page, path);
    await expect(page.getByRole('heading', { level: 1 })).toBeVisible();
    if (await page.getByRole('main').evaluate((main) => main.scrollWidth > main.clientWidth)) tooWide.push(path);
  }
  expect(tooWide).toEqual([]);
});
