/** Edits of rules are made from what is shown, and none is lost. */
import type { Page } from '@playwright/test';
import { expect, rowsOf, signIn, submitTray, test, visit } from './fixtures.ts';
import { button, field, filterFlows, flowsShown, openTab, openTray, ruleText, stage } from './rule-pages.ts';

const LEAF = '/switches/0000000000000111';
const FLOWS = `${LEAF}?tab=flows`;
const path = 'switch:0000000000000111,flows';

const selected = (page: Page) => page.getByRole('toolbar', { name: 'Selected flows' });

test("a ticked flow is edited as it is now, and another's change in mid-edit is not overwritten", async ({
  page,
  demo,
}) => {
  await demo.job('add', { path, value: 'table=30,priority=5,arp,actions=drop' });
  await signIn(page, demo, FLOWS);
  await filterFlows(page, 'table=30', 1);
  await page.getByLabel('Select table=30').check();
  await demo.job('add', { path, value: 'table=30,priority=5,cookie=7,idle_timeout=900,arp,actions=output:1' });
  await expect(rowsOf(page, 'Flows')).toContainText('output:eth1');
  await button(selected(page), 'Edit').click();
  await expect(ruleText(page)).toHaveText(/^cookie=0x7, table=30, idle_timeout=900,/);

  await field(page, 'Action 1 value').fill('eth2');
  await demo.job('add', { path, value: 'table=30,priority=5,cookie=8,idle_timeout=900,arp,actions=output:1' });
  await expect(page.getByRole('alert')).toContainText(/has changed meanwhile.*cookie=0x8/);
  await stage(page);
  const tray = await openTray(page);
  await expect(button(tray, 'Keep mine')).toBeVisible();
  await expect(button(tray, 'Submit')).toBeDisabled();

  await button(tray, /^Edit:/).click();
  await button(page, 'Start again from that').click();
  await field(page, 'Action 1 value').fill('eth3');
  await stage(page);
  await button(tray, 'Submit').click();
  await expect(tray.getByRole('status', { name: 'Job status' })).toHaveText('FINISHED');
  expect(await demo.get(`/api/v1${LEAF}/flows?filter=table%3D30`)).toMatchObject({
    flows: [{ text: 'cookie=0x8, table=30, idle_timeout=900, priority=5,arp actions=output:3' }],
  });
});

test('a second edit starts from the staged one, and the editor warns of a flow that it replaces', async ({
  page,
  demo,
}) => {
  await demo.job('add', { path, value: ['arp', 'tcp', 'udp'].map((match) => `table=30,${match},actions=drop`) });
  await signIn(page, demo, FLOWS);
  await filterFlows(page, 'table=30', 3);
  const row = (match: string) => rowsOf(page, 'Flows').filter({ hasText: match });
  const edit = async (match: string): Promise<void> => {
    await row(match).getByRole('checkbox').check();
    await button(selected(page), 'Edit').click();
  };
  await page.getByLabel('Select all').check();
  await button(page, 'Set actions').click();
  await page.getByRole('textbox', { name: 'New actions' }).fill('output:eth1');
  await stage(page);
  await expect(rowsOf(page, 'Flows')).toHaveText(Array(3).fill(/change staged/));

  await edit('arp');
  await expect(ruleText(page)).toHaveText('table=30, arp actions=output:eth1');
  await field(page, 'Cookie').fill('5');
  await stage(page);
  await edit('arp');
  await expect(field(page, 'Cookie')).toHaveValue('0x5');
  await field(page, 'Field 1').fill('tcp');
  await expect(page.getByRole('note')).toContainText(/replaces another flow.*In the tray: table=30, tcp/);
  await ruleText(page).fill('table=10,priority=200,tcp,tp_dst=23,actions=output:1');
  await expect(page.getByRole('note')).toContainText(/On the switch: .*tp_dst=23 actions=drop/);
  await ruleText(page).fill('cookie=5,table=30,hard_timeout=900,arp,actions=output:1');
  await stage(page);
  await row('udp').getByRole('checkbox').check();
  await button(selected(page), 'Delete').click();
  await expect(row('udp')).toContainText('removal staged');
  await expect(button(page, 'Change tray, 3 staged')).toBeVisible();
  await submitTray(page);
  expect(await demo.get(`/api/v1${LEAF}/flows?filter=table%3D30`)).toMatchObject({
    flows: [
      { text: 'cookie=0x5, table=30, hard_timeout=900, arp actions=output:1' },
      { text: 'table=30, tcp actions=output:1' },
    ],
  });
});

