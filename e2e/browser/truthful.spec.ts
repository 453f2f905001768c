/** What the console says is so. */
import type { Page } from '@playwright/test';
import type { Link, Station } from '../../src/api/v1/contract/network.ts';
import type { Weft } from '../support/weft.ts';
import { expect, expectAccessible, rowsOf, signIn, test, visit } from './fixtures.ts';

async function redStations(demo: Weft): Promise<Station[]> {
  const all = (): Promise<Station[]> => demo.get('/api/v1/stations');
  await expect.poll(async () => (await all()).length, { timeout: 20_000 }).toBe(17);
  return (await all()).filter(({ vtn }) => vtn === 'red');
}

/** Shuts every link of a switch that has one of red's stations, once its dataflows are known. */
async function cutRed(demo: Weft): Promise<void> {
  const dpid = (await redStations(demo))[0]?.at.dpid;
  const ends = (await demo.get<Link[]>('/api/v1/links'))
    .flatMap(({ a, b }) => [a, b])
    .filter((end) => end.dpid === dpid);
  const jobs = ends.map(({ port }) => ({
    method: 'set',
    params: { path: `switch:${dpid},port:${port},down`, value: true },
  }));
  const answer = await demo.fetch('/api/v1/jobs?wait=true', {
    method: 'POST',
    body: JSON.stringify({ method: 'multi_job', params: { jobs }, override: 'a test' }),
  });
  expect(await answer.json()).toMatchObject({ status: 'FINISHED' });
}

/** Keeps requests waiting, and gives how to let them go. */
async function hold(page: Page, url: string): Promise<() => void> {
  let release = (): void => {};
  const released = new Promise<void>((resolve) => {
    release = resolve;
  });
  await page.route(url, (route) => released.then(() => route.continue()));
  return release;
}

async function find(page: Page, query: string): Promise<void> {
  await page.keyboard.press('Control+k');
  await page.getByRole('combobox', { name: 'Object or action' }).fill(query);
}

test('a tenant that is cut in two is at fault on every page, and its traffic is lost', async ({ page, demo }) => {
  await signIn(page, demo);
  const tile = page.getByRole('region', { name: 'Health' }).getByRole('link', { name: /^Tenants/ });
  await expect(tile).toContainText('no faults');
  await cutRed(demo);
  await expect(tile).toContainText('with faults');
  await tile.click();
  await expect(rowsOf(page, 'Tenants').filter({ hasText: /^red/ })).toContainText(/\d faults?.*lost/, {
    timeout: 20_000,
  });
  await find(page, 'tenant red');
  await expect(page.getByRole('option').first()).toContainText(/\d faults?/);
  await page.keyboard.press('Enter');
  await page
    .getByRole('list', { name: 'Faults' })
    .getByRole('link', { name: /cut in two/ })
    .click();
  await expect(page.getByRole('region', { name: 'Alarm', exact: true })).toContainText('Tenant red is cut in two');
  await visit(page, '/dataflows?state=broken');
  await expect(
    rowsOf(page, 'Dataflows')
      .filter({ hasText: /b\/s lost/ })
      .first(),
  ).toBeVisible();
  await visit(page, '/tenants?select=vtn:nobody');
  await expect(page.getByText('The tenant that this link names is gone')).toBeVisible();
});

test('a switch is not green beside its alarm', async ({ page, demo }) => {
  const [station] = await redStations(demo);
  await signIn(page, demo, `/switches?q=${station?.at.dpid}`);
  await demo.job('set', {
    path: `switch:${station?.at.dpid},port:${station?.at.port},load_threshold`,
    value: 0.000001,
  });
  await expect(rowsOf(page, 'Switches')).toContainText(['up, 1 alarm'], { timeout: 30_000 });
  await visit(page, '/');
  await expect(page.getByRole('region', { name: 'Health' }).getByRole('link').first()).toContainText('1 with alarms');
});

test('Enter is taken while a trace loads, and a verdict stands only beside its question', async ({ page, demo }) => {
  const stations = await redStations(demo);
  const [from, to] = stations.filter(({ vbridge }) => vbridge === stations[0]?.vbridge);
  await demo.job('add', { path: `switch:${from?.at.dpid},flows`, value: 'priority=60000,tcp,tp_dst=99,actions=drop' });
  const release = await hold(page, '**/api/v1/trace');
  await signIn(page, demo, `/trace?from=${from?.id}&to=${to?.id}`);
  await expect(page.getByText('Loading the trace')).toBeVisible();
  const [traffic, outcome] = [
    page.getByRole('combobox', { name: 'Traffic' }),
    page.getByRole('status', { name: 'Outcome' }),
  ];
  await traffic.fill('tcp 99');
  await traffic.press('Enter');
  await expect(page).toHaveURL(/traffic=tcp\+99/);
  release();
  await expect(outcome).toContainText(`Losttcp 99 from ${from?.ipv4[0]} in red to ${to?.ipv4[0]} in red`);
  await traffic.fill('ping');
  await expect(outcome).toContainText('The question has changed');
  await traffic.press('Enter');
  await expect(outcome).toContainText('Arrivesping from');
});

test('a whole address opens what has it, and Enter waits for ports that are being read', async ({ page, demo }) => {
  await redStations(demo);
  await signIn(page, demo);
  await find(page, '10.1.1.1');
  await expect(page.getByRole('option')).toContainText([/^vRouter/]);
  await expect(page.getByRole('option').filter({ hasText: /10\.1\.1\.1\d/ })).toHaveCount(0);
  await page.keyboard.press('Enter');
  await expect(page).toHaveURL(/select=vrouter/);

  const release = await hold(page, '**/ports');
  const dpid = (await redStations(demo))[0]?.at.dpid;
  const ports = await demo.get<{ name: string; number: number; peer?: object; mappings: object[] }[]>(
    `/api/v1/switches/${dpid}/ports`,
  );
  const idle = ports.find(({ peer, mappings }) => !peer && mappings.length === 0);
  await find(page, `port ${dpid} ${idle?.name}`);
  await page.keyboard.press('Enter');
  release();
  await expect(page).toHaveURL(new RegExp(`port=${idle?.number}$`));
});

test('on a phone an alarm is read and acknowledged, and the history keeps who did', async ({ page, demo }) => {
  await page.setViewportSize({ width: 390, height: 800 });
  await signIn(page, demo, '/alarms');
  const shut = (value: boolean): Promise<unknown> => demo.job('set', { path: 'switch:0x213,port:7,down', value });
  await shut(true);
  await rowsOf(page, 'Open alarms')
    .getByText(/^The link/)
    .click();
  await page.getByLabel('Note').fill('Splicing');
  const acknowledge = page.getByRole('button', { name: 'Acknowledge', exact: true });
  await expect(acknowledge).toBeInViewport({ ratio: 1 });
  await expectAccessible(page);
  await acknowledge.click();
  await expect(page.getByRole('region', { name: 'Alarm', exact: true })).toContainText('by admin');
  await page.getByRole('button', { name: 'Clear the selection' }).click();
  await shut(false);
  const past = rowsOf(page, 'Alarm history').filter({ hasText: 'The link' });
  await expect(past).toContainText([/recovered.*by admin/, /raised.*by admin/]);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
  await past
    .first()
    .getByText(/^The link/)
    .click();
  await expect(page.getByRole('region', { name: 'Alarm', exact: true })).toContainText('Splicing');
});
