import { tenantGraph } from './designer.ts';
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
import { openRules, packetsOf, withNewFlowList } from './policy.ts';

const FILTER = 'vtn:red,vbridge:web,filter:in';

test('a filter opens from the graph, counts, marks a hidden entry, and is reordered', async ({ page, demo }) => {
  const rows = rowsOf(page, 'Rules');
  const handle = (number: number) => page.getByRole('button', { name: `Move entry ${number}`, exact: true });
  await signIn(page, demo, '/tenants/red');
  await tenantGraph(page).click('[id="rules:vbridge:web,filter:in"]');
  await expect(rows.last()).toContainText('hidden by entry 20');
  const counted = await packetsOf(rows.first());
  await expect.poll(() => packetsOf(rows.first())).toBeGreaterThan(counted);

  await handle(30).dragTo(rows.nth(1));
  await expect(rows).toHaveText([/^10https/, /^15telnet_from_lb.*to be moved from 30/, /^20cleartext/]);
  await submitTray(page);
  await expect(rows).toHaveText([/in force/, /^15.*in force/, /in force/]);

  await handle(10).focus();
  await page.keyboard.press('ArrowDown');
  await expect(handle(17)).toBeFocused();
  await page.keyboard.press('ArrowDown');
  await expect(handle(30)).toBeFocused();
  await submitTray(page);
  expect(await configAt(demo, FILTER)).toEqual({
    'entry:15': expect.objectContaining({ flowlist: 'telnet_from_lb' }),
    'entry:20': { flowlist: 'cleartext', action: 'drop' },
    'entry:30': { flowlist: 'https', action: 'pass' },
  });
});

test('a redirect that depends on a monitor group goes out of force with it', async ({ page, demo }) => {
  const form = page.getByRole('dialog');
  await signIn(page, demo, '/tenants/red?tab=monitors');
  await expect(page.getByRole('img', { name: /^10\.1\.1\.11: 0 of the last [1-9]/ })).toBeVisible();
  await fillIn(page, 'Add target', { Address: '10.1.1.999', 'Seconds between probes': '1' });
  await expect(form.getByText('is not a unicast IPv4 address')).toBeVisible();
  await expect(form.getByText('At least 5')).toBeVisible();
  await form.getByRole('button', { name: 'Cancel' }).click();
  await add(page, 'Add target', {
    Address: '10.1.1.99',
    'Seconds between probes': '5',
    'Losses that mean trouble': '1',
  });

  await tenantGraph(page).click('[id="vrouter:gw"]');
  await fillIn(page, 'Add route', { Name: 'out', Destination: '0.0.0.0/0', 'Next hop': '10.1.1.10', Metric: '5' });
  await choose(form, 'Monitor group', 'servers');
  await stage(page);

  await openRules(page, 'Filter in on vExternal lb');
  await withNewFlowList(page, 'Add entry', 'dns', 'UDP');
  await form.getByLabel('Destination port').fill('53');
  await choose(form, 'Action', 'redirect');
  await form.getByRole('button', { name: 'Stage' }).click();
  await expect(form.getByText('Choose one')).toBeVisible();
  await expectAccessible(page);
  await choose(form, 'To node', 'web1');
  await choose(form, 'Its interface', 'web1');
  await choose(form, 'Monitor group', 'servers');
  await stage(page);
  await submitTray(page);
  expect(await configAt(demo, 'flowlist:dns')).toEqual({ 'match:10': { protocol: 17, dst_port: 53 } });
  expect(await configAt(demo, 'vtn:red,vrouter:gw,route:out')).toMatchObject({ monitor: 'servers', metric: 5 });
  expect(await configAt(demo, 'vtn:red,vexternal:lb,interface:lb,filter:in')).toEqual({
    'entry:10': {
      flowlist: 'dns',
      action: 'redirect',
      redirect: { node: 'web1', interface: 'web1' },
      monitor: 'servers',
    },
  });
  await expect(rowsOf(page, 'Rules')).toContainText(/not in force: .*servers/);
  await page.getByRole('button', { name: 'Close the rules' }).click();
  await expect(page.getByRole('list', { name: 'Targets of servers' }).getByRole('listitem').last()).toContainText(
    'in trouble',
  );
});

