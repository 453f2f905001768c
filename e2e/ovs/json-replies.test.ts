/** Saved replies of ofctl_rest, read back and held to what ovs-ofctl prints for the same switch. */
import { readFileSync } from 'node:fs';
import { parse, stringify } from 'lossless-json';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { formatEntry, readRules } from '../../src/openflow/text/index.ts';
import { corpusPath, corpusTitle, hasCorpus } from '../support/corpus.ts';
import { eventually } from '../support/eventually.ts';
import { Lab } from '../support/lab.ts';
import { Weft } from '../support/weft.ts';

const OS_KEN = `${import.meta.dirname}/../support/ofctl_reply.py`;

/** Each rule, and the versions whose replies show it whole. On 1.5 OS-Ken misreads a second bucket. */
// biome-ignore format: a table reads best with one row a line
const RULES: [kind: string, first: number, last: number, text: string][] = [
  ['meter', 13, 15, 'meter=2,pktps,burst,stats,band=type=drop,rate=100,burst_size=7'],
  ['group', 12, 14, 'group_id=4,type=ff,bucket=watch_port:1,dec_ttl,1,bucket=watch_port:2,2'],
  ['group', 12, 15, 'group_id=5,type=select,bucket=weight:3,set_field:02:00:00:00:00:01->eth_dst,1'],
  ['flow', 10, 15, 'priority=1,cookie=0xfedcba9876543211,idle_timeout=900,in_port=LOCAL,actions=flood'],
  ['flow', 10, 15, 'priority=2,udp,nw_src=10.1.0.0/16,nw_tos=32,tp_dst=53,actions=mod_nw_dst:192.0.2.1,1'],
  ['flow', 10, 15, 'priority=3,arp,arp_op=2,arp_tpa=192.0.2.9,dl_vlan=0xffff,actions=drop'],
  ['flow', 10, 15, 'priority=4,icmp,icmp_type=8,dl_vlan=9,dl_vlan_pcp=5,actions=strip_vlan,in_port'],
  ['flow', 10, 10, 'priority=5,actions=mod_vlan_vid:7,enqueue:1:2'],
  ['flow', 12, 15, 'priority=6,tcp6,ipv6_dst=2001:db8::/48,actions=push_vlan:0x8100,set_field:4101->vlan_vid,group:5'],
  ['flow', 12, 15, 'priority=7,metadata=0x8000000000000001/0xf00000000000000f,actions=clear_actions,write_actions(2),write_metadata:1/3,goto_table:9'],
  ['flow', 13, 15, 'priority=8,table=9,send_flow_rem,reg3=5/7,ct_state=+trk-new,actions=meter:2,3'],
  ['flow', 13, 14, 'priority=9,actions=load:5->reg0[4..11],move:reg1[0..3]->reg2[8..11],clone(1)'],
  ['flow', 14, 15, 'priority=10,importance=3,actions=resubmit(,4),controller:128'],
  ['flow', 13, 15, 'priority=11,ip,actions=conjunction(7,2/3)'],
];

let lab: Lab;
let weft: Weft;

function rulesIn(text: string): string[] {
  const { entries, errors } = readRules(text);
  expect(errors).toEqual([]);
  return entries.map((entry) => formatEntry(entry)).sort();
}

beforeAll(async () => {
  [lab, weft] = await Promise.all([Lab.start(), Weft.start({ args: ['--discovery', 'off'] })]);
});

afterAll(() => Promise.all([weft?.stop(), lab?.stop()]));

test.each([10, 12, 13, 14, 15])("OS-Ken's and Weft's replies for OpenFlow %i", async (version) => {
  const bridge = `b${version}`;
  const ofctl = (command: string, ...args: string[]): Promise<string> =>
    lab.ofctl('-O', `OpenFlow${version}`, '--no-names', command, bridge, ...args);
  await lab.addBridge(bridge, { dpid: version, protocols: `OpenFlow${version}`, ports: 3 });
  await lab.vsctl('set-controller', bridge, weft.openflow);
  await eventually(async () => (await weft.get<number[]>('/stats/switches')).includes(version));
  await weft.fetch(`/stats/flowentry/clear/${version}`, { method: 'DELETE' });
  const rules = RULES.filter(([, first, last]) => first <= version && version <= last);
  for (const [kind, , , text] of rules) await ofctl(`add-${kind}`, text);
  const lists = [
    ['flow', 'flow', version === 15 ? 'get_flow_desc_stats' : 'get_flow_stats'],
    ['group', 'groupdesc', 'get_group_desc'],
    ['meter', 'meterconfig', version === 15 ? 'get_meter_desc' : 'get_meter_config'],
  ].filter(([list]) => rules.some(([kind]) => kind === list));

  const held = rulesIn((await Promise.all(lists.map(([kind]) => ofctl(`dump-${kind}s`)))).join('\n'));
  expect(held).toHaveLength(rules.length);
  const ours = lists.map(async ([, route]) => (await weft.fetch(`/stats/${route}/${version}`)).text());
  expect(rulesIn((await Promise.all(ours)).join('\n'))).toEqual(held);
  const socket = lab.target(bridge).replace('unix:', '');
  const questions = lists.map(([, , question = '']) => question);
  expect(rulesIn(await lab.run('/usr/bin/python3', [OS_KEN, socket, `1_${version - 10}`, ...questions]))).toEqual(held);

  const value = await (await weft.fetch(`/stats/flow/${version}`)).text();
  const flows = rulesIn(await ofctl('dump-flows'));
  await ofctl('del-flows');
  expect(await weft.job('set', { path: `switch:${version},flows`, value })).toMatchObject({ status: 'FINISHED' });
  expect(rulesIn(await ofctl('dump-flows'))).toEqual(flows);
});

interface Scenario {
  name: string;
  openflow: string;
  steps: { method: string; path: string; reply?: unknown }[];
  switch: Record<string, string[]>;
}

const LISTS: Record<string, string> = { flow: 'flows', groupdesc: 'groups', meterconfig: 'meters' };

test.skipIf(!hasCorpus)(corpusTitle("Ryu's recorded replies"), () => {
  let compared = 0;
  for (const line of readFileSync(corpusPath('ofctl-rest/scenarios.jsonl'), 'utf8').trim().split('\n')) {
    const { name, openflow, steps, switch: held } = parse(line) as Scenario;
    for (const { path, reply } of steps.slice(steps.findLastIndex(({ method }) => method !== 'GET') + 1)) {
      const dump = held[LISTS[/^\/stats\/(\w+)\/1$/.exec(path)?.[1] ?? ''] ?? ''];
      if (!dump || typeof reply !== 'object') continue;
      // Before OpenFlow 1.4 a reply does not show how much of a packet the controller gets.
      const alike = (rules: string[]): string[] =>
        openflow < '1.4' ? rules.map((rule) => rule.replace(/CONTROLLER:\d+/, 'CONTROLLER')) : rules;
      expect(alike(rulesIn(stringify(reply) ?? '')), name).toEqual(alike(rulesIn(dump.join('\n'))));
      compared++;
    }
  }
  expect(compared).toBeGreaterThan(150);
});
