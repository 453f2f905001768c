import type { Page } from '@playwright/test';
import { add, tenant } from '../../src/config/request.testkit.ts';
import type { Lab } from '../support/lab.ts';
import type { Weft } from '../support/weft.ts';
import {
  choose,
  expect,
  expectAccessible,
  fillIn,
  goTo,
  rowsOf,
  signIn,
  stage,
  submitTray,
  visit,
} from './fixtures.ts';
import { openRules, withNewFlowList } from './policy.ts';
import { test } from './ring.ts';

const STATIONS = [1, 2, 3];
const PAIRS = STATIONS.flatMap((from) => STATIONS.flatMap((to) => (from === to ? [] : { from, to })));

async function failingPings(lab: Lab): Promise<string[]> {
  await lab.dropCachedFlows();
  const lost = PAIRS.map(({ from, to }) =>
    lab.onStation(`h${from}`, 'ping', '-c', '2', '-i', '0.2', '-W', '1', `10.0.0.${to}`).then(
      () => [],
      () => `10.0.0.${from} → 10.0.0.${to}`,
    ),
  );
  return (await Promise.all(lost)).flat();
}

async function connectStations(lab: Lab, weft: Weft): Promise<void> {
  await expect.poll(async () => (await weft.get<unknown[]>('/api/v1/links')).length).toBe(3);
  await weft.job('multi_job', { jobs: [tenant('red', [1, 1], [2, 1], [3, 1])] });
  await expect.poll(() => failingPings(lab)).toEqual([]);
}

async function pairsShown(page: Page, kind: string): Promise<string[]> {
  const rows = await rowsOf(page, 'Station pairs')
    .filter({ hasText: new RegExp(`^${kind}`) })
    .allInnerTexts();
  return rows.map((row) => /\S+ → \S+/.exec(row)?.[0] ?? row).sort();
}

test('the preview of a drop filter names exactly the pairs whose pings then fail', async ({ page, lab, weft }) => {
  await connectStations(lab, weft);
  await signIn(page, weft, '/tenants/red');
  await openRules(page, /^Filter in on vBridge/);
  const form = await withNewFlowList(page, 'Add entry', 'ping', 'ICMP');
  await form.getByLabel('Source address').fill('10.0.0.2');
  await choose(form, 'Action', 'drop');
  await stage(page);
  const tables = await lab.flows('s2');

  await page.getByRole('button', { name: /^Change tray/ }).click();
  await expect(page.getByRole('status', { name: 'Effect' })).toContainText('4 pairs cut');
  const foreseen = await pairsShown(page, 'cut');
  await expect(page.getByRole('list', { name: 'Not checked' })).toContainText('Hosts that Weft has not learned');
  const entry = /^entry \d+ of the in filter on vBridge x$/;
  const pair = rowsOf(page, 'Station pairs').filter({ hasText: '10.0.0.2 → 10.0.0.1' });
  await expect(pair.getByRole('link', { name: entry })).toBeVisible();
  const trace = await pair.getByTitle('Trace it as it is now').getAttribute('href');
  await page.getByText(/rules on 3 switches$/).click();
  await page.locator('summary', { hasText: /^s2/ }).click();
  await expect(page.getByText(/icmp,.*nw_src=10\.0\.0\.2.*actions=drop/)).toBeVisible();
  await expectAccessible(page);
  expect(await lab.flows('s2')).toEqual(tables);
  expect(await failingPings(lab)).toEqual([]);

  await page.getByRole('button', { name: 'Submit' }).click();
  await expect(page.getByRole('status', { name: 'Job status' })).toHaveText('FINISHED');
  expect(await failingPings(lab)).toEqual(foreseen);

  await page.getByRole('button', { name: 'Close', exact: true }).click();
  await visit(page, `/trace?${new URL(trace ?? '', weft.url).searchParams}`);
  await page.getByRole('status', { name: 'Outcome' }).getByRole('link', { name: entry }).click();
  await expect(rowsOf(page, 'Rules').filter({ hasText: 'ping' })).toHaveAttribute('aria-current', 'true');
});

test('a guard stops a job from any API, foresees a fault, and raises an alarm when it comes', async ({
  page,
  lab,
  weft,
}) => {
  await connectStations(lab, weft);
  await signIn(page, weft, '/guards');
  const form = await fillIn(page, 'New guard', { Name: 'web' });
  for (const [name, text] of Object.entries({ From: '10.0.0.1', To: '10.0.0.2', Traffic: 'tcp 443' }))
    await form.getByRole('combobox', { name, exact: true }).fill(text);
  await form.getByLabel('Description').click();
  await stage(page);
  await submitTray(page);
  await expect(rowsOf(page, 'Guards')).toContainText('holds');
  await expectAccessible(page);

  const match = { eth_type: 2048, ip_proto: 6, tcp_dst: 443 };
  const ryu = await weft.fetch('/stats/flowentry/add', {
    method: 'POST',
    body: JSON.stringify({ dpid: 2, priority: 99, match }),
  });
  expect([ryu.status, await ryu.text()]).toEqual([409, expect.stringContaining('Trace: s1: in by s1p1')]);
  const block = add('switch:2,flows', 'priority=99,tcp,actions=drop');
  const dryRun = await weft.fetch('/api/v1/jobs', {
    method: 'POST',
    body: JSON.stringify({ ...block, dry_run: true }),
  });
  expect(await dryRun.json()).toMatchObject({
    violations: [{ guard: 'web' }],
    effect: { totals: { cut: { pairs: 4 } } },
  });
  expect((await lab.flows('s2')).join()).not.toContain('priority=99');

  await goTo(page, 'What if');
  await page.getByRole('button', { name: 'Try every failure' }).click();
  await expect(page.getByRole('status', { name: 'Failures' })).toHaveText('3 of 6 failures would hurt');
  await expect(page.getByRole('list', { name: 'Failures that hurt' }).getByRole('button')).toHaveText([
    /^Switch s1 guard web broken · 4 pairs cut/,
    /^Switch s2 guard web broken · 4 pairs cut/,
    /^Switch s3 4 pairs cut/,
  ]);
  await choose(page, 'What fails', 's1 s1p2 – s2 s2p3');
  await expect(page.getByRole('status', { name: 'Effect' })).toContainText('2 pairs moved');
  await page.getByRole('option', { name: 's2 s2p2 – s3 s3p3' }).click();
  await page.keyboard.press('Escape');
  await expect(page.getByText('Breaks 1 guard')).toBeVisible();
  const foreseen = await pairsShown(page, 'cut');
  await expectAccessible(page);

  for (const port of ['s2p2', 's2p3']) await lab.ip('link', 'set', port, 'down');
  await goTo(page, 'Alarms');
  await page
    .getByRole('link', { name: /^Guard web .* is broken/ })
    .first()
    .click();
  await expect(rowsOf(page, 'Guards')).toContainText('broken');
  expect(await failingPings(lab)).toEqual(foreseen);
});

test('without stations, a preview does not call a change harmless', async ({ page, weft }) => {
  await signIn(page, weft, '/what-if?fail=switch:0000000000000001');
  await expect(page.getByRole('status', { name: 'Effect' })).toContainText('Not known');
});
