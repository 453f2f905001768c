import type { Page } from '@playwright/test';
import type { Lab } from '../support/lab.ts';
import { Weft } from '../support/weft.ts';
import { test as base, configAt, expect, expectAccessible, rowsOf, signIn, startLab, submitTray } from './fixtures.ts';
import { button, field, openFile, openTab, ruleText, stage, stageRule } from './rule-pages.ts';

const test = base.extend<{ site: { lab: Lab; weft: Weft } }>({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
  site: async ({}, use) => {
    const lab = await startLab();
    try {
      await lab.addBridge('s1', { dpid: 1, ports: 3 });
      const weft = await Weft.start({ args: ['--connect', lab.target('s1')] });
      await expect.poll(() => weft.get('/api/v1/switches')).toMatchObject([{ state: 'up' }]);
      await use({ lab, weft });
      await weft.stop();
    } finally {
      await lab.stop();
    }
  },
});

const advice = (page: Page) => page.getByRole('status', { name: 'Lint' });
const openDrift = (page: Page) => page.getByRole('status', { name: 'Open drift' });

test('lint speaks in the editor, in the import dialog, on the switch and on a dump', async ({
  page,
  site: { lab, weft },
}) => {
  await lab.ofctl('add-flow', 's1', 'priority=50,tcp,actions=drop');
  await lab.ofctl('add-flow', 's1', 'priority=40,tcp,tp_dst=22,actions=output:1');
  await lab.ofctl('add-flow', 's1', 'table=3,actions=drop');
  await signIn(page, weft, '/switches/1?tab=lint');
  await expect(rowsOf(page, 'Findings')).toHaveText([/Hidden.*tp_dst=22/, /Unreachable/]);
  await expectAccessible(page);
  await page.getByRole('link', { name: 'The other rule' }).click();
  await expect(page).toHaveURL(/flow=table%3D0%2Cpriority%3D50/);
  await openTab(page, 'Ports');
  await openTab(page, 'Flows');
  await stageRule(page, 'flow', 'priority=30,udp,actions=drop');
  await button(page, 'Add flow').click();
  for (const [rule, said] of [
    ['priority=9,udp,tp_dst=53,actions=1', 'hidden by table=0,priority=30,udp'],
    ['priority=65535,actions=drop', 'priority=65000'],
    ['priority=50,in_port=2,actions=1', 'overlaps table=0,priority=50,tcp'],
  ] as const) {
    await ruleText(page).fill(rule);
    await expect(advice(page)).toContainText(said);
  }
  await expectAccessible(page);
  await button(page, 'Cancel').click();
  const file = Buffer.from('priority=7,arp,actions=1\npriority=6,arp,in_port=2,actions=1\n');
  await button(page, 'Import').click();
  await openFile(page, file);
  await expect(advice(page)).toContainText('Line 2: hidden by line 1, with the same actions');
  await page.goto(`${weft.url}/ui/dump?tab=lint`);
  await openFile(page, file);
  await expect(rowsOf(page, 'Findings')).toHaveText([/Redundant/]);
});

test('drift is reported, repaired or kept, and foreign rules are adopted without a write', async ({
  page,
  site: { lab, weft },
}) => {
  const ofctl = (...args: string[]) => lab.ofctl('-O', 'OpenFlow13', ...args);
  await weft.job('add', { path: 'switch:1,flows', value: ['priority=8,actions=drop', 'priority=9,ip,actions=drop'] });
  await weft.job('set', { path: 'switch:1,port:2,no_forward', value: true });
  await signIn(page, weft, '/drift');
  await field(page, 'Drift on the network').selectOption('report');
  await submitTray(page);
  await ofctl('--strict', 'mod-flows', 's1', 'priority=8,actions=output:1');
  await ofctl('--strict', 'del-flows', 's1', 'priority=9,ip');
  await ofctl('mod-port', 's1', '2', 'forward');
  await button(page, 'Check now').click();
  await expect(openDrift(page)).toHaveText('3 open');
  const pick = async (text: string) => {
    await rowsOf(page, 'Drift').getByText(text).click();
    await expect(rowsOf(page, 'Drift').filter({ hasText: text })).toHaveAttribute('aria-current', 'true');
  };
  await pick('priority=9');
  await button(page, 'Repair now').click();
  await expect(openDrift(page)).toHaveText('2 open');
  await pick('priority=8');
  await expectAccessible(page);
  await button(page, "Keep the switch's version").click();
  await pick('no_forward');
  await button(page, "Keep the switch's version").click();
  await submitTray(page);
  await expect(openDrift(page)).toHaveText('none open');
  expect(await lab.flows('s1')).toEqual(
    expect.arrayContaining(['priority=8 actions=output:1', 'priority=9,ip actions=drop']),
  );

  await ofctl('add-group', 's1', 'group_id=4,type=select,bucket=output:2');
  await ofctl('add-meter', 's1', 'meter=2,kbps,band=type=drop,rate=900');
  await ofctl('add-flow', 's1', 'priority=20,udp,actions=meter:2,group:4');
  await lab.ofctl('add-flow', 's1', 'priority=21,arp,actions=mod_vlan_vid:3,output:2');
  await button(page, 'Check now').click();
  await openTab(page, 'Switches');
  await expect(rowsOf(page, 'Switches')).toContainText('2 flows, 1 group, 1 meter');
  await expectAccessible(page);
  await button(page, 'Adopt all').click();
  await stage(page);
  const writes = async () =>
    (await weft.get<{ type: string }[]>('/api/v1/switches/1/messages')).filter(({ type }) => /_mod|bundle/.test(type))
      .length;
  const before = await writes();
  await submitTray(page);
  expect(await writes()).toBeLessThanOrEqual(before);
  expect(await configAt(weft, 'switch:1,flows')).toHaveLength(4);
  await button(page, 'Check now').click();
  await expect(rowsOf(page, 'Switches')).toContainText('none');
  await expect(openDrift(page)).toHaveText('none open');
});
