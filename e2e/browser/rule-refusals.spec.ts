/** What a real Open vSwitch refuses, lacks or fills in by itself. */
import { expect, rowsOf, signIn, submitTray, visit } from './fixtures.ts';
import { button, field, filterFlows, openTab, openTray, ruleText, stage } from './rule-pages.ts';
import { test } from './rules-lab.ts';

test("a refused import opens again as it was pasted, with each of the switch's refusals at its line", async ({
  page,
  lab,
  weft,
}) => {
  const pasted = [
    '# from the old switch',
    'arp,actions=drop',
    '',
    ...['tcp', 'udp', 'icmp'].map((match) => `${match},actions=output:s1p1,set_field:1->tun_metadata0`),
    '# the end',
    'ip,actions=group:9',
    'ipv6,actions=fly',
  ];
  await signIn(page, weft, '/switches/1?tab=flows');
  await button(page, 'Import').click();
  const rules = page.getByRole('textbox', { name: 'Rules' });
  const bad = page.getByRole('list', { name: 'Bad lines' }).getByRole('listitem');
  await rules.fill(pasted.join('\n'));
  await expect(bad).toHaveText([/^line 8: the switch has no group_id=9/, /^line 9, column 14/]);
  await button(page, 'Comment out 2 bad lines').click();
  const staged = await rules.inputValue();
  await stage(page);

  const tray = await openTray(page);
  await button(tray, 'Submit').click();
  await expect(tray.getByRole('status', { name: 'Job status' })).toHaveText('ERROR');
  await expect(tray.getByRole('group', { name: 'Refused lines' }).last()).toContainText(/line 4.*line 5.*line 6/);
  await button(tray, /^Edit: Import/).click();
  await expect(rules).toHaveValue(staged);
  await expect(bad).toHaveText([4, 5, 6].map((line) => new RegExp(`^line ${line}: the switch refused it`)));
  await rules.fill(staged.replaceAll(',set_field:1->tun_metadata0', ''));
  await expect(bad).toHaveCount(0);
  await stage(page);
  await button(tray, 'Submit').click();
  await expect(tray.getByRole('status', { name: 'Job status' })).toHaveText('FINISHED');
  expect(await lab.flows('s1')).toHaveLength(4);
});

test('a refused Set actions opens again; a cookie that was set on the switch itself is not wiped', async ({
  page,
  lab,
  weft,
}) => {
  const addFlow = (text: string) => lab.ofctl('-O', 'OpenFlow13', 'add-flow', 's1', text);
  for (const match of ['arp', 'tcp']) await addFlow(`${match},actions=drop`);
  await signIn(page, weft, '/switches/1?tab=flows');
  await filterFlows(page, 'table=0', 2);
  await page.getByLabel('Select all').check();
  await button(page, 'Set actions').click();
  const actions = page.getByRole('textbox', { name: 'New actions' });
  await actions.fill('set_field:1->tun_metadata0');
  await stage(page);
  const tray = await openTray(page);
  await button(tray, 'Submit').click();
  await expect(tray.getByRole('status', { name: 'Job status' })).toHaveText('ERROR');
  await button(tray, /^Edit: Set the actions/).click();
  await expect(page.getByRole('dialog').last().getByRole('group', { name: 'Refused lines' })).toContainText(/arp.*tcp/);
  await actions.fill('output:s1p2');
  await stage(page);
  await button(tray, 'Submit').click();
  await expect(tray.getByRole('status', { name: 'Job status' })).toHaveText('FINISHED');
  await button(tray, 'Close').click();

  await rowsOf(page, 'Flows')
    .filter({ hasText: /arp.*s1p2/ })
    .getByRole('checkbox')
    .check();
  await button(page, 'Edit').click();
  await field(page, 'Priority').fill('9');
  await stage(page);
  await addFlow('cookie=7,idle_timeout=900,arp,actions=output:2');
  await openTray(page);
  await expect(tray.getByRole('group', { name: 'Refused lines' })).toContainText(/different one: cookie=0x7/);
  await expect(button(tray, 'Submit')).toBeDisabled();
});

test('forms offer what the switch has, and rules made with the defaults open as they were given', async ({
  page,
  lab,
  weft,
}) => {
  await signIn(page, weft, '/switches/1?tab=meters');
  for (const noun of ['meter', 'group']) {
    await openTab(page, `${noun}s`);
    await button(page, `Add ${noun}`).click();
    await stage(page);
  }
  await submitTray(page);
  await button(page, 'Edit').click();
  await expect(button(page, 'Stage')).toBeEnabled();
  await button(page, 'Cancel').click();
  await openTab(page, 'Meters');
  await button(page, 'Edit').click();
  await expect(ruleText(page)).toHaveText('meter=1 kbps stats bands=type=drop rate=10000');
  await expect(field(page, 'Over the rate').getByRole('option')).toHaveText(['drop']);
  await field(page, 'Rate').fill('500');
  await stage(page);
  await button(page, 'Edit').click();
  await expect(field(page, 'Rate')).toHaveValue('500');
  await button(page, 'Cancel').click();
  await openTab(page, 'Settings');
  await expect(field(page, 'IP fragments').getByRole('option')).toHaveText(['normal', 'drop', 'nx-match']);
  await visit(page, '/switches/1?tab=tables&table=0');
  await page.getByLabel('Vacancy events').fill('some');
  await expect(page.getByText('Give two percentages')).toBeVisible();
  await expect(field(page, 'On a miss')).toHaveCount(0);
  await visit(page, '/switches/1?tab=ports&port=1');
  await expect(page.getByLabel('no_forward')).toBeVisible();
  await expect(page.getByLabel('no_flood')).toHaveCount(0);

  await lab.vsctl('set', 'bridge', 's2', 'protocols=OpenFlow10');
  await expect.poll(() => weft.get('/api/v1/switches/2')).toMatchObject({ state: 'up', openflow: '1.0' });
  await visit(page, '/switches/2?tab=ports&port=1');
  await expect(page.getByLabel('no_flood')).toBeVisible();
  await openTab(page, 'Meters');
  await expect(page.getByText('This switch supports no meters')).toBeVisible();
  await expect(button(page, 'Add meter')).toHaveCount(0);
  await openTab(page, 'Flows');
  await button(page, 'Add flow').click();
  await ruleText(page).fill('ip,actions=write_actions(output:1)');
  await expect(page.getByRole('alert')).toContainText('OpenFlow 1.0');
  await expect(button(page, 'Stage')).toBeDisabled();
});
