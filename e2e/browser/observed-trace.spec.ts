import { isRoot } from '../../scripts/system.mjs';
import { OvnNetwork } from '../support/observed-networks.ts';
import { Weft } from '../support/weft.ts';
import { choose, expect, expectAccessible, signIn, test } from './fixtures.ts';
import { Graph } from './graph.ts';

test('beside OVN, a trace names its stations, lights the tunnel, and lets its assumptions be changed', async ({
  page,
}) => {
  test.skip(!isRoot, 'It needs root');
  const network = await OvnNetwork.start();
  try {
    const weft = await Weft.start({ args: ['--read-only', ...network.flags] });
    try {
      await signIn(page, weft, '/trace');
      await choose(page, 'From', 'web1 in web · 10.0.1.11');
      await choose(page, 'To', 'db2 in db · 10.0.2.12');
      const outcome = page.getByRole('status', { name: 'Outcome' });
      await expect(outcome).toContainText('It reaches db2');
      await expect(outcome).toContainText('Weft assumes a new connection');
      await new Graph(page).expectCount('.link.lit', 1);
      await expectAccessible(page);

      await page.getByRole('group', { name: 'The whole connection' }).getByRole('button', { name: 'Invalid' }).click();
      await expect(outcome).toContainText('Lost');
      await page.getByRole('button', { name: 'Reset' }).click();
      await expect(outcome).toContainText('It reaches db2');

      await page.getByRole('button', { name: 'Addresses' }).click();
      await page.getByLabel("The next hop's MAC address").fill('router');
      await page.keyboard.press('Enter');
      await expect(page.getByText('Expected a MAC address')).toBeVisible();
      await page.getByLabel("The next hop's MAC address").fill('02:00:00:00:00:99');
      await page.keyboard.press('Enter');
      await expect(outcome).toContainText('Lost');

      await page.goto(`${weft.url}/ui/trace?from=web1&to=db2&traffic=tcp+22`);
      await expect(outcome).toContainText('dropped on hv2 by ACL no-ssh');
      await page.getByRole('button', { name: 'Show the OpenFlow tables' }).click();
      await expect(page.getByRole('list', { name: 'Hops' })).toContainText('dropped');
      await page.getByRole('combobox', { name: 'To', exact: true }).fill('198.51.100.7');
      await page.getByRole('option', { name: '198.51.100.7' }).click();
      await expect(outcome).toContainText(/198\.51\.100\.7.*dropped on hv1/);
    } finally {
      await weft.stop();
    }
  } finally {
    await network.stop();
  }
});
