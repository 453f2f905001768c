import type { Dataflow, Switch } from '../../src/api/v1/contract/network.ts';
import { Weft } from '../support/weft.ts';
import { choose, expect, goTo, rowsOf, signIn, submitTray, test } from './fixtures.ts';
import { Graph } from './graph.ts';

test('the overview shows health, load, jobs and faults as they come', async ({ page, demo }) => {
  await signIn(page, demo);
  await expect(page.getByRole('link', { name: /Switches\s*10\s*all up/ })).toBeVisible();
  await expect(page.getByRole('region', { name: 'Busiest links' })).toContainText('Mb/s');
  await expect(rowsOf(page, 'Recent jobs').filter({ hasText: 'Add tenant red' })).toContainText('FINISHED');
  await expect(page.getByText('Nothing is down')).toBeVisible();

  await demo.job('set', { path: 'switch:0x111,port:7,down', value: true });
  await new Graph(page).expectCount('.link.down', 1);
  await page
    .getByRole('region', { name: 'Alarms' })
    .getByRole('link', { name: /is down/ })
    .click();
  await expect(page.getByRole('region', { name: 'Link', exact: true })).toContainText('down for');
});

test('without a switch, the overview says how to attach one', async ({ page }) => {
  const weft = await Weft.start();
  try {
    await signIn(page, weft);
    await expect(page.getByText('ovs-vsctl set-controller')).toBeVisible();
  } finally {
    await weft.stop();
  }
});

test('a dragged switch stays through live updates and a reload, until the layout is reset', async ({ page, demo }) => {
  await signIn(page, demo, '/topology');
  const map = new Graph(page);
  await map.expectCount('.link', 16);
  // The first layouts may be of a network that discovery had not finished.
  await page.reload();
  await map.expectCount('.switch', 10);
  expect(await map.labels('.domain')).toEqual(['east', 'west']);
  const laidOut = await map.positions('.switch');
  expect(new Set(Object.values(laidOut).map((at) => at?.y)).size).toBe(2);

  await map.drag('[label="east-spine1"]', { x: -30, y: -60 });
  const dragged = await map.positions('.switch');
  expect(dragged['east-spine1']).not.toEqual(laidOut['east-spine1']);
  await demo.job('set', { path: 'switch:0x111,port:7,down', value: true });
  await map.expectCount('.link.down', 1);
  expect(await map.positions('.switch')).toEqual(dragged);
  await page.reload();
  await expect.poll(() => map.positions('.switch')).toEqual(dragged);

  await page.getByRole('button', { name: 'Reset layout' }).click();
  await expect.poll(() => map.positions('.switch')).toEqual(laidOut);
});

test('a dataflow or a station lights its path', async ({ page, demo }) => {
  await signIn(page, demo, '/dataflows?tenant=blue&q=tcp+2049');
  const map = new Graph(page);
  await rowsOf(page, 'Dataflows').first().getByText('tcp 2049').click();
  await expect(page).toHaveURL(/select=dataflow/);
  const selected = new URL(page.url()).searchParams.get('select');
  const dataflow = (await demo.get<Dataflow[]>('/api/v1/dataflows')).find(({ id }) => `dataflow:${id}` === selected);
  const hops = dataflow?.path.map(({ dpid }) => `switch:${dpid}`).sort();
  await expect.poll(async () => (await map.find('.switch.lit')).map(({ id }) => id).sort()).toEqual(hops);
  await map.expectCount('.link.lit', 3);
  expect(await map.labels('.station.lit')).toEqual(['10.1.2.10', '10.1.2.11']);

  await goTo(page, 'Topology');
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('Topology');
  await map.click('[label="172.16.0.30"]');
  await expect(page.getByRole('region', { name: 'Station 172.16.0.30' })).toContainText('west-leaf2 · eth3');
  await expect.poll(() => map.labels('.station.lit')).toEqual(['172.16.0.20', '172.16.0.30']);
});

test('search takes any spelling, and filters live in the URL', async ({ page, demo }) => {
  await signIn(page, demo, '/switches');
  await page.getByRole('searchbox').pressSequentially('00:00:00:00:00:00:02:11');
  await expect(rowsOf(page, 'Switches')).toHaveText([/west-leaf1/]);

  await page.goto(`${demo.url}/ui/stations`);
  await page.getByRole('searchbox').fill('5254.0000.0101');
  await expect(rowsOf(page, 'Stations')).toHaveText([/52:54:00:00:01:01/]);
  await page.getByRole('searchbox').fill('10.1.1.10');
  await expect(rowsOf(page, 'Stations')).toHaveCount(2);
  await choose(page, 'Tenant', 'blue');
  await expect(rowsOf(page, 'Stations')).toHaveCount(1);
  await page.reload();
  await expect(rowsOf(page, 'Stations')).toHaveText([/blue/]);
});

test('a switch is found and renamed from the keyboard, and its name stays text', async ({ page, demo }) => {
  await signIn(page, demo, '/topology');
  await page.getByRole('combobox', { name: 'Find on the map' }).fill('0x101');
  await expect(page.getByRole('option', { name: 'east-spine1' })).toHaveAttribute('data-combobox-selected');
  await page.keyboard.press('Enter');
  await page.getByRole('button', { name: 'Rename' }).press('Enter');
  await page.getByRole('dialog').getByLabel('Name').fill('<b>x</b>');
  await page.keyboard.press('Enter');
  await submitTray(page);
  await expect(page.getByRole('heading', { name: 'Switch <b>x</b>' })).toBeVisible();
  await expect(page.locator('main b')).toHaveCount(0);
  expect(await new Graph(page).labels('.switch.selected')).toEqual(['<b>x</b>']);
});

test('domains are made, changed and deleted', async ({ page, demo }) => {
  const members = async (domain: string): Promise<string[]> =>
    (await demo.get<Switch[]>('/api/v1/switches'))
      .filter((each) => each.domain === domain)
      .map(({ name }) => name)
      .sort();
  await signIn(page, demo, '/domains');
  const form = page.getByRole('dialog');
  await page.getByRole('button', { name: 'New domain' }).click();
  await form.getByLabel('Name').fill('east');
  await expect(form.getByText('The name east is taken')).toBeVisible();
  await form.getByLabel('Name').fill('annex');
  await choose(form, 'Switches', 'west-leaf3 (from west)');
  await form.getByLabel('Name').press('Enter');
  await expect(rowsOf(page, 'Domains').filter({ hasText: 'annex' })).toContainText('to be added');

  await page.getByRole('button', { name: 'Edit' }).click();
  await choose(form, 'Switches', 'east-leaf3 (from east)');
  await form.getByLabel('Description').press('Enter');
  await submitTray(page);
  expect(await members('annex')).toEqual(['east-leaf3', 'west-leaf3']);
  await expect.poll(() => new Graph(page).labels('.domain')).toEqual(['annex', 'east', 'west']);

  await page.getByRole('button', { name: 'Delete' }).click();
  await submitTray(page);
  await expect(page.getByText('2 domains, 2 switches in none')).toBeVisible();
});
