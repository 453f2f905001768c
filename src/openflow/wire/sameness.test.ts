import { expect, test } from 'vitest';
import { parseFlow, parseGroup, parseMeter } from '../text/index.ts';
import { sameFlow, sameGroup, sameMeter } from './index.ts';

test.each([
  [true, 'actions=mod_vlan_vid:5', 'actions=push_vlan:0x8100,set_field:4101->vlan_vid'],
  [true, 'tcp actions=mod_tp_dst:80', 'tcp actions=set_field:80->tcp_dst'],
  [true, 'actions=set_field:0x101/0x10f->reg0', 'actions=load:1->reg0[0..3],load:1->reg0[8]'],
  [true, 'actions=note:01', 'actions=note:01.00.00.00.00.00'],
  [true, 'check_overlap actions=1', 'reset_counts actions=1'],
  [false, 'actions=1', 'send_flow_rem actions=1'],
  [false, 'actions=1', 'importance=1 actions=1'],
  [false, 'actions=1', 'cookie=1 actions=1'],
  [false, 'actions=1', 'idle_timeout=1 actions=1'],
  [false, 'actions=1', 'in_port=2 actions=1'],
  [false, 'actions=1,2', 'actions=2,1'],
  [false, 'actions=1', 'actions=1,1'],
  [false, 'actions=controller', 'actions=controller:128'],
  [false, 'actions=goto_table:1', 'actions=resubmit(,1)'],
  [false, 'actions=load:0->reg0[]', 'actions=load:0->reg1[]'],
  [false, 'actions=load:0->reg0[0..3]', 'actions=load:0->reg0[0..4]'],
  [false, 'actions=note:01', 'actions=note:01.00.02'],
  [false, 'ip actions=ct(commit)', 'ip actions=ct()'],
  [false, 'ip actions=ct()', 'ip actions=ct(table=0)'],
  [false, 'ip actions=ct(zone=0)', 'ip actions=ct(zone=reg0[0..15])'],
  [false, 'dl_vlan=1 actions=mod_vlan_vid:5', 'dl_vlan=1 actions=push_vlan:0x8100,set_field:4101->vlan_vid'],
])('sameFlow is %s for %s and %s', (same, wanted, held) => {
  expect(sameFlow({ version: 5 }, parseFlow(wanted), parseFlow(held))).toBe(same);
  expect(sameFlow({ version: 5 }, parseFlow(held), parseFlow(wanted))).toBe(same);
});

test.each([
  [true, 'type=select,bucket=1', 'type=select,bucket=bucket_id:4,weight:1,1'],
  [false, 'type=select,bucket=1', 'type=select,bucket=weight:2,1'],
  [false, 'type=all,bucket=bucket_id:3,1', 'type=all,bucket=bucket_id:4,1'],
  [false, 'type=ff,bucket=watch_port:1,1', 'type=ff,bucket=watch_port:2,1'],
  [false, 'type=all,bucket=1', 'type=all,bucket=1,bucket=2'],
  [false, 'type=select,bucket=1', 'type=select,selection_method=dp_hash,bucket=1'],
])('sameGroup is %s for %s and %s', (same, wanted, held) => {
  expect(sameGroup({ version: 6 }, parseGroup(`group_id=1,${wanted}`), parseGroup(`group_id=1,${held}`))).toBe(same);
});

test('a burst size counts only where it was asked for', () => {
  const plain = parseMeter('meter=1,kbps,band=type=drop,rate=5');
  const bursting = parseMeter('meter=1,kbps,burst,band=type=drop,rate=5,burst_size=9');
  expect(sameMeter(plain, { ...plain, bands: bursting.bands })).toBe(true);
  expect(sameMeter(bursting, { ...bursting, bands: plain.bands })).toBe(false);
  expect(sameMeter(plain, bursting)).toBe(false);
  expect(sameMeter(plain, { ...plain, unit: 'pktps' })).toBe(false);
});
