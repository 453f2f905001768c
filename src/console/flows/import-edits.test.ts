import { expect, test } from 'vitest';
import { readRules } from '../../openflow/text/index.ts';
import { replaceFlow } from './flow-edits.ts';
import { type ImportMode, importEdits } from './import-edits.ts';

function imported(mode: ImportMode, ...lines: string[]): unknown[] {
  const file = readRules(lines.join('\n'), { ports: new Map([[7, 'uplink']]) });
  expect(file.errors).toEqual([]);
  const { edits, errors } = importEdits(file.entries, { dpid: '1', mode, groups: [1] });
  return [...errors.map(({ line }) => line), ...edits.map(({ method, params }) => [method, ...Object.values(params)])];
}

test('a bundle file keeps its order, and joins runs of additions', () => {
  expect(
    imported(
      'add',
      'flow add ip,actions=uplink',
      'flow add arp,actions=drop',
      'flow delete',
      'flow modify_strict priority=5,ip,actions=drop',
      'group add_or_mod group_id=1,type=all',
      'group add_or_mod group_id=2,type=all',
      'group remove_bucket group_id=2,command_bucket_id=first',
    ),
  ).toEqual([
    ['add', 'switch:1,flows', ['ip actions=output:7', 'arp actions=drop'], [1, 2]],
    ['delete', 'switch:1,flows', 'loose', 'cookie=0/0', [3]],
    ['set', 'switch:1,flows', 'strict', 'priority=5,ip actions=drop', [4]],
    ['set', 'switch:1,groups', 'group_id=1,type=all', 'strict', [5]],
    ['add', 'switch:1,groups', 'group_id=2,type=all', [6]],
    ['delete', 'switch:1,groups', 'group_id=2', 'first', [7]],
  ]);
});

test('replacing touches only the kinds of rule in the file', () => {
  expect(imported('replace', '# mine', '', 'ip,actions=drop')).toEqual([
    ['set', 'switch:1,flows', 'all', ['ip actions=drop'], [3]],
  ]);
});

test('a line that a job cannot carry out stops the whole import', () => {
  expect(imported('replace', 'ip,actions=drop', 'delete arp')).toEqual([2]);
  expect(imported('add', 'packet-out in_port=1 packet=00 actions=drop', 'ip,actions=drop')).toEqual([1]);
});

test('a foreign flow is modified in place only if nothing but its actions changes', () => {
  const methods = (text: string): string[] =>
    replaceFlow('path', { owner: 'foreign', text: 'cookie=0x5, ip actions=drop' }, text).map(({ method }) => method);
  expect(methods('cookie=0x5, ip actions=output:1')).toEqual(['set']);
  expect(methods('cookie=0x6, ip actions=output:1')).toEqual(['delete', 'add']);
});
