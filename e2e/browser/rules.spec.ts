import { expectAccessibleInBothThemes } from './axe.ts';
import { expect, expectAccessible, manageUsers, rowsOf, signIn, submitTray, test, visit } from './fixtures.ts';
import { Graph } from './graph.ts';
import {
  button,
  diffLines,
  exported,
  field,
  filterFlows,
  openFile,
  openTab,
  openTray,
  ruleText,
  stage,
  stageRule,
} from './rule-pages.ts';

const LEAF = '/switches/0000000000000111';
const FLOWS = `${LEAF}?tab=flows`;

test('form and text stay in step, and a long cookie keeps every digit', async ({ page, demo }) => {
  await signIn(page, demo, FLOWS);
  await button(page, 'Add flow').click();
  await field(page, 'Table').fill('30');
  await field(page, 'Cookie').fill('4611686018427387909');
  await button(page, 'Add field').click();
  await field(page, 'Field 1').fill('nw_dst');
  await field(page, 'Field 1 value').fill('192.0.2.9');
  await expect(page.getByRole('group', { name: 'Match' })).toContainText('needs ip');
  await expect(button(page, 'Stage')).toBeDisabled();
  await button(page, 'Add field').click();
  await field(page, 'Field 2').fill('ip');
  await field(page, 'Action 1').fill('output');
  await field(page, 'Action 1 value').click();
  await page.getByRole('option', { name: 'eth2' }).click();
  await expect(ruleText(page)).toHaveText(
    'table=30,priority=100,cookie=4611686018427387909,nw_dst=192.0.2.9,ip,actions=output:eth2',
  );
  await stage(page);
  await submitTray(page);

  await filterFlows(page, 'cookie=4611686018427387909', 1);
  await rowsOf(page, 'Flows').click();
  await page.reload();
  await expect(page.getByRole('region', { name: 'Flow in table 30' })).toContainText(
    '0x4000000000000005 (4611686018427387909)',
  );
  await button(page, 'Edit').click();
  await ruleText(page).fill('table=30,ip,nw_src=10.1.0.0/40,actions=drop');
  await expect(page.getByRole('alert')).toContainText('column 29');
  await ruleText(page).fill('table=30,cookie=0x4000000000000005,in_port=2,actions=output:2,');
  await ruleText(page).pressSequentially('gro');
  await expect(page.getByRole('option', { name: 'group' })).toBeVisible();
  await page.keyboard.press('Escape');
  await ruleText(page).pressSequentially('up:1');
  await expect(field(page, 'Action 2')).toHaveValue('group');
  await expect(page.getByText('sends nothing')).toBeVisible();
  await stage(page);
  await submitTray(page);
  await expect(rowsOf(page, 'Flows')).toHaveText([/in_port=eth2.*output:eth2,group:1/]);
});

test('the tray survives a reload, follows other tabs, names a bad edit, and becomes one job', async ({
  page,
  context,
  demo,
}) => {
  await signIn(page, demo, FLOWS);
  await stageRule(page, 'flow', 'table=30,arp,actions=drop');
  await openTab(page, 'Groups');
  await stageRule(page, 'group', 'group_id=1,type=all');
  const other = await context.newPage();
  await other.goto(`${demo.url}/ui${LEAF}`);
  await button(other, 'Rename').click();
  await other.getByRole('dialog').getByRole('textbox').fill('<b>x</b>');
  await button(other, 'Stage').click();
  await expect(button(page, 'Change tray, 3 staged')).toBeVisible();
  await other.close();

  await page.reload();
  const tray = await openTray(page);
  const refused = tray.getByRole('listitem').filter({ hasText: 'refused' });
  await expect(refused).toContainText('Add a group');
  await expect(button(tray, 'Submit')).toBeDisabled();
  await button(refused, /^Edit/).click();
  await field(page, 'Group ID').fill('2');
  await stage(page);
  await expect(diffLines(tray).filter({ hasText: /table=30|group_id=2/ })).toHaveCount(2);
  await tray.getByLabel('Description').fill('=1+1');
  await expectAccessible(page);
  await button(tray, 'Submit').click();
  await expect(tray.getByRole('status', { name: 'Job status' })).toHaveText('FINISHED');
  await expect(tray.getByText('Nothing is staged')).toBeVisible();

  await tray.getByRole('link', { name: /^Job/ }).click();
  await expect(page.getByRole('region', { name: 'Request' })).toContainText('=1+1');
  await expect(rowsOf(page, 'Result per switch')).toHaveText([/^<b>x<\/b>confirmed/]);
  await expect(diffLines(page).filter({ hasText: /table=30|group_id=2/ })).toHaveCount(2);
});

