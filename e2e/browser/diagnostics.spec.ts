import type { Lab } from '../support/lab.ts';
import { Weft } from '../support/weft.ts';
import { test as base, choose, expect, expectAccessible, manageUsers, rowsOf, signIn, startLab } from './fixtures.ts';

const PAGE = '/hosts/h?tab=diagnostics';

const test = base.extend<{ stage: { lab: Lab; weft: Weft } }>({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
  stage: async ({}, use) => {
    const lab = await startLab();
    const weft = await Weft.start();
    await lab.addBridge('a', { dpid: 1 });
    await lab.addBridge('b', { dpid: 2, ports: 2 });
    await lab.ofctl('add-flow', 'b', 'actions=normal');
    for (const port of [1, 2])
      await lab.appctl('ofproto/trace', 'b', `in_port=${port},dl_src=02:00:00:00:00:0${port}`, '--generate');
    await weft.job('add', { path: 'ovs:h', value: { target: `unix:${lab.folder}/db.sock` } });
    await use({ lab, weft });
    await Promise.all([weft.stop(), lab.stop()]);
  },
});

test('an operator reads, filters and flushes a MAC table', async ({ page, stage: { lab, weft } }) => {
  await weft.job('set', { path: 'ovs:h,target', value: `punix:${lab.folder}/weft.sock` });
  await lab.vsctl('set-manager', `unix:${lab.folder}/weft.sock`);
  await signIn(page, weft, PAGE);
  await expect(page.getByText('This host has no control socket')).toBeVisible();
  await weft.job('set', { path: 'ovs:h,control', value: lab.folder });
  await choose(page, 'Bridge', 'b');
  await expect(rowsOf(page, 'Addresses')).toHaveCount(2);
  await page.getByLabel('Filter the output').fill(':02');
  await expect(page).toHaveURL(/find=/);
  await page.reload();
  await expect(rowsOf(page, 'Addresses')).toHaveText([/02:00:00:00:00:02/]);
  await expectAccessible(page);

  await page.getByRole('button', { name: 'Flush the MAC table' }).click();
  await page.getByRole('button', { name: 'Run…' }).click();
  await expect(page.getByRole('dialog')).toContainText('Bridgeb');
  await expectAccessible(page);
  expect(await lab.appctl('fdb/show', 'b')).toContain('02:00');
  await page.getByRole('button', { name: 'Confirm' }).click();
  await expect(page.getByText('Done, and on record')).toBeVisible();
  expect(await lab.appctl('fdb/show', 'b')).not.toContain('02:00');
});

test('a viewer traces a packet, and is offered no change', async ({ page, stage: { weft } }) => {
  manageUsers(weft, 'add', 'eve');
  await signIn(page, weft, `${PAGE}&command=ofproto-trace&arg.bridge=b`, 'eve');
  const packet = page.getByRole('textbox', { name: 'Packet' });
  await packet.fill('in_prot=1');
  await packet.press('Enter');
  await expect(page.getByText(/ovs-vswitchd refused/)).toBeVisible();
  await packet.fill('in_port=1');
  await packet.press('Enter');
  await expect(page.getByRole('region', { name: 'Output' })).toContainText('Datapath actions');
  await packet.fill('in_port=2');
  await expect(page.getByRole('region', { name: 'Output' })).toBeHidden();
  await expect(page.getByRole('button', { name: /Flush/ })).toHaveCount(0);
  await expectAccessible(page);
});
