import type { Dataflow, Station } from '../../src/api/v1/contract/network.ts';
import { Weft } from '../support/weft.ts';
import { choose, expect, expectAccessible, signIn, startLab, test } from './fixtures.ts';
import { Graph } from './graph.ts';
import { openFile } from './rule-pages.ts';

test('a trace between two stations plays on the map, and a drop leads to its rule and job', async ({ page, demo }) => {
  const crossing = async (): Promise<Dataflow | undefined> =>
    (await demo.get<Dataflow[]>('/api/v1/dataflows')).find(({ path, vtn }) => vtn === 'red' && path.length === 3);
  await expect.poll(crossing, { timeout: 20_000 }).toBeDefined();
  const [dataflow, stations] = [await crossing(), await demo.get<Station[]>('/api/v1/stations')];
  const [from, to] = [dataflow?.from, dataflow?.to].map((id) => stations.find((station) => station.id === id));
  await page.emulateMedia({ reducedMotion: 'no-preference' });
  await signIn(page, demo, '/trace');
  await expect(page.getByText('Choose two stations')).toBeVisible();
  await choose(page, 'From', `${from?.ipv4[0]} in red · ${from?.vbridge}`);
  await choose(page, 'To', `${to?.ipv4[0]} in red · ${to?.vbridge}`);

  const [outcome, map] = [page.getByRole('status', { name: 'Outcome' }), new Graph(page)];
  await expect(outcome).toContainText(`It reaches ${to?.ipv4[0]}`);
  await expect(page.getByRole('list', { name: 'Hops' }).getByRole('button')).toHaveCount(3);
  await map.expectCount('.switch.reached', 1);
  await map.expectCount('.link.lit', 2);
  await expectAccessible(page);
  await expect(async () => {
    await page.getByRole('button', { name: 'Replay' }).click();
    expect(await map.find('.switch.reached')).toEqual([]);
  }).toPass({ timeout: 20_000 });

  const value = `priority=60000,icmp,nw_dst=${to?.ipv4[0]},actions=drop`;
  const job = await demo.job('add', { path: `switch:${to?.at.dpid},flows`, value });
  await expect(outcome).toContainText('It is lost');
  await map.expectCount('.switch.stopped', 1);
  const steps = page.getByRole('list', { name: 'Steps' });
  await expect(steps.getByRole('link', { name: `job ${job.id}` })).toBeVisible();
  await page.getByText('Back').click();
  await expect(outcome).toContainText(`It reaches ${from?.ipv4[0]}`);
  await page.getByText('There').click();
  await steps.getByRole('link', { name: /^priority=60000/ }).click();
  await expect(page.getByRole('region', { name: 'Flow in table 0' })).toContainText('actions=drop');
});

test('on Open vSwitch, a described packet stops at ct until its state is chosen', async ({ page }) => {
  const lab = await startLab();
  try {
    await lab.addBridge('br0', { dpid: 1, ports: 2 });
    await lab.ofctl('add-flow', 'br0', 'ip,actions=ct(table=1)');
    await lab.ofctl('add-flow', 'br0', 'table=1,ip,ct_state=+trk+est,actions=mod_nw_dst:10.0.0.9,output:2');
    const weft = await Weft.start({ args: ['--connect', lab.target('br0'), '--read-only'] });
    try {
      await signIn(page, weft, '/trace?switch=1&packet=in_port=br0p1,tcp,tp_dts=22');
      await expect(page.getByRole('alert')).toContainText('did you mean');
      await page.getByLabel('Packet', { exact: true }).fill('in_port=br0p1,tcp,tp_dst=22');
      await page.keyboard.press('Enter');
      const outcome = page.getByRole('status', { name: 'Outcome' });
      await expect(outcome).toContainText('Cannot judge');
      await expectAccessible(page);
      await page.getByRole('button', { name: 'New' }).click();
      await expect(outcome).toContainText('no rule matches');
      await page.getByRole('button', { name: 'Established' }).click();
      await page.reload();
      await expect(outcome).toContainText('It leaves by br0 br0p2');
      await expect(page.getByRole('list', { name: 'Steps' })).toContainText('0.0.0.0 → 10.0.0.9');
    } finally {
      await weft.stop();
    }
  } finally {
    await lab.stop();
  }
});

test('a dump is traced in the browser, through its groups and ct, to the rule', async ({ page, demo }) => {
  const rules = [
    'group_id=1,type=all,bucket=output:2,bucket=mod_nw_dst:10.0.0.9,output:3',
    'ip,actions=ct(table=1)',
    'table=1,priority=7,tcp,ct_state=+trk+est,actions=group:1',
  ];
  await signIn(page, demo, '/dump?tab=trace');
  await openFile(page, Buffer.from(rules.join('\n')));
  await expect(page.getByText('Describe a packet')).toBeVisible();
  await page.getByLabel('Packet', { exact: true }).fill('in_port=1,tcp,tp_dst=22');
  await page.keyboard.press('Enter');
  const outcome = page.getByRole('status', { name: 'Outcome' });
  await expect(outcome).toContainText('Cannot judge');
  await page.getByRole('button', { name: 'Established' }).click();
  await expect(outcome).toContainText('It leaves by ports 2, 3');
  await expectAccessible(page);
  await page.getByRole('link', { name: /^priority=7/ }).click();
  await expect(page.getByRole('region', { name: 'Flow in table 1' })).toContainText('group:1');
});

test('the pasted output of ofproto/trace brings its state, and a reply asks for its address', async ({
  page,
  demo,
}) => {
  const rules = ['ip,actions=ct(commit,table=1,nat(src=192.0.2.7))', 'table=1,ip,nw_src=192.0.2.7,actions=2'];
  const output = [
    'Flow: tcp,in_port=1,vlan_tci=0x0000,nw_src=10.0.0.5,nw_dst=192.0.2.7,nw_ttl=64,tp_src=0,tp_dst=22,tcp_flags=0',
    '\nbridge("br0")\n-------------\n 0. ip, priority 32768\n',
    'recirc(0x1) - resume conntrack with ct_state=est|trk',
  ];
  await signIn(page, demo, '/dump?tab=trace');
  await openFile(page, Buffer.from([...rules, 'table=1,ip,nw_dst=10.0.0.9,actions=3'].join('\n')));
  await page.context().grantPermissions(['clipboard-write']);
  await page.evaluate((text) => navigator.clipboard.writeText(text), output.join('\n'));
  const packet = page.getByLabel('Packet', { exact: true });
  await packet.press('ControlOrMeta+v');
  await expect(packet).toHaveValue(`${output[0]} --ct-next est`);
  await packet.press('Enter');
  const outcome = page.getByRole('status', { name: 'Outcome' });
  await expect(outcome).toContainText('It leaves by port 2');
  await expect(outcome.getByRole('list', { name: 'Notes' })).toContainText('taken to have begun through nat');
  await expectAccessible(page);
  await page.getByRole('button', { name: 'Reply' }).click();
  await expect(outcome).toContainText('as in est,rpl,dnat,nw_dst=ADDRESS');
  await page.getByLabel('Another state').click();
  await page.keyboard.press('End');
  await page.keyboard.type('10.0.0.9\n');
  await expect(outcome).toContainText('It leaves by port 3');
});
