import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import type { Locator, Page } from '@playwright/test';
import { serveFolder } from '../support/static-site.ts';
import { Weft } from '../support/weft.ts';
import { test as base, choose, expect, expectAccessible, goTo, rowsOf, signIn } from './fixtures.ts';

const SITE = resolve(process.env.WEFT_DIST ?? resolve(import.meta.dirname, '../../dist'), 'demo');

const test = base.extend<{ site: string }>({
  /** The built site, on a host that must never be asked for anything but its files. */
  site: async ({ page }, use) => {
    const site = await serveFolder(SITE, '/some/deep/folder/');
    await use(site.url);
    await page.close();
    site.close();
    expect(site.missed).toEqual([]);
  },
});

const expectLive = (page: Page) => expect(page.getByRole('status', { name: 'Connection' })).toHaveText('Live');

async function downloaded(page: Page, start: () => Promise<void>, encoding: BufferEncoding = 'utf8'): Promise<string> {
  const [download] = await Promise.all([page.waitForEvent('download'), start()]);
  return readFile(await download.path(), encoding);
}

test('the static site goes through the tour behind its service worker', async ({ page, site }) => {
  const posted: boolean[] = [];
  page.on(
    'response',
    (response) => response.url().endsWith('/api/v1/jobs') && posted.push(response.fromServiceWorker()),
  );
  await page.goto(site);
  const tour = page.getByRole('dialog', { name: 'Guided tour' });
  const tray = page.getByRole('dialog', { name: 'Change tray' });
  const press = (name: string) => tour.getByRole('button', { name, exact: true }).click();
  const ping = (result: string) =>
    expect(async () => {
      await press('Ping');
      await expect(tour.getByRole('status', { name: 'Ping result' })).toHaveText(result, { timeout: 6000 });
    }).toPass({ timeout: 30_000 });
  await page.getByRole('button', { name: 'Take the tour' }).click();
  await press('Next');
  await ping('No answer');
  await expectAccessible(page);
  await press('Next');
  await press('Stage the new tenant');
  await expect(tray).toContainText('vexternal:spare1');
  await tray.getByRole('button', { name: 'Submit' }).click();
  await expect(tour).toContainText('It has landed');
  await ping('Answered');
  await press('Next');
  await press('Stage the revert');
  await tray.getByRole('button', { name: 'Submit' }).click();
  await expect(tour).toContainText('All is as it was');
  await ping('No answer');
  await press('Finish');
  expect(posted).toEqual([true, true]);

  await page.reload();
  await expectLive(page);
  await expect(page).toHaveURL(`${site}#/history`);
  await expect(page.getByRole('button', { name: 'Take the tour' })).toBeHidden();
  const config = await downloaded(page, () =>
    page
      .getByRole('link', { name: /^Export/ })
      .first()
      .click(),
  );
  expect(JSON.parse(config)).toHaveProperty('vtn:red');
});

test('the static site has hosts on cluster, and captures their packets', async ({ page, site }) => {
  await page.goto(`${site}?network=cluster#/hosts`);
  await page.getByRole('link', { name: 'hv2', exact: true }).first().click();
  await expect(page.getByRole('main')).toContainText('tap-web-2');

  await page.goto(`${site}?network=cluster#/switches/0000000000000202?tab=ports&port=3`);
  await page.getByRole('link', { name: 'Capture packets' }).click();
  await page.getByLabel('Filter').fill('tcp and src host 10.0.3.1');
  await page.getByLabel('Filter').press('Enter');
  await expect(rowsOf(page, 'Packets').nth(2)).toHaveText(/10\.0\.3\.110\.0\.3\.2TCP.*8080/);
  await page.getByRole('button', { name: 'Stop' }).click();
  const file = await downloaded(page, () => page.getByRole('button', { name: 'Download pcap' }).click(), 'hex');
  expect(file).toMatch(/^a1b2c3d4.*5254000003025254000003010800/);
});

