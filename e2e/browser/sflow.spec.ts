/** Dataflows from sFlow, from the empty page on, beside real Open vSwitch. */
import { isRoot } from '../../scripts/system.mjs';
import { PlainNetwork } from '../support/observed-networks.ts';
import { sampleByHand } from '../support/sflow.ts';
import { Weft } from '../support/weft.ts';
import {
  expect,
  expectAccessible,
  fillIn,
  manageUsers,
  rowsOf,
  signIn,
  stage,
  submitTray,
  test,
  visit,
} from './fixtures.ts';

test('an empty page offers sampling, by a job or a command, and then shows a ping and its link', async ({
  page,
  browser,
}) => {
  test.skip(!isRoot, 'Network namespaces need root');
  const network = await PlainNetwork.start();
  const weft = await Weft.start({ args: [...network.flags, '--sflow', `${network.underlay.ownAddress}:0`] });
  try {
    // Another collector has this bridge's samples, and must keep them.
    const other = `${network.underlay.ownAddress}:9`;
    for (const { lab } of network.underlay.hosts) await sampleByHand(lab, [other], ['sampling=1'], ['br-tun']);
    const rate = { 'Sample one packet in': '1' };

    manageUsers(weft, 'add', 'noc', '--role', 'viewer');
    const viewer = await browser.newPage();
    await signIn(viewer, weft, '/dataflows', 'noc');
    await expect(viewer.getByText('but no bridge sends it any')).toBeVisible();
    const dialog = await fillIn(viewer, 'Sample traffic on hv2', rate);
    const command = await dialog.getByText(/^ovs-vsctl/).innerText();
    await viewer.close();

    await signIn(page, weft, '/hosts/hv1');
    await fillIn(page, 'Sample traffic', rate);
    await stage(page);
    await submitTray(page);
    await network.underlay.host('hv2').lab.run('sh', ['-c', command]);
    for (const { lab } of network.underlay.hosts) {
      const targets = await lab.vsctl('get', 'sflow', 'br-tun', 'targets');
      expect([targets.includes(other), targets.split(',').length]).toEqual([true, 2]);
    }

    await visit(page, '/dataflows');
    await network.onVm('red1', 'ping', '-c', '5', '-i', '0.02', '10.1.0.2');
    const row = rowsOf(page, 'Dataflows').filter({ hasText: /^red1red2/ });
    await expect(row).toContainText(/icmp.*hv1\/br-int › hv1\/br-tun › hv2\/br-tun › hv2\/br-int.*≈.*sFlow/);
    await row.getByText('icmp').click();
    await expect(page.getByText(/5 packets sent/)).toBeVisible();
    await expect(page.getByText("Samples show the receiver's answers.")).toBeVisible();
    await expectAccessible(page);

    const links = await weft.get<{ id: string; tunnel?: string }[]>('/api/v1/links?observed=true');
    await visit(page, `/topology?select=link:${links.find(({ tunnel }) => tunnel)?.id}`);
    await expect(page.getByRole('list', { name: 'Top talkers' })).toContainText('red1 → red2');
  } finally {
    await weft.stop();
    await network.stop();
  }
});
