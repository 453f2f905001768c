/** Networks that Weft does not control, as a read-only console and a wall show them. */
import type { Page } from '@playwright/test';
import { isRoot, locate } from '../../scripts/system.mjs';
import { OvnNetwork, PlainNetwork } from '../support/observed-networks.ts';
import { Weft } from '../support/weft.ts';
import { test as base, choose, expect, expectAccessible, rowsOf, signIn, visit } from './fixtures.ts';
import { Graph } from './graph.ts';

const test = base.extend<{
  keep: <Thing extends { stop(): Promise<void> }>(starting: Promise<Thing>) => Promise<Thing>;
}>({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
  keep: async ({}, use) => {
    const kept: { stop(): Promise<void> }[] = [];
    await use(async (starting) => {
      kept.unshift(await starting);
      return starting;
    });
    for (const thing of kept) await thing.stop();
  },
});

test.skip(!isRoot || !locate('ovs-vswitchd'), 'It needs root and Open vSwitch');

const region = (page: Page, name: string | RegExp) => page.getByRole('region', { name });
const GREEN = '[data-state-tone="good"]';

test("OVN's hosts, tunnel, stations and a ping's dataflow are on the map and the wall", async ({ page, keep }) => {
  test.skip(!locate('ovn-northd'), 'OVN is not installed');
  const ovn = await keep(OvnNetwork.start());
  const flags = [...ovn.flags, '--sflow', `${ovn.underlay.ownAddress}:0`];
  const weft = await keep(Weft.start({ args: ['--read-only', ...flags] }));
  const map = new Graph(page);

  await signIn(page, weft, '/topology');
  await expect.poll(() => map.labels('.station')).toEqual(['db1', 'db2', 'web1', 'web2']);
  expect(await map.labels('.host')).toEqual(['Host hv1', 'Host hv2']);
  expect(await map.labels('.switch[parent = "host:hv1"]')).toEqual([
    expect.stringMatching(/^hv1.br-int/),
    expect.stringMatching(/^hv1.br-phy/),
  ]);
  await map.expectCount('.uplink', 2);
  await map.expectLegible('two hosts');
  await map.click('.tunnel.unchecked');
  await expect(region(page, 'Link')).toContainText(/not checked.*BFDoff.*Known fromtunnel ends/);
  await expect(region(page, 'Link').locator(GREEN)).toHaveCount(0);
  await expect(region(page, 'Link')).not.toContainText(/What if|Broadcasts|Dataflows|could not be loaded/);
  await expectAccessible(page);
  await map.click('.uplink[parent = "host:hv1"]');
  await expect(region(page, 'Uplink eth0')).toContainText('It leads out of the host');
  await map.click('[id = "host:hv2"]');
  await region(page, 'Host hv2').getByRole('link', { name: 'Open the host' }).click();
  await expect(page).toHaveURL(/hosts\/hv2$/);

  await expect(page.getByRole('button', { name: /^ovn-hv1/ })).toContainText('up');
  await expect(page.getByRole('button', { name: /^ovn-hv1/ }).locator(GREEN)).toHaveCount(0);

  for (const [path, words] of Object.entries({
    '/tenants': /ovn:r1no known fault.*unknown/,
    '/drift': 'are not compared with anything',
    '/alarms': 'Nothing is known to be down, but 1 tunnel is not checked',
  })) {
    await visit(page, path);
    await expect(page.getByRole('main')).toContainText(words);
    await expect(page.getByRole('main').locator(GREEN)).toHaveCount(0);
  }

  await visit(page, '/stations');
  await choose(page, 'Host', 'hv2');
  await expect(rowsOf(page, 'Stations')).toHaveText([/^db2.*hv2.*OVN(unknown){3}$/, /^web2/]);
  await expectAccessible(page);

  const { address } = await weft.get<{ address: string }>('/api/v1/sflow');
  const sampling = `-- --id=@s create sflow target="${address}" sampling=1 agent=br-phy -- set bridge br-int sflow=@s`;
  for (const { lab } of ovn.underlay.hosts) await lab.vsctl(...sampling.split(' '));
  await visit(page, '/topology');
  const dataflow = page.getByRole('link', { name: /^web1 → db2 · icmp/ });
  await expect(async () => {
    await ovn.pings('web1', 'db2');
    await expect(dataflow).toBeVisible({ timeout: 1000 });
  }).toPass();
  await dataflow.click();
  await map.expectCount('.tunnel.lit', 1);
  expect(await map.labels('.station.lit')).toEqual(['db2', 'web1']);

  const made = await weft.fetch('/api/v1/wall/links', { method: 'POST', body: JSON.stringify({ label: 'NOC' }) });
  const { secret } = (await made.json()) as { secret: string };
  const stream = await weft.fetch('/api/v1/wall/events', { headers: { authorization: `Bearer ${secret}` } });
  let told = '';
  for await (const bytes of stream.body ?? []) {
    told += Buffer.from(bytes).toString();
    if (/"snapshot".*\n\n/.test(told)) break;
  }
  expect(told).toContain('"host":"hv1"');
  expect(told).not.toMatch(/\d+\.\d+\.\d+\.\d+|02:00:00|unix:|ovn-hv|"evidence":"[^"]/);

  await page.goto(`${weft.url}/ui/wall`);
  await expect(page.locator('dl')).toContainText(/Switches4Links: 11 not checkedStations4Traffic, estimated≈/);
  await expect(region(page, 'Open alarms')).toContainText('No open alarm, but 1 tunnel is not checked');
  await map.expectCount('.host', 2);
  await map.expectCount('.tunnel.unchecked', 1);
  await expectAccessible(page);

  await ovn.nbctl('lsp-add', 'web', 'web3');
  await page.goto(`${weft.url}/ui/walls`);
  await choose(page, 'Views, shown in turn', 'Tenant ovn:r1');
  const open = page.getByRole('link', { name: 'Open the wall' });
  await expect(open).toHaveAttribute('href', '/ui/wall?tenant=ovn%3Ar1');
  await open.click();
  await expect(page.locator('dl')).toContainText(/Alarms1Switches2Links: 11 not checkedStations4Traffic, estimated≈/);
  await expect(region(page, 'Open alarms')).toContainText('Port web3 of switch web is bound to no chassis');
  await map.expectCount('.tunnel.lit', 1);
  await expect(async () => {
    await ovn.pings('web1', 'db2');
    await expect(region(page, 'Busiest vBridges')).toContainText(/web≈/, { timeout: 1000 });
    await expect(region(page, 'Busiest links')).toContainText(/hv.\/br-int – hv.\/br-int≈/, { timeout: 1000 });
  }).toPass();
  await page.goto(`${weft.url}/ui/wall?tenant=ovn:r2`);
  await expect(region(page, 'Map')).toHaveText('There is no tenant ovn:r2');

  const body = JSON.stringify({ label: 'Tenant', views: ['tenant:ovn:r1'] });
  const link = await (await weft.fetch('/api/v1/wall/links', { method: 'POST', body })).json();
  await page.goto(`${weft.url}/ui/wall#key=${link.secret}`);
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('Tenant ovn:r1');
  await map.expectCount('.tunnel.lit', 1);

  await page.goto(`${weft.url}/ui/wall`);
  await map.expectCount('.tunnel.unchecked', 1);
  await ovn.underlay.host('hv2').lab.stop();
  await expect(page.locator('dl')).toContainText('Links: 11 stale');
  await expect(region(page, 'Open alarms').getByText('Host hv2 is away', { exact: true })).toBeVisible();
  await expect
    .poll(() => map.labels('.stale'))
    .toEqual(expect.arrayContaining(['Host hv2: out of reach', 'geneve\nstale']));
});