test('a safe filter says first which fields it may use', async ({ page, demo }) => {
  await signIn(page, demo, '/tenants/red');
  await openRules(page, 'Safe filter 2 on vExternal db2');
  const form = await fillIn(page, 'Add safe filter', {});
  await choose(form, 'Its flow lists may use', /^No field/);
  await form.getByLabel('Description').click();
  await stage(page);
  await choose(await fillIn(page, 'Add entry', { Number: '7' }), 'Action', 'drop');
  await stage(page);
  await submitTray(page);
  expect(await configAt(demo, 'vtn:red,vexternal:db2,interface:db2,safe_filter:2')).toEqual({
    restrict: ['allany'],
    'entry:7': { action: 'drop' },
  });
  await expect.poll(() => tenantGraph(page).labels('.tag')).toEqual(['filter in (3)', 'policing', 'safe 2 (1)']);
});

test('a flow list and a profile are made, and police a tenant', async ({ page, demo }) => {
  const form = page.getByRole('dialog');
  await signIn(page, demo, '/policy');
  await add(page, 'New flow list', { Name: 'video' });
  await add(page, 'Add match', { 'Destination port': '5004', 'Last destination port': '5005' });

  await page.getByRole('tab', { name: 'Policing' }).click();
  await page.getByRole('button', { name: 'Police flooding' }).click();
  await expect(page.getByRole('region', { name: 'Rates of flood' })).toBeVisible();
  await add(page, 'Add rate', { 'Committed rate': '1000' });
  await add(page, 'New profile', { Name: 'slow' });
  await fillIn(page, 'Add rate', { 'Committed rate': '10000' });
  await expect(form).toContainText('Open vSwitch has only drop bands');
  await choose(form, 'Flow list', /^video/);
  await stage(page);

  await page.goto(`${demo.url}/ui/tenants/green`);
  await choose(await fillIn(page, 'Edit', {}), 'Policing', 'slow');
  await stage(page);
  await submitTray(page);
  await tenantGraph(page).click('[id="rules:policing"]');
  await expect(rowsOf(page, 'Rules')).toContainText('drop above 10 Mb/s');
  await expect.poll(() => packetsOf(rowsOf(page, 'Rules'))).toBeGreaterThan(0);
  await rowsOf(page, 'Rules').getByRole('link', { name: 'video' }).click();
  await expect(page.getByRole('list', { name: 'Used by' })).toHaveText('profile slow · rate 10');
  await page.getByRole('tab', { name: 'QoS entries' }).click();
  await expect(rowsOf(page, 'QoS entries').filter({ hasText: 'profile slow' }).first()).toContainText(
    'tp_dst=0x138c/0xfffe',
  );
});

test('a weight typed on the map moves the path before it is submitted', async ({ page, demo }) => {
  const path = page.getByRole('status', { name: 'Resulting path' });
  await signIn(page, demo, '/policy?tab=paths&policy=2');
  const map = new Graph(page);
  await map.click('[label="east-leaf1"]');
  await expect(page).toHaveURL(/from=/);
  await map.click('[label="east-leaf2"]');
  await expect(path).toHaveText(/^east-leaf1 › east-spine\d › east-leaf2$/);
  const [spine, other] = (await path.innerText()).includes('spine1') ? [1, 2] : [2, 1];
  await choose(page, 'Link', new RegExp(`^east-spine${spine} .* east-leaf1`));
  await page.getByLabel('Leaving east-leaf1').fill('50');
  await expect(path).toContainText(`east-spine${other}`);
  await map.expectCount('.link.weighted', 1);
  await map.expectCount('.link.lit', 2);
  await page.getByRole('button', { name: 'Stage the weights' }).click();

  const form = await fillIn(page, 'Add path map', {});
  await choose(form, 'Flow list', /^https/);
  await choose(form, 'Path policy', '2');
  await stage(page);
  await submitTray(page);
  expect(await configAt(demo, 'path_policy:2')).toEqual({
    weights: [{ switch: '0000000000000111', port: `eth${6 + spine}`, weight: 50 }],
  });
  await expect.poll(() => packetsOf(rowsOf(page, 'Rules').filter({ hasText: 'https' }))).toBeGreaterThan(0);
});