test('an import lists every bad line; once mended it lands, pages, sorts and exports', async ({ page, demo }) => {
  await signIn(page, demo, FLOWS);
  await button(page, 'Import').click();
  await page
    .getByRole('textbox', { name: 'Rules' })
    .fill('ip,ipv4_dts=1.2.3.4,actions=drop\narp,actions=drop\nin_port=nowhere,actions=drop');
  await expect(page.getByRole('list', { name: 'Bad lines' }).getByRole('listitem')).toHaveText([
    /^line 1, column 4.*did you mean/,
    /^line 3, column 9.*nowhere/,
  ]);
  await expect(button(page, 'Stage')).toBeDisabled();

  const flows = Array.from(
    { length: 5000 },
    (_, n) => `table=40,priority=${n + 1},tcp,tp_dst=${n + 1},actions=group:9`,
  );
  const lines = ['\ufeff# from the old switch', 'group_id=9,type=all,bucket=output:eth1', ...flows];
  await openFile(page, Buffer.from(lines.join('\r\n'), 'utf16le'));
  await expect(page.getByRole('heading', { name: '5,001 changes' })).toBeVisible();
  await stage(page);
  await submitTray(page);

  await filterFlows(page, 'table=40', 5000);
  await page.getByRole('region', { name: 'Flows table' }).evaluate((table) => table.scrollTo(0, table.scrollHeight));
  await expect(rowsOf(page, 'Flows').last()).toContainText(/tp_dst=1group/);
  await button(page, 'Priority').click();
  await expect(rowsOf(page, 'Flows').first()).toContainText('tp_dst=5000');
  await page.getByRole('textbox', { name: 'Filter' }).fill('table=40 pakets>0');
  await expect(page.getByRole('alert')).toContainText('column 10: unknown key "pakets"; did you mean "packets"?');

  await filterFlows(page, 'table=40 priority<=2', 2);
  expect(await exported(page, 'Text')).toBe(
    [2, 1].map((n) => `table=40, priority=${n},tcp,tp_dst=${n} actions=group:9\n`).join(''),
  );
  expect(JSON.parse(await exported(page, 'JSON'))).toMatchObject([{ priority: 2 }, { priority: 1 }]);
  expect(await exported(page, 'CSV')).toContain('\r\n40,2,0x0,"tcp,tp_dst=2",group:9,');

  await page.getByLabel('Select all').check();
  await button(page, 'Set actions').click();
  await page.getByRole('textbox', { name: 'New actions' }).fill('output:eth3');
  await stage(page);
  await submitTray(page);
  await expect(rowsOf(page, 'Flows')).toHaveText([/output:eth3/, /output:eth3/]);
  await filterFlows(page, 'group=9', 4998);
  await page.getByLabel('Select all').check();
  await button(page, 'Delete').click();
  await submitTray(page);
  await filterFlows(page, 'table=40', 2);
});

