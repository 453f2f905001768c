import type { Page } from '@playwright/test';
import { Weft } from '../support/weft.ts';
import { choose, expect, expectAccessible, fillIn, manageUsers, rowsOf, signIn, test } from './fixtures.ts';

const connection = (page: Page) => page.getByRole('status', { name: 'Connection' });
const title = (page: Page) => page.getByRole('heading', { level: 1 });

async function openByLink(page: Page, weft: Weft, query = ''): Promise<void> {
  const made = await weft.fetch('/api/v1/wall/links', { method: 'POST', body: '{"label":"Lobby"}' });
  await page.goto(`${weft.url}/ui/wall${query}#key=${(await made.json()).secret}`);
  await expect(connection(page)).toHaveText('Live');
}

test('a link is made, opened beside a session, and revoked', async ({ page, context, demo }) => {
  await signIn(page, demo, '/walls');
  await expect(page.getByText('No wall link yet')).toBeVisible();
  await choose(page, 'Views, shown in turn', 'Tenant red');
  await page.keyboard.press('Escape');
  const form = await fillIn(page, 'New link', { Name: 'Lobby <b>' });
  await form.getByRole('button', { name: 'Make the link' }).click();
  const url = await form.getByLabel('Link', { exact: true }).inputValue();
  const secret = url.split('#key=')[1] ?? '';
  await expectAccessible(page);
  await form.getByRole('button', { name: 'Close' }).click();

  const wall = await context.newPage();
  const sent: Promise<string>[] = [];
  wall.on('request', (request) => sent.push(request.allHeaders().then(({ referer }) => `${request.url()} ${referer}`)));
  await wall.goto(url);
  await expect(title(wall)).toHaveText('Tenant red');
  await expect(wall.getByRole('img', { name: /^Map of/ })).toBeVisible();

  await expect(rowsOf(page, 'Wall links')).toContainText(['Lobby <b>']);
  await page.getByRole('button', { name: 'Revoke Lobby' }).click();
  await page.getByRole('dialog').getByRole('button', { name: 'Revoke' }).click();
  await expect(wall.getByRole('alert')).toContainText('This wall link has been revoked');
  await expect(wall.getByRole('region')).toHaveCount(0);
  await expect(connection(page)).toHaveText('Live');
  wall.removeAllListeners('request');
  expect((await Promise.all(sent)).join() + demo.output).not.toContain(secret);
});

test('the wall asks for a sign-in without a link, and a viewer makes no links', async ({ page, demo }) => {
  manageUsers(demo, 'add', 'vera');
  await signIn(page, demo, '/wall', 'vera');
  await page.goto(`${demo.url}/ui/walls`);
  await expect(page.getByText('An operator can make one')).toBeVisible();
  await expect(page.getByRole('button', { name: 'New link' })).toHaveCount(0);
  await page.getByRole('link', { name: 'Open the wall' }).click();
  await expect(title(page)).toHaveText('Whole network');
  await page.goBack();
  await expect(page.locator('html')).toHaveAttribute('data-mantine-color-scheme', 'light');
});

test('the wall fits every screen, has no controls, and rotates', async ({ page, demo }) => {
  await openByLink(page, demo);
  await expect(page.getByRole('region', { name: 'Busiest tenants' })).toContainText('red');
  await expect(page.getByRole('img', { name: /^Map of/ })).toBeVisible();
  await expect(page.locator('button, a, input')).toHaveCount(0);
  await expectAccessible(page);
  for (const [width, height] of [
    [1280, 720],
    [3840, 2160],
  ] as const) {
    await page.setViewportSize({ width, height });
    const overflowing = () =>
      page
        .locator('html, main, header, section')
        .evaluateAll(
          (all) => all.filter((one) => one.scrollHeight > one.clientHeight || one.scrollWidth > one.clientWidth).length,
        );
    await expect.poll(overflowing).toBe(0);
  }
  await page.setViewportSize({ width: 1280, height: 720 });
  await openByLink(page, demo, '?tenant=red&tenant=nobody&rotate=3');
  await expect(page.getByText('There is no tenant nobody')).toBeVisible();
  await expect(title(page)).toContainText('Tenant red');
});

test('the wall says that it is stale, and returns after a stall, a restart and an upgrade', async ({ page, demo }) => {
  await openByLink(page, demo);
  await expect(page.getByRole('img', { name: /^Map of/ })).toBeVisible();
  demo.signal('SIGSTOP');
  await expect(page.getByRole('alert')).toHaveText('STALE DATA');
  await expectAccessible(page);
  demo.signal('SIGCONT');
  await expect(connection(page)).toHaveText('Live');

  const upgraded = '<script type="module" src="/ui/assets/another-build.js"></script>';
  await page.route('**/ui/wall', (route) => route.fulfill({ body: upgraded }), { times: 1 });
  await Promise.all([page.waitForEvent('load', { timeout: 30_000 }), demo.restart()]);
  await expect(connection(page)).toHaveText('Live');
});

test('a wall whose map could not be laid out mends itself', async ({ page }) => {
  // A smaller network is laid out without the worker.
  const demo = await Weft.start({ args: ['--demo', 'campus'] });
  try {
    await page.clock.install();
    await page.route('**/assets/worker-*.js', (route) => route.abort(), { times: 1 });
    await openByLink(page, demo);
    await expect(page.getByRole('region', { name: 'Map' })).toContainText('The wall reloads within a minute');
    await expect(page.getByRole('button')).toHaveCount(0);
    await page.clock.fastForward(60_000);
    await expect(page.getByRole('img', { name: /^Map of/ })).toBeVisible();
  } finally {
    await demo.stop();
  }
});
