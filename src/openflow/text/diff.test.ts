import { expect, test } from 'vitest';
import type { Flow } from '../model.ts';
import { diffFlows, parseFlow } from './index.ts';

function differs(a: string, b: string): boolean {
  return Object.values(diffFlows([parseFlow(a)], [parseFlow(b)])).flat().length > 0;
}

test('flows are added, removed and changed by identity', () => {
  const flows = (...lines: string[]): Flow[] => lines.map((line) => parseFlow(line));
  const before = flows('ip actions=1', 'arp actions=1', 'tcp actions=1');
  const after = flows('udp actions=1', 'tcp actions=2', 'ip actions=1');
  expect(diffFlows(before, after)).toEqual({
    added: [after[0]],
    removed: [before[1]],
    changed: [{ before: before[2], after: after[1] }],
  });
});

test.each([
  ['actions=mod_dl_src:02:00:00:00:00:01', 'actions=load:0x20000000001->NXM_OF_ETH_SRC[]'],
  ['udp actions=mod_tp_dst:53,mod_nw_tos:8', 'udp actions=set_field:53->udp_dst,set_field:2->ip_dscp'],
  ['actions=mod_vlan_vid:7', 'actions=push_vlan:0x8100,set_field:4103->vlan_vid'],
  ['actions=load:1->reg0[0..3],load:2->reg0[8..11]', 'actions=set_field:0x201/0xf0f->reg0'],
  ['actions=set_tunnel:5', 'actions=set_field:5->tun_id'],
  ['reset_counts actions=controller(id=0)', 'actions=CONTROLLER:65535'],
  ['ip,nw_dst=10.0.0.255/32 actions=drop', 'dl_type=0x800,ip_dst=10.0.0.255 actions='],
])('%s is %s', (a, b) => expect(differs(a, b)).toBe(false));

test.each([
  ['actions=load:1->reg0,output:1', 'actions=output:1,load:1->reg0'],
  ['actions=load:1->reg0[0]', 'actions=load:1->reg0'],
  ['dl_vlan=1 actions=mod_vlan_vid:7', 'dl_vlan=1 actions=push_vlan:0x8100,set_field:4103->vlan_vid'],
  ['actions=goto_table:1', 'actions=resubmit(,1)'],
  ['cookie=1 actions=drop', 'actions=drop'],
  ['idle_timeout=1 actions=drop', 'actions=drop'],
])('%s is not %s', (a, b) => expect(differs(a, b)).toBe(true));