test('services are made and edited, show in the matrix, and are enforced', async ({ page, demo }) => {
  const form = page.getByRole('dialog');
  const tab = (name: string) => page.getByRole('tab', { name, exact: true }).click();
  const enter = async (label: string, value: string): Promise<void> => {
    await form.getByRole('combobox', { name: label, exact: true }).fill(value);
    await page.keyboard.press('Enter');
    await form.getByRole('heading').click();
  };
  await signIn(page, demo, '/services?tab=owners');
  await add(page, 'New owner', { Name: 'it-staff' });
  await tab('Networks');
  await choose(await fillIn(page, 'New network', { Name: 'office', Address: '10.9.0.0/24' }), 'Owner', 'it-staff');
  await stage(page);
  await add(page, 'Add host', { Name: 'desk', Address: '10.9.0.5' });
  await tab('Routers');
  await add(page, 'New router', { Name: 'edge' });
  await add(page, 'Add interface', { Name: 'office', Address: '10.9.0.1' });
  await tab('Groups');
  await fillIn(page, 'New group', { Name: 'staff' });
  await enter('Elements', 'host:desk');
  await stage(page);
  await tab('Services');
  await fillIn(page, 'New service', { Name: 'login' });
  await enter('User', 'group:staff');
  await enter('To', 'host:lb');
  await form.getByRole('button', { name: 'Stage' }).click();
  await expect(form.getByText('This is needed')).toBeVisible();
  await enter('Protocols', 'tcp 22');
  await stage(page);
  await fillIn(page, 'Add rule', {});
  await choose(form, 'Action', 'deny');
  await enter('To', 'host:app');
  await enter('Protocols', 'udp');
  await stage(page);
  await submitTray(page);

  await tab('Matrix');
  await page.getByRole('searchbox', { name: 'From' }).fill('desk');
  await expect(rowsOf(page, 'Who may reach what')).toHaveCount(1);
  await page.getByRole('link', { name: 'deny udp login, rule 2' }).click();
  await expect(page.locator('li[aria-current="true"]')).toContainText('host:app');
  await fillIn(page, 'Edit rule 2', {});
  await enter('Protocols', 'tcp 23');
  await stage(page);
  await page.getByRole('button', { name: 'Delete rule 1' }).click();
  await fillIn(page, 'Edit', { 'Ends on': '2099-12-31' });
  await stage(page);
  await submitTray(page);
  expect(await configAt(demo, 'service:login')).toEqual({
    user: ['group:staff'],
    disable_at: '2099-12-31',
    rules: [{ action: 'deny', src: ['user'], dst: ['host:app'], prt: ['udp', 'tcp 23'] }],
  });
  await page.getByRole('button', { name: 'Delete', exact: true }).click();

  await page.goto(`${demo.url}/ui/tenants/red?tab=policy`);
  await (await fillIn(page, 'Edit', {})).getByLabel('Enforce services').check();
  await stage(page);
  await submitTray(page);
  await expect(rowsOf(page, 'Policy').filter({ hasText: 'Services' })).toBeVisible();
  await goTo(page, 'Services');
  await expect(page.getByText('Enforced in')).toContainText('red');
  await expect(page.getByRole('rowheader', { name: 'host:desk' })).toHaveCount(0);
});
