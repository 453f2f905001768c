import { choose, configAt, connectPorts, expect, goTo, rowsOf, signIn, submitTray, test } from './fixtures.ts';
import { Graph } from './graph.ts';

test('ports connected in one step become a network whose stations appear', async ({ page, demo }) => {
  await signIn(page, demo, '/tenants');
  await connectPorts(page, 'lab', { 'east-leaf1': 'eth4', 'west-leaf3': 'eth4' });
  const graph = new Graph(page, /^Graph of tenant lab/);
  await graph.expectCount('.staged', 5);
  expect(await demo.get<unknown[]>('/api/v1/tenants')).toHaveLength(3);

  await submitTray(page);
  await expect.poll(() => graph.labels('.station')).toEqual(['192.168.4.1', '192.168.4.3']);
  await graph.expectCount('.staged', 0);
  await goTo(page, 'Dataflows');
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('Dataflows');
  await choose(page, 'Tenant', 'lab');
  await expect(rowsOf(page, 'Dataflows').filter({ hasText: '192.168.4.1' }).first()).toContainText('lab');
});

test('a tenant is built, changed and deleted object by object', async ({ page, demo }) => {
  const form = page.getByRole('dialog');
  const stage = (): Promise<void> => form.getByRole('button', { name: 'Stage' }).click();
  const begin = async (button: string, name: string): Promise<void> => {
    await page.getByRole('button', { name: button, exact: true }).click();
    await form.getByLabel('Name').fill(name);
  };
  const config = (path: string): Promise<unknown> => configAt(demo, path);
  await signIn(page, demo, '/tenants');

  await begin('New tenant', 'lab');
  await stage();
  await begin('vBridge', 'lan');
  await stage();

  await begin('vExternal', 'h1');
  await choose(form, 'Switch', 'east-leaf1');
  await form.getByRole('combobox', { name: 'Port' }).click();
  await expect(page.getByRole('option')).toHaveText([/eth1 \(used by red\)/, /eth2/, /eth3/, 'eth4', 'eth5', 'eth6']);
  await page.getByRole('option', { name: 'eth1' }).click();
  await form.getByLabel('VLAN').fill('7');
  await stage();
  await begin('vBridge', 'dmz');
  await stage();
  await begin('vExternal', 'h2');
  await stage();
  await begin('vLink', 'uplink');
  await choose(form, 'vBridge', 'lan');
  await choose(form, 'vRouter or vExternal', 'h2');
  await stage();
  await submitTray(page);
  expect(await config('vtn:lab,vexternal:h1')).toMatchObject({ switch: '0000000000000111', port: 'eth1', vlan: 7 });

  const graph = new Graph(page, /^Graph of tenant lab/);
  await graph.click('[id="vexternal:h1"]');
  await expect(page.getByRole('region', { name: 'vExternal h1' })).toBeVisible();
  await page.getByRole('button', { name: 'Edit' }).click();
  await choose(form, 'Port', 'eth5');
  await form.getByLabel('VLAN').fill('');
  await stage();
  await rowsOf(page, 'Objects').getByText('uplink', { exact: true }).click();
  await expect(page.getByRole('region', { name: 'vLink uplink' })).toBeVisible();
  await page.getByRole('button', { name: 'Edit' }).click();
  await choose(form, 'vBridge', 'dmz');
  await stage();
  await submitTray(page);
  expect(await config('vtn:lab,vexternal:h1')).toEqual({
    switch: '0000000000000111',
    port: 'eth5',
    'interface:h1': {},
  });
  expect(await config('vtn:lab,vlink:uplink')).toMatchObject({ vbridge: 'dmz', node: 'h2' });
  await graph.expectCount('[id="vexternal:h1"].fault', 1);

  await page.getByRole('button', { name: 'Clear the selection' }).click();
  await page.getByRole('button', { name: 'Delete tenant' }).click();
  await submitTray(page);
  await expect(page.getByText('There is no tenant of this name')).toBeVisible();
});
