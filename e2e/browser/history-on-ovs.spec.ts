import type { Page } from '@playwright/test';
import type { Lab } from '../support/lab.ts';
import { Weft } from '../support/weft.ts';
import {
  test as base,
  configAt,
  expect,
  expectAccessible,
  manageUsers,
  rowsOf,
  signIn,
  startLab,
  submitTray,
} from './fixtures.ts';
import { button, diffLines, openTray, ruleText, stage, stageRule } from './rule-pages.ts';

const FLOWS = 'switch:1,flows';

const test = base.extend<{ lab: Lab; weft: Weft }>({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
  lab: async ({}, use) => {
    const lab = await startLab();
    await lab.addBridge('s1', { dpid: 1, ports: 3 });
    await use(lab);
    await lab.stop();
  },
  weft: async ({ lab }, use) => {
    const weft = await Weft.start({ args: ['--discovery', 'off', '--connect', lab.target('s1')] });
    await expect.poll(() => weft.get('/api/v1/switches')).toMatchObject([{ state: 'up' }]);
    await use(weft);
    await weft.stop();
  },
});

const ofctl = (lab: Lab, command: string, ...args: string[]): Promise<string> =>
  lab.ofctl('-O', 'OpenFlow15', '--no-names', command, 's1', ...args);

async function tablesOf(lab: Lab): Promise<string[]> {
  const others = `${await ofctl(lab, 'dump-groups')}${await ofctl(lab, 'dump-meters')}`.split('\n');
  return [...(await lab.flows('s1', 'OpenFlow15')), ...others.filter((line) => !line.includes('reply'))].sort();
}

const trayOf = (page: Page) => page.getByRole('dialog', { name: 'Change tray' });

async function submit(page: Page): Promise<void> {
  await button(trayOf(page), 'Submit').click();
  await expect(trayOf(page).getByRole('status', { name: 'Job status' })).toHaveText('FINISHED');
  await button(trayOf(page), 'Close').click();
}

test('a revert gives back identical flow tables, foreign rules included', async ({ page, lab, weft }) => {
  await weft.job('add', { path: FLOWS, value: ['priority=7,arp,actions=normal', 'priority=8,ipv6,actions=drop'] });
  await ofctl(lab, 'add-group', 'group_id=4,type=select,bucket=weight:3,output:1,bucket=output:2');
  await ofctl(lab, 'add-meter', 'meter=2,kbps,band=type=drop,rate=500');
  await ofctl(lab, 'add-flow', 'cookie=0x4000000000000005,priority=40000,ip,actions=meter:2,group:4');
  await ofctl(
    lab,
    'add-flow',
    'table=3,send_flow_rem,importance=9,hard_timeout=999,tcp,actions=ct(commit),resubmit(,4)',
  );
  await ofctl(lab, 'add-flow', 'priority=5,udp,actions=output:3');
  const before = await tablesOf(lab);
  const jobs = [
    {
      method: 'set',
      params: { path: FLOWS, select: 'all', value: ['priority=5,udp,actions=drop', 'priority=7,arp,actions=drop'] },
    },
    { method: 'delete', params: { path: 'switch:1,groups', value: 'group_id=4' } },
    { method: 'delete', params: { path: 'switch:1,meters', value: 'meter=2' } },
  ];
  const { id } = await weft.job('multi_job', { jobs });
  const after = await tablesOf(lab);
  expect(await lab.flows('s1')).toHaveLength(2);

  await signIn(page, weft, '/history');
  await expect(rowsOf(page, 'Revisions')).toHaveCount(2);
  await expect(diffLines(page).filter({ hasText: 'foreign' })).toHaveCount(5);
  await expectAccessible(page);
  await button(page, `Revert job ${id}`).click();
  await submit(page);
  expect(await tablesOf(lab)).toEqual(before);
  expect(await configAt(weft, FLOWS)).toHaveLength(2);

  await button(page, 'Return to revision 2').click();
  await submit(page);
  expect(await tablesOf(lab)).toEqual(after);
  await page.getByRole('searchbox', { name: 'Path' }).fill(`${FLOWS},ipv6,priority=8`);
  await page.keyboard.press('Enter');
  await expect(diffLines(page)).toHaveText([/−.*priority=8,ipv6/]);
  await expect(rowsOf(page, 'Revisions')).toHaveCount(4);
});

