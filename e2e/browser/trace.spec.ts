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
