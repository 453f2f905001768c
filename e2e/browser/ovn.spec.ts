import { isRoot } from '../../scripts/system.mjs';
import { OvnNetwork } from '../support/observed-networks.ts';
import { Weft } from '../support/weft.ts';
import { expect, expectAccessible, rowsOf, signIn, test, visit } from './fixtures.ts';

test("OVN's tenant can be read but not changed, and a drop is told in logical steps", async ({ page }) => {
  test.skip(!isRoot, 'Network namespaces need root');
  const network = await OvnNetwork.start();
  const weft = await Weft.start({ args: network.flags });
  try {
    await signIn(page, weft, '/tenants');
    await rowsOf(page, 'Tenants').getByRole('link', { name: 'ovn:r1' }).click();
    await expect(rowsOf(page, 'Ports').filter({ hasText: '10.0.2.12' }).getByRole('link')).toHaveText('db2');
    await expect(page.getByRole('main').getByRole('button', { name: /Connect|Delete|Edit|Add\b|vBridge/ })).toHaveCount(
      0,
    );
    await page.getByRole('tab', { name: 'ACLs (2)' }).click();
    await network.nbctl('--name=no-mail', 'acl-add', 'db', 'to-lport', '1002', 'tcp.dst == 25', 'drop');
    await expect(rowsOf(page, 'ACLs').filter({ hasText: 'no-mail' })).toContainText('tcp.dst == 25');
    await expectAccessible(page);

    await network.settle();
    await visit(page, '/trace?from=iface:web1&to=iface:db2&traffic=tcp+22');
    const steps = page.getByRole('list', { name: 'Logical steps' }).getByRole('listitem');
    await expect(steps).toHaveCount(5);
    await expect(steps.last()).toContainText('dropped on hv2 by ACL no-ssh of switch db');
    await steps.last().getByRole('button', { name: 'ls_out_acl' }).click();
    await expect(steps.last()).toContainText('tcp.dst == 22');
    await expectAccessible(page);
  } finally {
    await weft.stop();
    await network.stop();
  }
});