test('an unconfirmed job is undone, also across kill -9; a confirmed one stays', async ({ page, lab, weft }) => {
  await ofctl(lab, 'add-flow', 'priority=5,ip,actions=normal');
  const before = await tablesOf(lab);
  await signIn(page, weft, '/switches/1?tab=flows');
  const submitOnTrial = async (deadline: string): Promise<void> => {
    await stageRule(page, 'flow', 'priority=5,ip,actions=drop');
    await (await openTray(page)).getByLabel('Confirmation').selectOption(deadline);
    await submit(page);
    await expect(page.getByRole('timer')).toHaveText(/^\d:\d\d$/);
    expect(await lab.flows('s1')).toEqual(['priority=5,ip actions=drop']);
  };
  const expectUndone = async (): Promise<void> => {
    await expect.poll(() => tablesOf(lab)).toEqual(before);
    await expect(page.getByRole('region', { name: /awaits confirmation/ })).toBeHidden();
    await expect(page.getByRole('table', { name: 'Flows' })).toContainText('NORMAL');
    // An edit made while the table is being read again would rightly conflict with the undo.
    await page.reload();
  };
  await submitOnTrial('10');
  await weft.kill();
  await weft.restart();
  await expectUndone();

  await submitOnTrial('300');
  await expectAccessible(page);
  await button(page, 'Undo now').click();
  await expectUndone();
  await submitOnTrial('300');
  await button(page, 'Confirm').click();
  await expect(page.getByRole('timer')).toBeHidden();
  await page.goto(`${weft.url}/ui/jobs/1`);
  await expect(page.getByText('Not given in time; undone in job 2')).toBeVisible();
});

test('two browsers that edit one flow make a conflict, and neither overwrites unseen', async ({
  page,
  browser,
  lab,
  weft,
}) => {
  await weft.job('add', { path: FLOWS, value: 'priority=5,ip,actions=output:1' });
  manageUsers(weft, 'add', 'ann', '--role', 'operator');
  const hers = await (await browser.newContext()).newPage();
  for (const [one, user] of [
    [page, 'admin'],
    [hers, 'ann'],
  ] as const) {
    await signIn(one, weft, '/switches/1?tab=flows', user);
    await rowsOf(one, 'Flows').click();
    await button(one, 'Edit').click();
    await ruleText(one).fill(`priority=5,ip,actions=output:${user === 'ann' ? 2 : 3}`);
  }
  await stage(hers);
  await submitTray(hers);
  await hers.context().close();
  await stage(page);
  const stored = async () => JSON.stringify(await page.context().storageState({ indexedDB: true }));
  await expect.poll(stored).toContain('output:3');
  await page.reload();

  const tray = await openTray(page);
  await expect(tray.getByRole('figure', { name: 'Theirs' })).toHaveText(/by ann in job 2.*output:2/);
  await expect(tray.getByRole('figure', { name: 'Mine' })).toHaveText(/output:3/);
  await expect(button(tray, 'Submit')).toBeDisabled();
  await expectAccessible(page);
  await button(tray, 'Keep mine').click();
  await submit(page);
  expect(await lab.flows('s1')).toEqual(['priority=5,ip actions=output:3']);
});

test("the demo's export imports from UTF-16 into an empty config, and a job is scheduled and cancelled", async ({
  page,
  demo,
}) => {
  const exported = async (): Promise<unknown> => (await demo.fetch('/api/v1/config/export')).json();
  await expect.poll(async () => JSON.stringify(await exported())).toContain('guard:');
  await signIn(page, demo, '/history');
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('link', { name: 'Export config' }).click(),
  ]);
  const text = Buffer.concat(await (await download.createReadStream()).toArray()).toString();
  const open = (buffer: Buffer) =>
    page.getByLabel('Config file').setInputFiles({ name: 'weft.json', mimeType: 'application/json', buffer });
  await open(Buffer.from('{"vtn:'));
  await expect(page.getByRole('alert')).toContainText('weft.json is not JSON');
  await open(Buffer.from('{}'));
  await expect(button(trayOf(page), 'Submit')).toBeDisabled();
  await trayOf(page).getByLabel('Override guards').fill('Starting afresh');
  await submit(page);
  expect(await exported()).toEqual({});
  await expect(rowsOf(page, 'Revisions').first().getByRole('cell', { name: 'admin', exact: true })).toBeVisible();
  await rowsOf(page, 'Revisions').first().getByRole('link').click();
  await expect(page.getByText('Starting afresh')).toBeVisible();
  await expect(page.getByRole('region', { name: 'Guards that it broke' })).toContainText('storefront');
  await page.goBack();
  await open(Buffer.from(`\ufeff${text}`, 'utf16le'));
  await submit(page);
  expect(await exported()).toEqual(JSON.parse(text));

  const [newest] = await demo.get<{ id: string }[]>('/api/v1/revisions?limit=1');
  await button(page, `Revert job ${newest?.id}`).click();
  await trayOf(page).getByLabel('Run later').fill('2999-01-01T02:00');
  await trayOf(page).getByLabel('Override guards').fill('The end of the lab');
  await button(trayOf(page), 'Schedule').click();
  await expect(trayOf(page).getByText('Nothing is staged')).toBeVisible();
  await trayOf(page).getByRole('link', { name: /^Job/ }).click();
  await expect(diffLines(page.getByRole('region', { name: 'If it ran now' })).first()).toBeVisible();
  await expectAccessible(page);
  await button(page, 'Cancel job').click();
  await expect(page.getByRole('alert')).toContainText('cancelled by admin');
});
