import { expect, test } from 'vitest';
import { add, remove, set } from '../../config/request.testkit.ts';
import { changesIn } from '../../ovsdb/changes.ts';
import { edited, empty } from './database.testkit.ts';
import { ignoredSettingsIn } from './ignored-settings.ts';

test('a job warns of what Open vSwitch will pass over', () => {
  let graph = edited(empty, add('bridge:b', { 'port:p1': {}, 'port:p2': {} }), add('bridge:c', { 'port:q1': {} }));
  const warningsOf = (edit: object) => {
    graph = edited(graph, edit);
    return ignoredSettingsIn('h', graph, changesIn(graph)).join('\n');
  };
  const mirror = 'bridge:b,mirror:m';
  expect(warningsOf(add(mirror, { select_src_port: 'p1', output_port: 'p2' }))).toBe('');
  expect(warningsOf(set(`${mirror},output_vlan`, 5))).toMatch(/mirror:m: .*ignores its output_vlan/);
  expect(warningsOf(set(`${mirror},output_vlan`, null))).toBe('');
  expect(warningsOf(remove('bridge:b,port:p2'))).toMatch(/mirror:m: .*copies nothing/);
  expect(warningsOf(set(`${mirror},output_port`, 'q1'))).toMatch(/output_port q1 is on another bridge/);
  expect(warningsOf(add('bridge:b,controller:127.0.0.1:1', {}))).toMatch(/will never connect/);
  expect(warningsOf(set('bridge:b,stp_enable', true))).toBe('');
  expect(warningsOf(set('bridge:b,rstp_enable', true))).toMatch(/runs only RSTP/);
});
