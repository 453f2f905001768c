import { readFileSync } from 'node:fs';
import { expect, expectAccessible, signIn, test } from './fixtures.ts';
import { Graph } from './graph.ts';

test('a domain closes and opens, and shows its faults while it is closed', async ({ page, demo }) => {
  await signIn(page, demo, '/topology');
  const map = new Graph(page);
  await map.expectCount('.link', 16);
  await page.getByRole('button', { name: 'Close all domains' }).click();
  await map.expectCount('.switch', 0);
  await demo.job('set', { path: 'switch:0x111,port:7,down', value: true });
  await expect.poll(() => map.labels('.troubled')).toEqual([expect.stringContaining('1 link down')]);
  await page.reload();
  await map.click('.troubled');
  await map.expectCount('.link.down', 1);
  await map.expectCount('.tile', 1);
});

test('the keyboard goes over the map, selects, moves a switch and closes a domain', async ({ page, demo }) => {
  await signIn(page, demo, '/topology');
  const map = new Graph(page);
  await map.expectCount('.link', 16);
  await page.reload();
  await map.expectCount('.link', 16);
  await demo.job('set', { path: 'switch:0x111,port:7,down', value: true });
  await map.expectCount('.link.down', 1);
  const stage = page.getByRole('application', { name: /Map of/ });
  const said = stage.locator('[aria-live]');
  const press = async (...keys: string[]): Promise<void> => {
    for (const key of keys) await stage.press(key);
  };

  await press('f');
  await expect(said).toHaveText(/^Link .* to .*, down$/);
  await press('Enter');
  await expect(page.getByRole('region', { name: 'Link', exact: true })).toBeVisible();
  await press('ArrowUp');
  await expect(said).toHaveText(/^Switch \w+-spine\d, up, in \w+, \d links \(1 down\)$/);
  await expectAccessible(page);

  const before = await map.positions('.switch');
  await press('m', 'ArrowUp', 'Escape');
  expect(await map.positions('.switch')).toEqual(before);
  await press('m', 'ArrowUp', 'Enter');
  await expect(page.getByRole('button', { name: 'Reset layout' })).toBeEnabled();
  expect(await map.positions('.switch')).not.toEqual(before);

  await press('l');
  await expect(said).toHaveText(/^Link /);
  await press('ArrowDown', 'o');
  await map.expectCount('.tile', 1);
  await press('o');
  await map.expectCount('.switch', 10);
  await press('+');
  await expect(said).toHaveText(/^Zoom \d+%$/);
});

test('the export has the whole map, whatever is in view', async ({ page, demo }) => {
  await signIn(page, demo, '/topology?stations=hidden');
  const map = new Graph(page);
  await map.expectCount('.link', 16);
  for (const _ of [1, 2, 3]) await page.getByRole('button', { name: 'Zoom in' }).click();
  const downloading = page.waitForEvent('download');
  await page.getByRole('button', { name: 'Export as PNG' }).click();
  const download = await downloading;
  expect(download.suggestedFilename()).toBe('map-of-10-switches-and-16-links.png');
  const picture = readFileSync(await download.path());
  const across = (await map.find('.switch')).map(({ position }) => position?.x ?? 0);
  expect(picture.toString('latin1', 1, 4)).toBe('PNG');
  expect(picture.readUInt32BE(16)).toBeGreaterThan(2 * (Math.max(...across) - Math.min(...across)));
});
