import { expect, expectAccessible, manageUsers, rowsOf, signIn, submitTray } from './fixtures.ts';
import { edit, read, test, tile } from './host-pages.ts';

test('an operator sets QinQ, spanning tree and a shared QoS, and is not offered Manager', async ({
  page,
  lab,
  weft,
}) => {
  await lab.vsctl(
    ...'set bridge s1 stp_enable=true -- set port s1p2 qos=@q -- --id=@q create qos type=linux-noop'.split(' '),
  );
  await lab.vsctl('set-manager', `punix:${lab.folder}/manager.sock`);
  manageUsers(weft, 'add', 'otto', '--role', 'operator');
  await signIn(page, weft, '/hosts/h1?select=port:s1p1', 'otto');
  await edit(page, 'Edit VLANs of s1p1', {
    'VLAN mode': ['dot1q-tunnel'],
    Tag: '9',
    'Customer VLANs': '3-4',
    'Outer tag': ['802.1q'],
  });
  await edit(page, 'Edit STP of s1p1', { Priority: '16', 'Path cost': '7' });
  const [qos = ''] = await read(lab, 'port s1p2', 'qos');
  await edit(page, 'Give s1p1 an existing QoS', { QoS: [`QoS ${qos.slice(0, 8)}`] });
  await submitTray(page);
  expect(await read(lab, 'port s1p1', 'vlan_mode,tag,cvlans,qos,other_config')).toEqual([
    'dot1q-tunnel',
    '9',
    '3 4',
    qos,
    'qinq-ethtype=802.1q stp-path-cost=7 stp-port-priority=16',
  ]);
  await expect(page.getByText('Shared with 1 other port')).toBeVisible();
  await expectAccessible(page);

  await lab.vsctl('set', 'bridge', 's1', 'stp_enable=false', 'rstp_enable=true');
  await tile(page, 's1p3').click();
  await edit(page, 'Edit RSTP of s1p3', { 'Path cost': '77', 'Edge port': true });
  await submitTray(page);
  expect(await lab.appctl('rstp/show', 's1')).toMatch(/s1p3 +Designated +\w+ +77/);
  expect(await read(lab, 'port s1p3', 'other_config')).toEqual(['rstp-path-cost=77 rstp-port-admin-edge=true']);
  await page.getByRole('link', { name: 'History' }).last().click();
  await expect(rowsOf(page, 'Revisions')).toHaveCount(1);
  await expect(page.getByRole('region', { name: 'Diff' })).toContainText('rstp-path-cost');
  await expect(page.getByRole('button', { name: /^Return to/ })).toHaveCount(0);

  await page.goto(`${weft.url}/ui/hosts/h1?tab=tables&table=Manager`);
  await rowsOf(page, 'Manager').click();
  await expect(page.getByRole('region', { name: 'inactivity_probe' })).toBeVisible();
  await expect(page.getByRole('button', { name: /^(Add row|Edit |Delete )/ })).toHaveCount(0);
});

test('an open tray follows the host, and shows a conflict with a later job', async ({ page, lab, weft }) => {
  await signIn(page, weft, '/hosts/h1?select=port:s1p1');
  await edit(page, 'Edit VLANs of s1p1', { Tag: '9' });
  await page.getByRole('button', { name: /^Change tray/ }).click();
  const tray = page.getByRole('dialog');
  await expect(tray).toContainText('tag: 9');
  await lab.vsctl('set', 'port', 's1p1', 'tag=33');
  await expect(tray).toContainText('tag: 33');
  await weft.job('set', { path: 'ovs:h1,port:s1p1,tag', value: 44 });
  await tray.getByRole('button', { name: 'Keep mine' }).click();
  await expect(tray.getByRole('region', { name: 'Diff' })).toContainText('tag: 44');
});