test('a dump opens without a switch, with its names, and its pipeline leads to its flows', async ({ page, demo }) => {
  await signIn(page, demo, '/dump');
  await page.getByRole('textbox', { name: 'Rules' }).fill(`root@host:~# ovs-ofctl dump-flows br-int
NXST_FLOW reply (xid=0x4):
 cookie=0x0, duration=10s, table=0, n_packets=500, n_bytes=9000, priority=5,in_port="<b>x</b>" actions=resubmit(,7)
 cookie=0x0, duration=10s, table=0, n_packets=0, n_bytes=0, priority=0 actions=drop
 cookie=0x0, duration=10s, table=7, n_packets=500, n_bytes=9000, ip actions=push_vlan:0x8100,set_field:4596->vlan_vid,output:"patch-tun"
 cookie=0x0, duration=10s, table=7, n_packets=0, n_bytes=0, arp actions=fly`);
  await button(page, 'Explore').click();
  await expect(rowsOf(page, 'Flows')).toHaveText([/in_port="<b>x<\/b>".*50 pps/, /drop/, /VLAN 500.*patch-tun/]);
  await filterFlows(page, 'out_port=patch-tun', 1);
  expect(await exported(page, 'Text')).toBe(
    'table=7, ip actions=push_vlan:0x8100,set_field:4596->vlan_vid,output:"patch-tun"\n',
  );
  await openTab(page, 'Problems');
  await expect(page.getByRole('list', { name: 'Bad lines' })).toContainText('line 6');
  await openTab(page, 'Pipeline');
  await new Graph(page, /^Pipeline of 2 tables/).click('edge');
  await expect(rowsOf(page, 'Flows')).toHaveText([/resubmit/]);
});

test('the jobs page is live, filters and pages', async ({ page, demo }) => {
  await signIn(page, demo, '/jobs');
  await expect(rowsOf(page, 'Jobs').first()).toContainText('FINISHED');
  const failed = await demo.job('delete', { path: 'vtn:nobody' });
  await expect(rowsOf(page, 'Jobs').first()).toContainText('ERROR');
  for (let n = 0; n < 55; n++) await demo.job('add', { path: `vtn:t${n}`, value: {} });
  await expect(rowsOf(page, 'Jobs').first()).toContainText('t54');
  await button(page, 'Older').click();
  await expect(rowsOf(page, 'Jobs').first()).toContainText('vtn:t4');
  await page.getByLabel('Status').selectOption('ERROR');
  await expect(rowsOf(page, 'Jobs')).toHaveCount(1);
  await rowsOf(page, 'Jobs').click();
  await expect(page.getByRole('alert')).toContainText(String(failed.message));
});

/** Each with something that shows once its data has come. */
const PLACES = {
  [`${LEAF}?tab=ports&port=1`]: 'rx packets',
  [`${FLOWS}&flow=table=10,priority=200,tcp,tp_dst=23`]: 'Flow in table 10',
  [`${LEAF}?tab=pipeline`]: '10 → 20',
  [`${LEAF}?tab=groups&group=1`]: 'the first live bucket',
  [`${LEAF}?tab=meters&meter=1`]: 'Packets over',
  [`${LEAF}?tab=tables&table=10`]: 'Table 10',
  [`${LEAF}?tab=settings`]: 'Tunnel TLV maps',
  [`${LEAF}?tab=messages`]: 'from switch',
  '/jobs': 'Name the switches',
  '/jobs/1': 'east-leaf1',
  '/dump': 'Open a file',
};

test('a viewer sees every page and no edit control', async ({ page, demo }) => {
  manageUsers(demo, 'add', 'noc', '--role', 'viewer');
  await signIn(page, demo, '/', 'noc');
  for (const [path, sign] of Object.entries(PLACES)) {
    await visit(page, path);
    await expect(page.getByText(sign).first()).toBeVisible();
    await expect(
      button(page, /^(Add|Edit|Delete|Rename|Stage|Import|By match|Set actions|Insert|Remove|Send|Change tray)/),
    ).toHaveCount(0);
  }
});

test('axe finds nothing serious on the rule pages, in either theme', async ({ page, demo }) => {
  test.slow();
  await signIn(page, demo, '/dump');
  for (const [path, sign] of Object.entries(PLACES)) {
    await visit(page, path);
    await expect(page.getByText(sign).first()).toBeVisible();
    await expectAccessibleInBothThemes(page);
  }
  for (const [tab, opener] of [
    ['flows', 'Add flow'],
    ['flows', 'By match'],
    ['flows', 'Import'],
    ['groups', 'Add group'],
  ] as const) {
    await visit(page, `${LEAF}?tab=${tab}`);
    await button(page, opener).click();
    await expect(button(page, 'Stage')).toBeVisible();
    await expectAccessibleInBothThemes(page);
  }
});
