import type { Dataflow } from '../../src/api/v1/contract/network.ts';
import { addExternal, linkRouter, tenantGraph } from './designer.ts';
import {
  add,
  choose,
  configAt,
  expect,
  expectAccessible,
  fillIn,
  rowsOf,
  signIn,
  stage,
  submitTray,
  test,
} from './fixtures.ts';
import { Graph } from './graph.ts';

test('a routed tenant is drawn on the graph, and its router is edited', async ({ page, demo }) => {
  const [graph, form] = [tenantGraph(page), page.getByRole('dialog')];
  await signIn(page, demo, '/tenants');
  await fillIn(page, 'New tenant', { Name: 'lab' });
  await choose(form, 'Domain', 'east');
  await stage(page);
  await add(page, 'vBridge', { Name: 'lan', 'Host address': '192.168.4.250/24' });
  await add(page, 'vBridge', { Name: 'transit' });
  await add(page, 'vRouter', { Name: 'r1' });
  await addExternal(page, 'h1', 'east-leaf1', 'eth4', 'lan');

  await graph.join('[id="vbridge:lan"]', '[id="vbridge:transit"]');
  await expect(page.getByText('cannot join two vBridges')).toBeVisible();
  await linkRouter(page, 'r1', 'lan', '192.168.4.254/24');
  await fillIn(page, 'vLink', {});
  await choose(form, 'vBridge', 'transit');
  await choose(form, 'vRouter or vExternal', 'r1');
  await form.getByLabel('Interface address').fill('10.9.0.0/30');
  await expect(form.getByText("is not a host's IPv4 address")).toBeVisible();
  await expectAccessible(page);
  await form.getByLabel('Interface address').fill('10.9.0.1/30');
  await stage(page);
  await submitTray(page);
  expect(await graph.labels('.routed')).toEqual(['10.9.0.1/30', '192.168.4.254/24']);
  expect(await configAt(demo, 'vtn:lab')).toMatchObject({
    domain: 'east',
    'vbridge:lan': { address: '192.168.4.250/24' },
  });

  await graph.click('[id="vrouter:r1"]');
  await add(page, 'Add route', { Name: 'out', Destination: '0.0.0.0/0', 'Next hop': '10.9.0.2' });
  await add(page, 'Add route', { Name: 'lost', Destination: '10.5.0.0/16', 'Next hop': '10.77.0.1' });
  await add(page, 'Edit interface lan', { MAC: '0200.0000.00AA' });
  await fillIn(page, 'Edit', {});
  await form.getByLabel('Relay DHCP').check();
  await form.getByRole('combobox', { name: 'DHCP servers' }).fill('10.9.0.2');
  await choose(form, 'Interfaces with DHCP clients', 'lan');
  await form.getByLabel('Description').press('Enter');
  await submitTray(page);
  expect(await configAt(demo, 'vtn:lab,vrouter:r1')).toMatchObject({
    dhcp_relay: true,
    dhcp_servers: ['10.9.0.2'],
    dhcp_interfaces: ['lan'],
    'interface:lan': { mac: '02:00:00:00:00:aa' },
  });
  await expect(page.getByRole('list', { name: 'Static routes' })).toContainText('next hop is on no connected subnet');
  await page.getByRole('tab', { name: 'Routes' }).click();
  await expect(rowsOf(page, 'Route table')).toHaveText([
    /10\.9\.0\.0\/30connected/,
    /192\.168\.4\.0\/24/,
    /0\.0\.0\.0\/010\.9\.0\.2/,
  ]);
  await expectAccessible(page);
  await page.getByRole('button', { name: 'Delete route lost' }).click();
  await submitTray(page);
  await graph.expectCount('.fault', 0);
});

test('a VLAN map shows the vExternals that it generates', async ({ page, demo }) => {
  await demo.job('add', { path: 'vtn:lab', value: { 'vbridge:lan': {} } });
  await signIn(page, demo, '/tenants/lab?select=vbridge:lan');
  const form = await fillIn(page, 'Add VLAN map', {});
  await choose(form, 'Where', 'In a subdomain');
  await choose(form, 'Subdomain', 'annex');
  await stage(page);
  await submitTray(page);
  await expect(page.getByRole('list', { name: 'VLAN maps' })).toHaveText('Untagged in annex');
  await expect(page.getByRole('list', { name: 'Generated vExternals' })).toContainText('west-leaf3 · eth4');
  await expect.poll(() => tenantGraph(page).labels('.station')).toEqual(['192.168.4.3']);
  await tenantGraph(page).click('node.generated');
  await expect(page.getByRole('link', { name: 'VLAN map untagged of lan' })).toBeVisible();
  await expect(page.getByRole('button', { name: 'Edit' })).toHaveCount(0);
});

test('each view lights the other, and the tables tell what the tenant knows', async ({ page, demo }) => {
  const [graph, map] = [tenantGraph(page), new Graph(page)];
  await signIn(page, demo, '/tenants/red');
  await graph.click('[id="vexternal:lb"]');
  await expect.poll(() => map.labels('.switch.lit')).toEqual(['east-leaf1']);
  await map.click('[label="east-leaf1"]');
  await graph.expectCount('[id="vexternal:lb"].lit', 1);
  expect((await graph.labels('.vexternal.lit')).join()).not.toContain('west');

  for (const [tab, table, row] of [
    ['MAC', 'MAC table', /52:54:00:00:01:01lbdynamic/],
    ['ARP', 'ARP table', /10\.1\.1\.10/],
    ['Counters', 'Counters', /^Whole tenant[1-9]/],
  ] as const) {
    await page.getByRole('tab', { name: tab }).click();
    await expect(rowsOf(page, table).filter({ hasText: row }).first()).toBeVisible();
  }

  const routed = async (): Promise<Dataflow | undefined> =>
    (await demo.get<Dataflow[]>('/api/v1/dataflows')).find(({ route }) =>
      route?.some(({ kind }) => kind === 'vrouter'),
    );
  await expect.poll(routed).toBeDefined();
  const dataflow = await routed();
  await page.goto(`${demo.url}/ui/tenants/red?${new URLSearchParams({ select: `dataflow:${dataflow?.id}` })}`);
  await graph.expectCount('.vrouter.lit', 1);
  const details = page.getByRole('region', { name: 'Dataflow', exact: true });
  await expect(details).toContainText(`Route${dataflow?.route?.map(({ name }) => name).join(' › ')}`);
  await expect(details).toContainText(/Match.+Actions.+/);
});
