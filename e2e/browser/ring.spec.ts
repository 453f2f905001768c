import { addExternal, linkRouter } from './designer.ts';
import { add, choose, connectPorts, expect, goTo, rowsOf, signIn, stage, submitTray } from './fixtures.ts';
import { Graph } from './graph.ts';
import { openRules, packetsOf, withNewFlowList } from './policy.ts';
import { test } from './ring.ts';

test('on a ring of Open vSwitch bridges, a tenant built in the browser carries ping', async ({ page, lab, weft }) => {
  const ping = (): Promise<boolean> =>
    lab.onStation('h1', 'ping', '-c', '3', '-i', '0.3', '-W', '1', '10.0.0.2').then(
      () => true,
      () => false,
    );
  await signIn(page, weft, '/topology');
  const map = new Graph(page);
  await map.expectCount('.link', 3);
  await expect
    .poll(async () => new Set((await map.find('.switch')).map(({ position }) => Math.round(position?.y ?? 0))).size)
    .toBe(2);
  expect(await ping()).toBe(false);

  await goTo(page, 'Tenants');
  await connectPorts(page, 'red', { s1: 's1p1', s2: 's2p1' });
  await submitTray(page);
  await expect.poll(ping).toBe(true);
  await expect.poll(() => new Graph(page, /^Graph of tenant/).labels('.station')).toEqual(['10.0.0.1', '10.0.0.2']);

  await goTo(page, 'Dataflows');
  const dataflow = rowsOf(page, 'Dataflows').filter({ hasText: /^10\.0\.0\.1/ });
  await expect(dataflow).toContainText('s1 › s2');
  await dataflow.press('Enter');
  await map.expectCount('.link.lit', 1);

  await lab.ip('link', 'set', 's1p2', 'down');
  await expect(dataflow).toContainText('s1 › s3 › s2');
  await map.expectCount('.link.lit', 2);
  await expect.poll(ping).toBe(true);
  await map.click('.link.down');
  await page.getByRole('button', { name: 'Forget this link' }).click();
  await map.expectCount('.link', 2);
});

test('a routed tenant designed in the browser takes ping across its vRouter', async ({ page, lab, weft }) => {
  await lab.addStation('far', 's3', 4, '10.0.1.2/24');
  await lab.onStation('h1', 'ip', 'route', 'add', 'default', 'via', '10.0.0.254');
  await lab.onStation('far', 'ip', 'route', 'add', 'default', 'via', '10.0.1.254');
  const ping = (): Promise<string> =>
    lab.onStation('h1', 'ping', '-c', '2', '-i', '0.3', '-W', '1', '10.0.1.2').catch(() => 'lost');

  await signIn(page, weft, '/tenants');
  await add(page, 'New tenant', { Name: 'red' });
  for (const Name of ['near', 'far']) await add(page, 'vBridge', { Name });
  await addExternal(page, 'h1', 's1', 's1p1', 'near');
  await addExternal(page, 'h2', 's3', 's3p4', 'far');
  await submitTray(page);
  expect(await ping()).toBe('lost');

  await add(page, 'vRouter', { Name: 'r1' });
  await linkRouter(page, 'r1', 'near', '10.0.0.254/24');
  await linkRouter(page, 'r1', 'far', '10.0.1.254/24');
  await submitTray(page);
  await expect.poll(ping).toContain('ttl=63');
  await page.getByRole('tab', { name: 'ARP' }).click();
  await expect(rowsOf(page, 'ARP table').filter({ hasText: '10.0.1.2' })).toContainText('far');

  await page.goto(`${weft.url}/ui/switches/3`);
  await expect(page.getByRole('tab', { name: 'Ports 4 + LOCAL' })).toBeVisible();
  await expect(rowsOf(page, 'Ports')).toHaveCount(5);
});

test('a drop filter made in the browser stops a ping, and its counter rises', async ({ page, lab, weft }) => {
  const ping = (): Promise<string> =>
    lab.onStation('h1', 'ping', '-c', '3', '-i', '0.3', '-W', '1', '10.0.0.2').then(
      () => 'answered',
      () => 'lost',
    );
  await signIn(page, weft, '/tenants');
  await connectPorts(page, 'red', { s1: 's1p1', s2: 's2p1' });
  await submitTray(page);
  await expect.poll(ping).toBe('answered');

  await page.goto(`${weft.url}/ui/tenants/red`);
  await openRules(page, /^Filter in on vBridge/);
  await choose(await withNewFlowList(page, 'Add entry', 'ping', 'ICMP'), 'Action', 'drop');
  await stage(page);
  await submitTray(page);
  const entry = rowsOf(page, 'Rules');
  await expect(entry).toContainText('in force');
  expect(await packetsOf(entry)).toBe(0);
  await lab.dropCachedFlows();
  expect(await ping()).toBe('lost');
  await expect.poll(() => packetsOf(entry)).toBeGreaterThanOrEqual(3);

  await page.getByRole('button', { name: 'Delete filter' }).click();
  await submitTray(page);
  await expect.poll(ping).toBe('answered');
});
