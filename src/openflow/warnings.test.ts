import { expect, test } from 'vitest';
import { parseFlow } from './text/index.ts';
import { flowWarnings } from './warnings.ts';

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
])('%s draws a warning', (line, warning) => {
  expect(flowWarnings(parseFlow(line))).toEqual([expect.stringMatching(warning)]);
});

test.each([
  'in_port=2,actions=in_port,output:3',
  'in_port=2,actions=load:0->in_port,output:2',
  'udp,actions=mod_tp_dst:53,goto_table:1',
  'actions=mod_vlan_vid:7,output:1,load:1->reg0',
  'actions=mod_vlan_vid:7,write_actions(output:1)',
])('%s draws none', (line) => expect(flowWarnings(parseFlow(line))).toEqual([]));
