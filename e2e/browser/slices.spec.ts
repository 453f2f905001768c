import type { Locator, Page } from '@playwright/test';
import type { Slice } from '../../src/api/v1/contract/slices.ts';
import { startTestController } from '../support/guests.ts';
import { ping } from '../support/traffic.ts';
import { Weft } from '../support/weft.ts';
import {
  add,
  choose,
  configAt,
  expect,
  expectAccessible,
  fillIn,
  manageUsers,
  rowsOf,
  signIn,
  stage,
  startLab,
  submitTray,
  test,
} from './fixtures.ts';

const view = (page: Page, name: string): Promise<void> =>
  page.getByRole('radiogroup', { name: 'View' }).getByText(name, { exact: true }).click();

async function openEntry(page: Page, name: string, on: string, port: string | RegExp): Promise<Locator> {
  const form = await fillIn(page, 'Add flowspace', { Name: name });
  await choose(form, 'Switch', on);
  await choose(form, 'Port', port);
  return form;
}

test('a slice made in the browser carries ping on Open vSwitch, until it is shrunk', async ({ page }) => {
  const stops: (() => Promise<unknown>)[] = [];
  try {
    const lab = await startLab('netdev');
    stops.push(() => lab.stop());
    const guest = await startTestController(lab.folder);
    stops.push(guest.stop);
    await lab.addBridge('s1', { dpid: 1 });
    for (const port of [1, 2]) await lab.addStation(`h${port}`, 's1', port, `10.0.0.${port}/24`);
    const weft = await Weft.start({ args: ['--connect', lab.target('s1')] });
    stops.push(() => weft.stop());
    await expect.poll(() => weft.get('/api/v1/switches')).toMatchObject([{ state: 'up' }]);
    await weft.job('add', { path: 'switch:1,name', value: 'core' });
    const ports = await weft.get<{ number: number; name: string }[]>('/api/v1/switches/1/ports');
    const nameOf = (port: number): string => ports.find(({ number }) => number === port)?.name ?? '';

    await signIn(page, weft, '/slices');
    await expect(page.getByText('No slice yet')).toBeVisible();
    await add(page, 'New slice', { Name: 'lab', 'Guest controller': guest.address });
    for (const port of [1, 2]) {
      await openEntry(page, `p${port}`, 'core', nameOf(port));
      await stage(page);
    }
    await submitTray(page);
    await expect(rowsOf(page, 'Slices')).toContainText(['connected']);
    await expect(() => ping(lab, 'h1', '10.0.0.2', 2)).toPass();

    await view(page, 'Connections');
    await expect(rowsOf(page, 'Connections')).toContainText([/core.*connected.*OpenFlow 1\.0/]);
    await expect(rowsOf(page, 'Messages by type').filter({ hasText: 'packet_in' })).toHaveText(/packet_in[1-9]/);
    await view(page, 'Flows');
    await rowsOf(page, "Guest's flows")
      .filter({ hasText: /icmp.*output:2/ })
      .first()
      .locator('td')
      .nth(2)
      .click();
    await page
      .getByRole('region', { name: 'As written' })
      .getByRole('link', { name: /cookie=0x5746800001/ })
      .first()
      .click();
    const details = page.getByRole('region', { name: 'Flow in table 0' });
    await expect(details).toContainText(/The guest wrote: .*icmp.*output:2/);
    await details.getByRole('link', { name: 'lab' }).click();

    const onPortTwo = async (): Promise<string[]> =>
      (await lab.flows('s1')).filter((line) => /in_port=2|output:2/.test(line));
    expect(await onPortTwo()).not.toEqual([]);
    await page.getByRole('button', { name: 'Delete entry p2' }).click();
    await submitTray(page);
    expect(await onPortTwo()).toEqual([]);
    await lab.dropCachedFlows();
    await expect(ping(lab, 'h1', '10.0.0.2')).rejects.toThrow();

    await guest.stop();
    await view(page, 'Connections');
    await expect(rowsOf(page, 'Connections')).toContainText([/away.*nothing listens there/]);
    await page.getByRole('button', { name: 'Disable' }).click();
    await submitTray(page);
    await expect(rowsOf(page, 'Slices')).toContainText(['disabled']);
    await page.getByRole('button', { name: 'Delete', exact: true }).click();
    await submitTray(page);
    await expect(page.getByText('No slice yet')).toBeVisible();
  } finally {
    for (const stop of stops.reverse()) await stop();
  }
});