/** Takes the tour as far as step 4, reloads, and gives the tour's card. */
async function reloadWithTenant(page: Page): Promise<Locator> {
  const tour = page.getByRole('dialog', { name: 'Guided tour' });
  await page.getByRole('button', { name: 'Take the tour' }).click();
  for (const name of ['Next', 'Next', 'Stage the new tenant']) await tour.getByRole('button', { name }).click();
  await page.getByRole('dialog', { name: 'Change tray' }).getByRole('button', { name: 'Submit' }).click();
  await expect(tour).toContainText('It has landed');
  await page.reload();
  return tour;
}

test('after a reload the tour goes on, and reverts its tenant', async ({ page, demo }) => {
  await signIn(page, demo);
  const tour = await reloadWithTenant(page);
  await expect(tour).toContainText('Step 4 of 6');
  for (const name of ['Next', 'Stage the revert']) await tour.getByRole('button', { name }).click();
  await expect(tour).toContainText('A revert is previewed');
  await page.getByRole('dialog', { name: 'Change tray' }).getByRole('button', { name: 'Submit' }).click();
  await expect(tour).toContainText('All is as it was');
  expect((await demo.fetch('/api/v1/config?path=vtn:tour')).status).toBe(404);
});

test('a reload of the static site loses the tenant, so the tour offers it again', async ({ page, site }) => {
  await page.goto(site);
  const tour = await reloadWithTenant(page);
  await expect(tour.getByRole('button', { name: 'Stage the new tenant' })).toBeVisible();
  await expect(page).toHaveURL(`${site}#/tenants`);
});

test('without service workers it has deep links, downloads, other networks and the wall', async ({ page, site }) => {
  await page.addInitScript(() => Reflect.deleteProperty(Navigator.prototype, 'serviceWorker'));
  await page.goto(`${site}?network=small#/switches/0000000000000001?tab=flows`);
  await page.getByRole('button', { name: /^Export/ }).click();
  expect(await downloaded(page, () => page.getByRole('menuitem').first().click())).toContain('actions=');
  await page.goto(`${site}?network=small#/switches?kept=1`);
  await page.getByRole('main').getByRole('searchbox').fill('s2');
  await expect(page).toHaveURL(/\?network=small#\/switches\?kept=1&\w+=s2$/);

  await page.getByRole('button', { name: 'Demo panel' }).click();
  await page.getByRole('combobox', { name: 'Network', exact: true }).selectOption('campus');
  await expect(page).toHaveURL(`${site}?network=campus#/topology`);
  await goTo(page, 'Tenants');
  await expect(page.getByRole('link', { name: 'students' })).toBeVisible();
  await page.goto(`${site}?network=campus#/wall`);
  await expect(page.getByRole('navigation')).toBeHidden();
  await expect(page.getByText('students').first()).toBeVisible();

  await page.goto(`${site}?network=mars`);
  await expect(page.getByRole('status')).toContainText("there is no demo network 'mars'");
});

test('the panel breaks a served demo, and resets it', async ({ page, demo }) => {
  await signIn(page, demo, '/topology');
  await page.getByRole('button', { name: 'Demo panel' }).click();
  const panel = page.getByRole('dialog', { name: 'Demo panel' });
  const press = (name: string) => panel.getByRole('button', { name, exact: true }).click();
  const result = panel.getByRole('status', { name: 'Ping result' });
  await choose(panel, 'Switch to stop', 'east-leaf2');
  await press('Stop');
  await expect(page.getByRole('banner')).toContainText('alarm');
  await press('Ping');
  await expect(result).toHaveText('No answer');
  await expectAccessible(page);
  await press('Reset the demo…');
  await press('Reset network and config');
  await expect(panel).toContainText('The demo was reset.');
  await expect(async () => {
    await press('Ping');
    await expect(result).toHaveText('Answered', { timeout: 2000 });
  }).toPass();
});

test('a real network has no demo panel and no tour', async ({ page }) => {
  const weft = await Weft.start();
  try {
    await signIn(page, weft);
    await expect(page.getByRole('button', { name: /^Change tray/ })).toBeVisible();
    await expect(page.getByRole('button', { name: /demo|tour/i })).toHaveCount(0);
    expect((await weft.fetch('/api/v1/demo')).status).toBe(404);
  } finally {
    await weft.stop();
  }
});
