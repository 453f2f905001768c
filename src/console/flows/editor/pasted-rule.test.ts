import { expect, test } from 'vitest';
import { pastedRule } from './pasted-rule.ts';

const names = { ports: new Map([[2, 'uplink']]) };

test.each([
  'sudo ovs-ofctl -O OpenFlow13 add-flow br0 "priority=5,ip,actions=output:2"',
  "root@host:~# ovs-ofctl add-flow br0 \\\n  'priority=5,ip,actions=uplink'",
  '$ ovs-ofctl dump-flows br0\n cookie=0x0, duration=3s, table=0, n_packets=4, n_bytes=5, priority=5,ip actions=output:2',
])('the rule is found in %s', (typed) => {
  expect(pastedRule('flows', typed, names).text).toBe('priority=5,ip actions=output:uplink');
});

test('a mistake within a command is marked where it stands', () => {
  const typed = 'ovs-ofctl add-flow br0 \\\n  ip,actions=fly';
  expect(pastedRule('flows', typed, names).error?.column).toBe(typed.indexOf('fly') + 1);
});

test.each([
  ['ip,actions=drop\narp,actions=drop', 'holds 2 rules'],
  ['ovs-ofctl add-flow a ip,actions=drop\novs-ofctl add-flow b ip,actions=drop', '2 switches'],
  ['ovs-ofctl del-flows br0 ip', 'only deletes'],
  ['ovs-ofctl add-group br0 group_id=1,type=all', 'this is a group'],
])('%s is not one flow', (typed, reason) => {
  expect(pastedRule('flows', typed, names).error?.reason).toContain(reason);
});