test('plain bridges show their patches, where Weft is blind, and what BFD finds', async ({ page, keep }) => {
  const plain = await keep(PlainNetwork.start());
  const weft = await keep(Weft.start({ args: ['--read-only', ...(await plain.flagsFromAfar())] }));
  const map = new Graph(page);

  await signIn(page, weft);
  await expect(region(page, '4 bridges are unattached and 1 tunnel is not checked')).toBeVisible();
  await expect(region(page, 'Health')).toContainText(/Stations4traffic unknown.*unknown without --sflow/);
  await expect(region(page, 'Health').locator(GREEN)).toHaveCount(0);
  await expect(page.getByText('no tenant')).toHaveCount(0);
  await map.expectCount('.patch', 2);
  await map.expectCount('.switch.unattached', 4);
  await expect.poll(() => map.labels('.station')).toEqual(['blue1', 'blue2', 'red1', 'red2']);
  await expectAccessible(page);

  await page.getByRole('link', { name: 'an unattached bridge' }).click();
  await expect(rowsOf(page, 'Switches')).toHaveCount(4);
  await page.getByRole('link', { name: 'hv1/br-tun' }).click();
  await page.getByRole('link', { name: 'See its ports, and how to attach it' }).click();
  await expect(page).toHaveURL(/hosts\/hv1\?select=bridge%3Abr-tun/);

  await visit(page, '/what-if');
  await expect(page.getByText('Weft only observes these switches')).toBeVisible();
  await page.keyboard.press('Control+k');
  await page.keyboard.type('red2');
  await page
    .getByRole('option', { name: /red2.*hv2.br-int/ })
    .first()
    .click();
  await expect(region(page, 'Station red2')).toContainText(/Hosthv2.*Sendsunknown.*iface-id/);

  await visit(page, '/topology');
  const bfd = ['bfd:enable=true', 'bfd:min_rx=100', 'bfd:min_tx=100'];
  for (const { lab } of plain.underlay.hosts) await lab.vsctl('set', 'interface', 'vx0', ...bfd);
  await expect.poll(() => map.labels('.tunnel')).toEqual(['vxlan\nBFD up']);
  await plain.underlay.host('hv2').lab.vsctl('set', 'interface', 'vx0', 'bfd:enable=false');
  await expect.poll(() => map.labels('.tunnel')).toEqual(['BFD down']);
  await page.goto(`${weft.url}/ui/wall`);
  await expect(region(page, 'Open alarms')).toContainText(
    /between hv.\/br-tun \(tunnel\) and hv.\/br-tun \(tunnel\) is down/,
  );
  await page.goBack();
  await plain.underlay.host('hv2').lab.vsctl('del-port', 'vx0');
  await map.click('.uplink[label ^= "vx0"]');
  await expect(region(page, 'Uplink vx0')).toContainText('which has no tunnel that matches it');
});
