import type { Lab } from '../support/lab.ts';
import { expect, rowsOf, signIn, submitTray } from './fixtures.ts';
import { button, diffLines, field, filterFlows, openTab, openTray, ruleText, stage, stageRule } from './rule-pages.ts';
import { test } from './rules-lab.ts';

const dump = (lab: Lab, what: string): Promise<string> => lab.ofctl('-O', 'OpenFlow15', '--no-names', what, 's1');

test('a group, a meter and a flow are in the dumps when the job reads FINISHED; buckets go in and out', async ({
  page,
  lab,
  weft,
}) => {
  await signIn(page, weft, '/switches/1?tab=meters');
  await button(page, 'Add meter').click();
  await field(page, 'Rate').fill('500');
  await stage(page);
  await openTab(page, 'Groups');
  await button(page, 'Add group').click();
  await field(page, 'Type').selectOption('select');
  await field(page, 'Weight').fill('3');
  await field(page, 'Action 1').fill('output');
  await field(page, 'Action 1 value').fill('s1p2');
  await stage(page);
  await openTab(page, 'Flows');
  await stageRule(page, 'flow', 'cookie=4611686018427387909,priority=40000,in_port=s1p1,actions=meter:1,group:1');
  await submitTray(page);
  expect(await lab.flows('s1')).toEqual([
    'cookie=0x4000000000000005, priority=40000,in_port=1 actions=meter:1,group:1',
  ]);
  expect(await dump(lab, 'dump-groups')).toContain(
    'group_id=1,type=select,bucket=bucket_id:0,weight:3,actions=output:2',
  );
  expect(await dump(lab, 'dump-meters')).toContain('type=drop rate=500');

  await openTab(page, 'Groups');
  await rowsOf(page, 'Groups').click();
  await button(page, 'Insert buckets').click();
  await field(page, 'Position').selectOption('first');
  await ruleText(page).fill('bucket=actions=output:s1p3');
  await stage(page);
  await submitTray(page);
  expect(await dump(lab, 'dump-groups')).toMatch(
    /bucket_id:1,actions=output:3,bucket=bucket_id:0,weight:3,actions=output:2/,
  );
  await expect(page.getByRole('list', { name: 'Buckets' }).getByRole('listitem')).toHaveText([/s1p3/, /s1p2/]);
  await button(page, 'Remove bucket 0').click();
  await submitTray(page);
  expect(await dump(lab, 'dump-groups')).toMatch(/type=select,bucket=bucket_id:1,actions=output:3\n/);

  await button(page, 'Delete').click();
  await expect(page.getByRole('alert')).toContainText('in_port=');
  await page.getByLabel('Also delete the flows').check();
  await stage(page);
  await submitTray(page);
  expect(await lab.flows('s1')).toEqual([]);
});

test('a job that hits a full table on its second switch reads ERROR and leaves both as they were', async ({
  page,
  lab,
  weft,
}) => {
  await lab.vsctl(
    ...'-- --id=@t create Flow_Table flow_limit=1 overflow_policy=refuse -- set Bridge s2 flow_tables=0=@t'.split(' '),
  );
  for (const bridge of ['s1', 's2']) await lab.ofctl('-O', 'OpenFlow13', 'add-flow', bridge, 'arp,actions=drop');
  await signIn(page, weft);
  for (const dpid of [1, 2]) {
    await page.goto(`${weft.url}/ui/switches/${dpid}?tab=flows`);
    await stageRule(page, 'flow', 'ip,actions=output:1');
  }
  const tray = await openTray(page);
  await button(tray, 'Submit').click();
  await expect(tray.getByRole('status', { name: 'Job status' })).toHaveText('ERROR');
  await expect(rowsOf(page, 'Result per switch')).toHaveText([/^s1undone/, /^s2refused.*full/]);
  for (const bridge of ['s1', 's2']) expect(await lab.flows(bridge)).toEqual(['arp actions=drop']);

  await button(tray, 'Discard: Add a flow on s2').click();
  await button(tray, 'Submit').click();
  await expect(tray.getByRole('status', { name: 'Job status' })).toHaveText('FINISHED');
  expect(await lab.flows('s1')).toEqual(['arp actions=drop', 'ip actions=output:1']);
});

