import { readFileSync } from 'node:fs';
import type { Lab } from '../support/lab.ts';
import { Weft } from '../support/weft.ts';
import { test as base, choose, expect, expectAccessible, manageUsers, rowsOf, signIn, startLab } from './fixtures.ts';

const FRAME =
  'eth(src=02:00:00:00:00:01,dst=02:00:00:00:00:02),eth_type(0x0800),ipv4(src=10.0.0.1,dst=10.0.0.2,proto=17,tos=0,ttl=64,frag=no)';

const test = base.extend<{ site: { lab: Lab; weft: Weft } }>({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
  site: async ({}, use) => {
    const lab = await startLab();
    try {
      await lab.addBridge('s1', { dpid: 1, ports: 2 });
      await lab.ofctl('add-flow', 's1', 'in_port=1,actions=output:2');
      const weft = await Weft.start({ args: ['--ovs', `h=unix:${lab.folder}/db.sock`] });
      await use({ lab, weft });
      await weft.stop();
    } finally {
      await lab.stop();
    }
  },
});

test('a capture is started from a port, listed live, saved and traced', async ({ page, site: { lab, weft } }) => {
  await signIn(page, weft, '/switches/1?tab=ports&port=2');
  await page.getByRole('link', { name: 'Capture packets' }).click();
  await expect(page.getByRole('combobox', { name: 'Port' })).toHaveValue('s1p2');
  await choose(page, 'Port', 's1p1');
  const filter = page.getByLabel('Filter');
  await filter.fill('udp and prot 53');
  await filter.press('Enter');
  await expect(page.getByText('Column 9: unknown word "prot"; did you mean "port"?')).toBeVisible();
  await expectAccessible(page);
  await filter.fill('udp and port 53');
  await filter.press('Enter');
  await expect(page.getByText('Waiting for packets')).toBeVisible();

  for (const port of [54, 53]) await lab.appctl('netdev-dummy/receive', 's1p1', `${FRAME},udp(src=4000,dst=${port})`);
  await expect(rowsOf(page, 'Packets')).toHaveText([/in10\.0\.0\.110\.0\.0\.2UDP.*4000 → 53 \(DNS\)/]);
  await page.getByRole('button', { name: 'Stop' }).click();
  await expect(page.getByText('It was stopped by admin.')).toBeVisible();
  const saving = page.waitForEvent('download');
  await page.getByRole('button', { name: 'Download pcap' }).click();
  const download = await saving;
  expect(download.suggestedFilename()).toMatch(/^capture-s1-port-s1p1-\w{6}\.pcap$/);
  expect(readFileSync(await download.path()).toString('hex')).toMatch(/^a1b2c3d4.*020000000002020000000001/);

  await rowsOf(page, 'Packets').click();
  await expect(page.getByRole('region', { name: 'Packet 1' })).toContainText('Destination port53');
  await expectAccessible(page);
  await page.getByRole('link', { name: 'Trace this packet' }).click();
  await expect(page.getByRole('main')).toContainText('s1p2');
});

test('a viewer is told why there is no capture', async ({ page, site: { weft } }) => {
  manageUsers(weft, 'add', 'vera', '--role', 'viewer');
  await signIn(page, weft, '/captures', 'vera');
  await expect(page.getByText('a capture needs an operator')).toBeVisible();
});
