import { expect, test } from 'vitest';
import { flowRule, groupRule } from './rule.ts';
import { parseFlow, parseGroup } from './text/index.ts';
import { ruleWarnings, withHints } from './warnings.ts';

test.each([
  ['in_port=2,actions=output:2', /^output:2 sends nothing.*use in_port$/],
  ['in_port=LOCAL,actions=write_actions(local)', /^LOCAL sends nothing/],
  ['in_port=2,actions=enqueue(2,1)', /sends nothing/],
  ['actions=output:1,mod_vlan_vid:7', /^mod_vlan_vid:7: the rewrite reaches no port/],
  ['tcp,actions=mod_tp_dst:443', /reaches no port/],
  ['ip,actions=output:1,set_field:192.0.2.1->ip_dst', /reaches no port/],
  ['ip,actions=clone(dec_ttl),output:1', /^dec_ttl: the rewrite reaches no port/],
  ['table=1,actions=mod_dl_dst:02:00:00:00:00:01', /unless an earlier table/],
  ['ipv6,actions=mod_nw_dst:192.0.2.1,output:1', /needs ip;/],
  ['actions=strip_vlan,output:1', /needs a VLAN tag/],
  ['dl_vlan=1,actions=set_field:500->vlan_vid,output:1', /for VLAN 500 write 4596/],
  ['dl_type=0x8100,actions=output:1', /^dl_type=0x8100 never matches a packet with one VLAN tag/],
  ['dl_vlan=7,eth_type=0x88a8,actions=drop', /^dl_type=0x88a8 never matches/],
])('%s draws a warning', (line, warning) => {
  expect(ruleWarnings(flowRule(parseFlow(line)))).toEqual([expect.stringMatching(warning)]);
});

test.each([
  'in_port=2,actions=in_port,output:3',
  'in_port=2,actions=load:0->in_port,output:2',
  'dl_type=0x9100,actions=drop',
  'udp,actions=mod_tp_dst:53,goto_table:1',
  'actions=mod_vlan_vid:7,output:1,load:1->reg0',
  'actions=mod_vlan_vid:7,write_actions(output:1)',
])('%s draws none', (line) => expect(ruleWarnings(flowRule(parseFlow(line)))).toEqual([]));

test('buckets that set vlan_vid without the tag bit draw one warning for each VLAN', () => {
  const buckets = [7, 7, 4104, 9].map((vid) => `bucket=push_vlan:0x8100,set_field:${vid}->vlan_vid,output:1`);
  expect(ruleWarnings(groupRule(parseGroup(`group_id=3,type=all,${buckets}`)))).toEqual([
    expect.stringMatching(/for VLAN 7 write 4103$/),
    expect.stringMatching(/for VLAN 9 write 4105$/),
  ]);
});

test('a rewrite is lost only in a bucket that has no output, before or after it', () => {
  const group = parseGroup('group_id=3,type=all,bucket=output:1,mod_vlan_vid:7,bucket=mod_vlan_vid:8');
  expect(ruleWarnings(groupRule(group))).toEqual([expect.stringMatching(/^mod_vlan_vid:8: the rewrite reaches no/)]);
});

test('a refusal is given only the warnings that may be its cause', () => {
  const rule = flowRule(parseFlow('in_port=1,dl_vlan=1,actions=set_field:9->vlan_vid,output:1'));
  expect(withHints('no (OFPBAC_BAD_SET_ARGUMENT)', rule)).toMatch(/^no \(\w+\); [^;]+; for VLAN 9 write 4105$/);
  expect(withHints('no (OFPFMFC_TABLE_FULL)', rule)).toBe('no (OFPFMFC_TABLE_FULL)');
});
