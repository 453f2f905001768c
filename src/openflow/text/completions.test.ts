import { expect, test } from 'vitest';
import { completions } from './index.ts';

const names = { ports: new Map([[1, 'vm-1']]), tables: new Map([[2, 'acl']]) };

test.each([
  ['prio', 'priority='],
  ['ip,nw_ds', 'ip,nw_dst='],
  ['priority=1 sctp6', 'priority=1 sctp6'],
  ['in_port=v', 'in_port="vm-1"'],
  ['in_port="v', 'in_port="vm-1"'],
  ['ct_state=+trk-e', 'ct_state=+trk-est'],
  ['ip,nw_frag=not', 'ip,nw_frag=not_later'],
  ['actions=resu', 'actions=resubmit('],
  ['actions=resubmit(,', 'actions=resubmit(,acl'],
  ['actions=ct(nat(src),com', 'actions=ct(nat(src),commit'],
  ['actions=ct(commit),goto_table:', 'actions=ct(commit),goto_table:acl'],
  ['actions=set_field:1->pkt', 'actions=set_field:1->pkt_mark'],
  ['group_id=1,type=s', 'group_id=1,type=select'],
  ['group_id=1,type=ff,bucket=watch_p', 'group_id=1,type=ff,bucket=watch_port='],
  ['meter=1,kbps,bands=type=ds', 'meter=1,kbps,bands=type=dscp_remark'],
])('%s becomes %s', (typed, completed) => {
  const { from, options } = completions(`${typed} and the rest`, typed.length + 1, names);
  expect(options.map(({ insert }) => typed.slice(0, from - 1) + insert)).toEqual([completed]);
});