test("the editor shows overlaps with the demo's slice and its tenants", async ({ page, demo }) => {
  const [campus] = await demo.get<Slice[]>('/api/v1/slices');
  await signIn(page, demo, '/slices');
  await add(page, 'New slice', { Name: 'web', 'Guest controller': campus?.controller ?? '' });
  await expect(page.getByText('Slice web', { exact: true })).toBeVisible();
  const form = await openEntry(page, 'http', 'west-leaf1', /eth1/);
  const overlaps = form.getByRole('status', { name: 'Overlaps' });
  await expect(overlaps).toContainText('Tenant red has the untagged frames on eth1 of switch west-leaf1');
  await choose(form, 'Port', 'eth6');
  await expect(overlaps).toContainText(/conflict.*entry leaf1_eth6 of slice campus: both have priority 100/);
  await form.getByRole('button', { name: 'Stage' }).click();
  await expect(form).toContainText('It must differ');
  await form.getByLabel('Match').fill('reg0=1');
  await expect(form).toContainText('flowspace cannot match on reg0');
  await form.getByLabel('Match').fill('tcp,tp_dst=80');
  await form.getByLabel('Priority').fill('200');
  await expect(overlaps).toContainText('web has them, by priority 200 over 100');
  await expectAccessible(page);
  await stage(page);
  await rowsOf(page, 'Slices').filter({ hasText: 'campus' }).click();
  await expect(rowsOf(page, 'Flowspace').filter({ hasText: 'leaf1_eth6' })).toContainText('loses web · http');
  await submitTray(page);
  await expect(rowsOf(page, 'Slices')).toContainText(['connected', 'connected']);
});

test("a viewer follows the demo guest's rules, and can change nothing", async ({ page, demo }) => {
  manageUsers(demo, 'add', 'vera', '--role', 'viewer');
  await signIn(page, demo, '/slices', 'vera');
  await expect(rowsOf(page, 'Flowspace').first()).toBeVisible();
  await expect(page.getByRole('button', { name: /New slice|Add flowspace|Disable|Delete/ })).toHaveCount(0);
  for (const name of ['Refusals', 'Connections', 'Flows']) {
    await view(page, name);
    await expectAccessible(page);
  }
  await expect(
    rowsOf(page, "Guest's flows")
      .filter({ hasText: /dl_dst.*[kM]B/ })
      .first(),
  ).toBeVisible();

  const packet = 'in_port=6,dl_src=52:54:00:00:09:01,dl_dst=52:54:00:00:09:02';
  await page.goto(`${demo.url}/ui/trace?${new URLSearchParams({ switch: '0000000000000211', packet })}`);
  await expect(page.getByText(/The guest wrote: .*priority=10/).first()).toBeVisible();
  await expect(page.getByRole('link', { name: 'campus' }).first()).toBeVisible();
  await page.goto(`${demo.url}/ui/switches/0000000000000211?tab=ports&port=6`);
  await expect(page.getByRole('region', { name: 'Port 6: eth6' }).getByRole('link', { name: 'campus' })).toBeVisible();

  const { flows } = await demo.get<{ flows: { purpose: string }[] }>(
    '/api/v1/switches/0x211/flows?filter=slice%3Dcampus',
  );
  expect(new Set(flows.map(({ purpose }) => purpose))).toEqual(new Set(['slice:campus']));
});

test("a slice's password is set without the tray, and settings through it", async ({ page, demo }) => {
  await signIn(page, demo, '/slices');
  const form = await fillIn(page, 'Password', { 'New password': 'plain-words' });
  await form.getByRole('button', { name: 'Set the password' }).click();
  await expect(form).toBeHidden();
  const [job] = await demo.get<object[]>('/api/v1/jobs');
  expect(job).toMatchObject({ user: 'admin', status: 'FINISHED' });
  expect(JSON.stringify(await page.context().storageState({ indexedDB: true }))).not.toContain('plain-words');
  await add(page, 'Edit', { Contact: 'The lab' });
  await (await fillIn(page, 'Settings', {})).getByLabel(/shows guests' flows/).check();
  await stage(page);
  await submitTray(page);
  expect(await configAt(demo, 'settings:network')).toEqual({ track_flows: true });
  expect(await configAt(demo, 'slice:campus,contact')).toBe('The lab');
});
