import { expect, manageUsers, rowsOf, signIn, test } from './fixtures.ts';

const SWITCH = '0000000000000111';
const FLOW = 'table=9,priority=5,tcp,nw_dst=10.9.0.0/16';

test("a viewer goes from a switch, and from an operator's flow, group and meter, to its history", async ({
  page,
  demo,
}) => {
  const rules = {
    meters: 'meter=77,kbps,band=type=drop,rate=100',
    groups: 'group_id=77,type=all,bucket=output:1',
    flows: `${FLOW},actions=drop`,
  };
  for (const [list, value] of Object.entries(rules)) await demo.job('add', { path: `switch:${SWITCH},${list}`, value });
  manageUsers(demo, 'add', 'noc', '--role', 'viewer');
  await signIn(page, demo, `/switches/${SWITCH}`, 'noc');
  await page.getByRole('main').getByRole('link', { name: 'History' }).click();
  await expect(rowsOf(page, 'Revisions').nth(2)).toBeVisible();

  const details = {
    'Meter 77': 'tab=meters&meter=77',
    'Group 77': 'tab=groups&group=77',
    'Flow in table 9': `tab=flows&flow=${encodeURIComponent(FLOW)}`,
  };
  for (const [name, query] of Object.entries(details)) {
    await page.goto(`${demo.url}/ui/switches/${SWITCH}?${query}`);
    await page.getByRole('region', { name }).getByRole('link', { name: 'History' }).click();
    await expect(rowsOf(page, 'Revisions')).toHaveCount(1);
  }
});
