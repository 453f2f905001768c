import type { Locator } from '@playwright/test';
import {
  add,
  choose,
  configAt,
  expect,
  expectAccessible,
  fillIn,
  goTo,
  rowsOf,
  signIn,
  stage,
  submitTray,
  test,
} from './fixtures.ts';
import { Graph } from './graph.ts';

test('gateways show their state, and their faults go into the alarm history', async ({ page, demo }) => {
  const [map, gateways] = [new Graph(page), rowsOf(page, 'Gateways')];
  const shut = (port: number, value: boolean): Promise<unknown> =>
    demo.job('set', { path: `switch:0x213,port:${port},down`, value });
  await signIn(page, demo, '/domains');
  await expect(gateways).toHaveText([/mainactive/, /sparestandby/]);
  await expect.poll(() => map.labels('.subdomain, .unused')).toEqual(['annex', 'standby']);
  await shut(7, true);
  await expect(gateways).toHaveText([/maindown/, /spareactive/]);
  await shut(8, true);
  await expect.poll(() => map.labels('.subdomain')).toEqual(['annex: split']);

  await goTo(page, 'Alarms');
  const about = (table: string): Locator => rowsOf(page, table).filter({ hasText: /Gateway main/i });
  await expect(about('Open alarms')).toHaveCount(1);
  await Promise.all([shut(7, false), shut(8, false)]);
  await expect(about('Alarm history')).toContainText([/recovered/, /raised/]);
  await expect(about('Open alarms')).toHaveCount(0);
  await expectAccessible(page);
  await about('Alarm history').getByRole('link').first().click();
  await expect(page.getByRole('region', { name: 'Domain west' })).toBeVisible();
});

test('a subdomain gets a gateway, and a switch and a port are drained', async ({ page, demo }) => {
  const map = new Graph(page);
  await signIn(page, demo, '/domains?select=domain:east');
  const form = await fillIn(page, 'Add subdomain', { Name: 'rack' });
  await choose(form, 'Switches', 'east-leaf1');
  await form.getByLabel('Name').press('Enter');
  await fillIn(page, 'Add gateway', { Name: 'up', Priority: '9' });
  await choose(form, 'Port', 'eth7 (to east-spine1)');
  await expectAccessible(page);
  await stage(page);
  await submitTray(page);
  await expect(page.getByRole('list', { name: 'Gateways' })).toContainText('up active');
  await map.expectCount('.link.blocked', 1);

  await map.click('[label="west-spine2"]');
  await page.getByRole('button', { name: 'Drain' }).click();
  await submitTray(page);
  await expect.poll(() => map.labels('.switch.drained')).toEqual(['west-spine2\ndrained']);
  await page.getByRole('link', { name: 'Open the switch' }).click();
  await page.getByRole('button', { name: 'Undrain' }).click();
  await submitTray(page);

  await goTo(page, 'Topology');
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('Topology');
  await map.click('.link[source="switch:0000000000000101"][target="switch:0000000000000113"]');
  await page.getByRole('button', { name: 'Drain end B' }).click();
  await submitTray(page);
  await map.expectCount('.link.avoided', 1);
  expect(await configAt(demo, 'switch:0x113,port:7')).toEqual({ avoid: true });
});

test('a trunk is made in a group, mapped, changed and deleted', async ({ page, demo }) => {
  const [form, picture] = [page.getByRole('dialog'), new Graph(page, /^Picture of/)];
  await signIn(page, demo, '/trunks');
  await fillIn(page, 'New group', { Name: 'pair' });
  await choose(form, 'Switches', 'east-leaf1');
  await page.getByRole('option', { name: 'east-leaf2' }).click();
  await form.getByLabel('Name').press('Enter');
  await fillIn(page, 'New trunk', { Name: 'bond' });
  for (const [name, port] of [
    ['east-leaf1', 'eth4'],
    ['east-leaf2', 'eth5'],
  ] as const) {
    await choose(form, 'Switch', name);
    await choose(form, 'Add a port', port);
  }
  await choose(form, 'Group', 'pair');
  await expectAccessible(page);
  await stage(page);
  await submitTray(page);
  await expect(rowsOf(page, 'Trunks').first()).toContainText('1 of 2 up');
  await expect.poll(() => picture.labels('.station')).toEqual(['! eth5', 'eth4']);
  await expectAccessible(page);

  await page.goto(`${demo.url}/ui/tenants/blue`);
  await fillIn(page, 'vExternal', { Name: 'bonded', VLAN: '70', 'Additional information': 'rack 4, left' });
  await choose(form, 'Or a trunk', 'bond');
  await stage(page);
  await submitTray(page);
  const path = 'vtn:blue,vexternal:bonded';
  expect(await configAt(demo, path)).toMatchObject({ trunk: 'bond', vlan: 70, additional_info: ['rack 4, left'] });

  await goTo(page, 'Trunks');
  await picture.click('.trunk');
  await expect(page.getByRole('list', { name: 'Mapped by' })).toContainText('blue · bonded');
  await fillIn(page, 'Edit', {});
  await form.getByRole('button', { name: 'Remove east-leaf2 · eth5' }).click();
  await stage(page);
  await submitTray(page);
  await expect(rowsOf(page, 'Trunks').first()).toContainText('1 of 1 up');
  await demo.job('delete', { path });
  await page.getByRole('button', { name: 'Delete' }).click();
  await submitTray(page);
  await expect(page.getByText('0 trunks, 1 group')).toBeVisible();
});

test('jobs name their switches, and a checkpoint names a revision', async ({ page, demo }) => {
  await demo.job('delete', { path: 'switch:0000000000000111,role' });
  await signIn(page, demo, '/jobs');
  await expect(rowsOf(page, 'Jobs').first()).toContainText('switch east-leaf1,role: is not set');
  const { revision } = await demo.get<{ revision: number }>('/api/v1/config');
  await page.getByRole('tab', { name: 'Checkpoints' }).click();
  await add(page, 'Mark a checkpoint', { Name: 'friday', Description: 'All is well' });
  await submitTray(page);
  await expect(rowsOf(page, 'Checkpoints')).toContainText([`friday${revision}All is well`]);
  await expectAccessible(page);
});