test('foreign flows: an edit, a loose delete and replace-flows', async ({ page, lab, weft }) => {
  const flows = [
    'cookie=0x105, ip,nw_dst=10.1.0.0/16 actions=output:2',
    'cookie=0x106, ip,nw_dst=10.2.0.0/16 actions=output:2',
    'cookie=0x205, ip,nw_dst=10.3.0.0/16 actions=output:3',
    'cookie=0x305, ip,nw_dst=192.0.2.0/24 actions=output:2',
  ];
  await lab.run('ovs-ofctl', ['-O', 'OpenFlow13', 'add-flows', 's1', '-'], flows.join('\n'));
  await signIn(page, weft, '/switches/1?tab=flows');
  await button(page, 'By match').click();
  await page.getByRole('textbox', { name: 'Match' }).fill('ip,nw_dst=10.0.0.0/8');
  await expect(diffLines(page)).toHaveCount(3);
  await page.getByRole('textbox', { name: 'Cookie' }).fill('0x5/0xff');
  await field(page, 'Sends to port').fill('s1p2');
  await expect(diffLines(page)).toHaveText([/10\.1\.0\.0.*foreign/]);
  await stage(page);
  await submitTray(page);
  expect(await lab.flows('s1')).toEqual(flows.slice(1));

  await filterFlows(page, 'cookie=0x106', 1);
  await rowsOf(page, 'Flows').click();
  await button(page, 'Edit').click();
  await field(page, 'Action 1 value').fill('s1p1');
  await stage(page);
  await submitTray(page);
  await expect(rowsOf(page, 'Flows')).toHaveText([/output:s1p1foreign/]);
  expect(await lab.flows('s1')).toContain('cookie=0x106, ip,nw_dst=10.2.0.0/16 actions=output:1');

  await button(page, 'Import').click();
  await page.getByRole('textbox', { name: 'Rules' }).fill(`${flows[3]}\narp actions=NORMAL`);
  await page.getByRole('radio', { name: 'Replace' }).check();
  await expect(diffLines(page).filter({ hasText: '−' }).filter({ hasText: 'nw_dst=10.' })).toHaveCount(2);
  await stage(page);
  await submitTray(page);
  expect(await lab.flows('s1')).toEqual(['arp actions=NORMAL', flows[3]]);
});

test('settings read back, a packet goes out, and a switch that leaves says so', async ({ page, lab, weft }) => {
  await signIn(page, weft, '/switches/1?tab=ports&port=2');
  await page.getByLabel('no_forward').check();
  await button(page, 'Stage').click();
  await openTab(page, 'Tables');
  await rowsOf(page, 'Tables').first().click();
  await page.getByRole('textbox', { name: 'Name' }).fill('entry');
  await page.getByLabel('Evict flows').check();
  await button(page, 'Stage').click();
  await openTab(page, 'Settings');
  await field(page, 'IP fragments').selectOption('drop');
  await button(page.getByRole('region', { name: 'Behaviour' }), 'Stage').click();
  const map = page.getByRole('form', { name: 'New TLV map' });
  for (const [label, value] of Object.entries({ 'Field number': '0', Class: '0xffff', Type: '1', Length: '4' })) {
    await map.getByLabel(label).fill(value);
  }
  await button(map, 'Stage').click();
  await submitTray(page);
  expect(await dump(lab, 'show')).toMatch(/2\(s1p2\).*\n +config: +NO_FWD/);
  expect(await dump(lab, 'dump-table-desc')).toMatch(/table 0:\s+eviction=on/);
  expect(await lab.ofctl('get-frags', 's1')).toBe('drop\n');
  expect(await lab.ofctl('dump-tlv-map', 's1')).toMatch(/0xffff\s+0x1\s+4\s+tun_metadata0/);
  await expect(button(page, 'Unmap tun_metadata0')).toBeVisible();

  await page.getByRole('textbox', { name: 'Actions' }).fill('output:s1p3,mod_vlan_vid:7');
  await page.getByRole('textbox', { name: 'Frame' }).fill(`ffffffffffff 020000000001 88b5 ${'00'.repeat(46)}`);
  await expect(page.getByText('the rewrite reaches no port')).toBeVisible();
  await page.getByRole('textbox', { name: 'Actions' }).fill('output:s1p3');
  await button(page, 'Send now').click();
  await expect(page.getByText('The switch took the packet')).toBeVisible();
  await expect.poll(() => lab.ofctl('dump-ports', 's1', '3')).toContain('tx pkts=1,');
  await openTab(page, 'Messages');
  await page.getByRole('searchbox').fill('packet_out');
  await expect(rowsOf(page, 'Messages')).toHaveCount(1);

  await lab.vsctl('del-br', 's1');
  await expect(page.getByText('The switch is away')).toBeVisible();
  await openTab(page, 'Ports');
  await expect(rowsOf(page, 'Ports').filter({ hasText: 's1p2' })).toHaveCount(1);
});