test('one click shows the flows of one owner, whole; a bad filter selects nothing', async ({ page, demo }) => {
  const long =
    'tcp,in_port=1,dl_src=02:00:00:00:00:01,dl_dst=02:00:00:00:00:02,nw_src=10.0.0.1,nw_dst=10.0.0.2,tp_dst=80';
  await demo.job('add', { path, value: `table=30,${long},actions=dec_ttl,mod_dl_src:02:00:00:00:00:09,output:2` });
  await page.setViewportSize({ width: 1440, height: 900 });
  await signIn(page, demo, FLOWS);
  const { matching } = await demo.get<{ matching: number }>(`/api/v1${LEAF}/flows?owner=operator`);
  await page.getByText(`Operator ${matching}`).click();
  await page.reload();
  await expect(flowsShown(page)).toHaveText(new RegExp(`^${matching} of`));
  await expect(rowsOf(page, 'Flows')).toHaveText(Array(matching).fill(/operator/));
  const cut = await rowsOf(page, 'Flows')
    .locator('td, td > div')
    .evaluateAll((cells) =>
      cells
        .filter((cell) => cell.scrollWidth > cell.clientWidth || cell.scrollHeight > cell.clientHeight + 1)
        .map((cell) => cell.textContent),
    );
  expect(cut).toEqual([]);
  const colours = await rowsOf(page, 'Flows')
    .last()
    .getByText(/^(nw_src|dec_ttl|30)$/)
    .evaluateAll((words) => words.map((word) => getComputedStyle(word).color));
  expect(new Set(colours).size).toBe(3);
  await page.getByRole('textbox', { name: 'Filter' }).fill('pakets>0');
  await expect(page.getByLabel('Select all')).toBeDisabled();
});

test('neither Escape nor a reload drops a paste unasked', async ({ page, demo }) => {
  await signIn(page, demo, FLOWS);
  const [rules, question] = [page.getByRole('textbox', { name: 'Rules' }), page.getByText('Discard what you have')];
  await button(page, 'Add flow').click();
  await ruleText(page).fill('ip,actions=');
  await ruleText(page).pressSequentially('gro');
  await expect(page.getByRole('option', { name: 'group' })).toBeVisible();
  await page.keyboard.press('Escape');
  await expect(page.getByRole('option', { name: 'group' })).toBeHidden();
  await expect(question).toBeHidden();
  await page.keyboard.press('Escape');
  await button(page, 'Discard').click();

  await button(page, 'Import').click();
  const buffer = Buffer.from(`# ${'long '.repeat(50_000)}\narp,actions=drop`);
  await page.getByLabel('Rule file').setInputFiles({ name: 'rules.txt', mimeType: 'text/plain', buffer });
  await expect(page.getByText('too long to edit here')).toBeVisible();
  await page.keyboard.press('Escape');
  await button(page, 'Discard').click();

  await visit(page, '/dump');
  await rules.fill('arp,actions=drop');
  await page.reload();
  await expect(rules).toHaveValue('arp,actions=drop');
  await button(page, 'Explore').click();
  await openTab(page, 'Lint');
  await page.reload();
  await expect(page.getByRole('tab', { name: 'Flows 1' })).toBeVisible();
});

test('items open again: one by match, one of buckets, and one that was stored without its form', async ({
  page,
  demo,
}) => {
  await signIn(page, demo, FLOWS);
  const value = ['table=30,arp actions=group:77', 'table=30,tcp actions=drop', 'table=30,udp actions=group:77'];
  await page.evaluate(
    (item) =>
      new Promise((stored) => {
        const opening = indexedDB.open('weft-tray:admin');
        opening.onsuccess = () => {
          const writing = opening.result.transaction('items', 'readwrite');
          writing.objectStore('items').put(item, item.id);
          writing.oncomplete = () => stored(true);
        };
      }),
    { id: 'old', order: 1, label: 'Import 3 flows', edits: [{ method: 'add', params: { path, value } }] },
  );
  await page.reload();
  await button(page, 'By match').click();
  const match = page.getByRole('textbox', { name: 'Match' });
  await match.fill('table=10,tcp');
  await stage(page);
  await openTab(page, 'Groups');
  await button(page, 'Insert buckets').click();
  await ruleText(page).fill('bucket=watch_port:1,actions=output:1');
  await stage(page);

  const tray = await openTray(page);
  await button(tray, 'Edit: Import 3 flows').click();
  await expect(page.getByRole('list', { name: 'Bad lines' }).getByRole('listitem')).toHaveText([/^line 1/, /^line 3/]);
  await page.getByRole('textbox', { name: 'Add flows: lines' }).fill(value.join('\n').replaceAll(':77', ':1'));
  await stage(page);
  await button(tray, /^Edit: Delete flows/).click();
  await expect(match).toHaveText('table=10,tcp');
  await match.fill('table=30,tcp');
  await stage(page);
  await button(tray, /^Edit: Insert/).click();
  await field(page, 'Position').selectOption('first');
  await stage(page);
  await button(tray, 'Submit').click();
  await expect(tray.getByRole('status', { name: 'Job status' })).toHaveText('FINISHED');
  expect(await demo.get(`/api/v1${LEAF}/flows?filter=table%3D30`)).toMatchObject({ matching: 2 });
  const [group] = await demo.get<{ text: string }[]>(`/api/v1${LEAF}/groups`);
  expect(group?.text).toMatch(/^group_id=1,type=ff,bucket=watch_port:1,/);
});
