/** What Open vSwitch added after 3.1. An older one must refuse it clearly; a newer one must hold it as written. */
import { expect, test } from 'vitest';
import type { Job } from '../../src/config/job.ts';
import { ovsHas } from '../support/ovs-release.ts';
import { land, startLab, startWeft, switchesUp } from '../support/stage.ts';

const SAMPLE = 'sample with a field as obs_domain_id or obs_point_id';

/** What the rule needs, and the rule; then how `ovs-ofctl` must be told, if it cannot take that. */
// biome-ignore format: a table
const RULES: readonly (readonly [part: string, release: string, rule: string, forOfctl?: string])[] = [
  ['reg15', '2.6', 'reg15=1 actions=sample(probability=9,obs_domain_id=7,obs_point_id=3),1'],
  [SAMPLE, '3.4', 'ip actions=sample(probability=9,obs_domain_id=7,obs_point_id=ct_label[96..127]),1'],
  [SAMPLE, '3.4', 'actions=clone(sample(probability=9,obs_domain_id=in_port,obs_point_id=3,sampling_port=1,egress))'],
  ['reg16', '3.7', 'reg15=2,reg16=1 actions=1'],
  ['reg31', '3.7', 'xxreg7=0x5/0xf actions=1'],
  ['reg17', '3.7', 'actions=load:5->reg17[4..7]'],
  ['xreg9', '3.7', 'actions=set_field:5->xreg9'],
  ['xxreg4', '3.7', 'ipv6 actions=move:ipv6_src->xxreg4'],
  ['reg20', '3.7', 'actions=push:reg20,pop:reg0'],
  ['reg21', '3.7', 'actions=output:reg21[0..15]'],
  ['reg22', '3.7', 'actions=check_pkt_larger(100)->reg22[3]'],
  ['reg23', '3.7', 'actions=learn(table=5,limit=1,result_dst=reg23[0])'],
  ['reg24', '3.7', 'ip actions=ct(commit,exec(move:reg24->ct_mark))'],
  ['reg16', '3.7', 'ip actions=ct(zone=reg16[0..15])', 'ip actions=ct(zone=xreg8[32..47])'],
  ['reg19', '3.7', 'actions=learn(table=5,reg19=reg1,load:xxreg5[64..71]->reg2[0..7])', 'actions=learn(table=5,xreg9[0..31]=reg1,load:xreg10[0..7]->reg2[0..7])'],
  ['reg30', '3.7', 'actions=multipath(eth_src,0,hrw,2,0,reg30[0..3])', 'actions=multipath(eth_src,0,hrw,2,0,xreg15[32..35])'],
  ['reg31', '3.7', 'actions=bundle_load(eth_src,0,hrw,ofport,reg31,members:1)', 'actions=bundle_load(eth_src,0,hrw,ofport,xreg15[0..31],members:1)'],
  ['reg18', '3.7', 'actions=sample(probability=9,obs_point_id=reg18)', 'actions=sample(probability=9,obs_point_id=xreg9[32..63])'],
];

const FLOWS = 'switch:1,flows';
const PROTOCOLS = ['OpenFlow10', 'OpenFlow13', 'OpenFlow15'];
const lacking = RULES.filter(([, release]) => !ovsHas(release));
const held = RULES.filter(([, release]) => ovsHas(release));

async function startBridge(protocols: string) {
  const lab = await startLab();
  await lab.addBridge('s1', { dpid: 1, protocols, ports: 1 });
  const weft = await startWeft(lab, ['s1'], '--discovery', 'off');
  return { lab, weft, flows: () => lab.flows('s1', protocols) };
}

type Bridge = Awaited<ReturnType<typeof startBridge>>;

async function expectLackingRefused({ weft, flows }: Bridge) {
  await land(weft, { method: 'add', params: { path: FLOWS, value: ['priority=1 actions=1'] } });
  const before = await flows();
  const jobs: Job[] = [];
  for (const [, , rule] of lacking)
    jobs.push(await weft.job('set', { path: FLOWS, value: ['priority=2 actions=drop', `priority=3,${rule}`] }));
  expect(jobs.map(({ status, message }) => `${status}: ${message}`)).toEqual(
    lacking.map(([part, release]) =>
      expect.stringMatching(`^ERROR: .*; ${part}.* needs? Open vSwitch ${release} or later`),
    ),
  );
  expect(await flows()).toEqual(before);
  await land(weft, { method: 'delete', params: { path: FLOWS } });
}

async function expectHeldAsWritten({ lab, weft, flows }: Bridge, protocols: string) {
  const ours = held.map(([, , rule], index) => `priority=${index},${rule}`);
  const theirs = held.map(([, , rule, forOfctl = rule], index) => `priority=${index},${forOfctl}`);
  await lab.run('ovs-ofctl', ['-O', protocols, 'replace-flows', 's1', '-'], theirs.join('\n'));
  const wanted = await flows();
  const removal = await land(weft, { method: 'delete', params: { path: FLOWS, select: 'all' } });
  expect(await flows()).toEqual([]);
  await land(weft, { method: 'revert', params: { job: removal.id } });
  expect(await flows()).toEqual(wanted);

  await lab.ofctl('-O', protocols, 'del-flows', 's1');
  await land(weft, { method: 'set', params: { path: FLOWS, value: ours } });
  expect(await flows()).toEqual(wanted);
  await weft.restart();
  await switchesUp(weft, 1);
  const audit = await weft.fetch('/api/v1/drift/check', { method: 'POST' });
  expect(await audit.json()).toMatchObject({ open: [], ended: [] });
}

test.each(PROTOCOLS)(
  '%s: a job names what the switch lacks, and the rest lands as ovs-ofctl has it',
  async (protocols) => {
    const bridge = await startBridge(protocols);
    await expectLackingRefused(bridge);
    await expectHeldAsWritten(bridge, protocols);
  },
);

test('a group that hashes a newer register lands, or is refused by name', async () => {
  const { weft } = await startBridge('OpenFlow15');
  const value = ['group_id=1,type=select,selection_method=hash,fields(reg16),bucket=output:1'];
  const refused = { status: 'ERROR', message: expect.stringContaining('reg16 needs Open vSwitch 3.7 or later') };
  expect(await weft.job('add', { path: 'switch:1,groups', value })).toMatchObject(
    ovsHas('3.7') ? { status: 'FINISHED' } : refused,
  );
});
