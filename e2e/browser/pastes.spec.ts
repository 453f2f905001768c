import { expect, rowsOf, signIn, submitTray, test, visit } from './fixtures.ts';
import { button, exported, openTab, ruleText, stage } from './rule-pages.ts';

const SESSION = `mininet> dpctl dump-flows
*** s1 ----------------------------------------
 cookie=0x0, duration=2s, table=0, n_packets=0, n_bytes=0, arp actions=drop
*** s2 ----------------------------------------
 cookie=0x0, duration=2s, table=Ingress, n_packets=0, n_bytes=0, in_port="s2-eth1" actions=goto_table:Egress
 cookie=0x0, duration=2s, table=Egress, n_packets=0, n_bytes=0, ip actions=output:"s2-eth2"`;

test('a pasted session keeps its switches apart and its names, and a pasted command is a rule', async ({
  page,
  demo,
}) => {
  await signIn(page, demo, '/dump');
  await page.getByRole('textbox', { name: 'Rules' }).fill(SESSION);
  await button(page, 'Explore').click();
  await page.getByLabel('Switch in the text').selectOption('s2');
  await openTab(page, 'Pipeline');
  await page.getByRole('link', { name: 'Ingress → Egress' }).click();
  await expect(page).toHaveURL(/to_table%3DEgress&switch=s2$/);
  await page.reload();
  await expect(rowsOf(page, 'Flows')).toHaveText([/^Ingress32768in_port="s2-eth1"goto_table:Egress/]);
  await rowsOf(page, 'Flows').click();
  await expect(page.getByRole('heading', { name: 'Flow in table Ingress' })).toBeVisible();
  expect(await exported(page, 'CSV')).toContain('\r\nIngress,32768,');

  await visit(page, '/switches/0000000000000111?tab=flows&filter=table=44');
  await button(page, 'Add flow').click();
  await ruleText(page).fill('$ sudo ovs-ofctl add-flow br0 "table=44,ip,actions=output:1"');
  await stage(page);
  await submitTray(page);
  await expect(rowsOf(page, 'Flows')).toHaveCount(1);
  expect(await exported(page, 'Text')).toBe('table=44, ip actions=output:1\n');
  expect(await exported(page, "this switch's names")).toBe('table=44, ip actions=output:eth1\n');
});
