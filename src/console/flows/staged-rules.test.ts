import { expect, test } from 'vitest';
import { add, flowsOf, remove, set } from '../../config/request.testkit.ts';
import type { Edit } from '../../config/request.ts';
import type { RuleList } from '../../config/schema.ts';
import { piecesOf } from './colouring.ts';
import { blockOf, editOf } from './edit-blocks.ts';
import { refusedIn } from './refused.ts';
import { sourceOf } from './reopening.ts';
import { stagedRulesOf } from './staged-rules.ts';

const [FLOWS, GROUPS] = [flowsOf(1), 'switch:s1,groups'];
const ARP = { key: 'table=0,priority=32768,arp', text: 'arp actions=drop', owner: 'foreign' } as const;
const itemOf = (...edits: object[]) => ({ id: 'a', order: 0, label: '', edits: edits as Edit[] });

function after(list: RuleList, held: { key: string; text: string }, ...edits: object[]): string | undefined {
  const device = { dpid: '0000000000000001', name: 's1' };
  const staged = stagedRulesOf([itemOf(...edits)], device, list, {})({ ...held, owner: 'foreign' });
  return staged ? (staged.text ?? 'deleted') : undefined;
}

test.each([
  ['arp actions=output:1', add(FLOWS, ['# mine', 'nonsense', 'arp,actions=output:1'])],
  ['arp actions=output:2', set(FLOWS, 'actions=output:2', { select: 'loose' })],
  ['deleted', remove(FLOWS, 'arp', { select: 'strict' })],
  ['deleted', set(FLOWS, ['ip,actions=drop'], { select: 'all' })],
  [undefined, set(FLOWS, ['ip,actions=drop'])],
  [undefined, remove(FLOWS, 'ip', { select: 'loose' })],
  [undefined, remove(flowsOf(2), 'arp')],
])('a foreign flow is left as %s by %j', (text, edit) => {
  expect(after('flows', ARP, edit)).toBe(text);
});

test('edits of buckets build on each other', () => {
  const group = { key: 'group_id=1', text: 'group_id=1,type=all,bucket=actions=output:1' };
  const edits = [
    add(GROUPS, 'group_id=1,bucket=output:2', { position: 'first' }),
    remove(GROUPS, 'group_id=1', { position: 1 }),
  ];
  expect(after('groups', group, ...edits)).toBe('group_id=1,type=all,bucket=actions=output:2');
});

test('an item without a source is known by its shape', () => {
  expect(sourceOf(itemOf(remove(FLOWS, ARP.text), add(FLOWS, 'ip actions=drop')))).toMatchObject({
    kind: 'rule',
    text: 'ip actions=drop',
    old: { text: ARP.text },
  });
  expect(sourceOf(itemOf(set(FLOWS, [`${ARP.key} actions=output:1`], { select: 'strict' })))).toEqual({
    kind: 'actions',
    keys: [ARP.key],
    actions: 'output:1',
  });
  expect(sourceOf(itemOf(remove(FLOWS, 'ip', { select: 'loose' }), add(FLOWS, ARP.text)))).toBeUndefined();
});

test('lines keep their numbers as text, and an emptied selection is dropped instead of reaching every flow', () => {
  const edit = remove(FLOWS, ['ip', 'arp'], { select: 'loose', line_numbers: [4, 7] }) as Edit;
  const block = blockOf(edit);
  expect(block).toMatchObject({ first: 4, text: 'ip\n\n\narp' });
  expect(editOf(block)).toEqual(edit);
  expect(editOf({ ...block, text: ' ' })).toBeUndefined();
});

test("a switch's refusal follows its line, and goes when the line is mended", () => {
  const refused = { total: 1, lines: [{ step: 3, path: FLOWS, line: 1, text: 'a', reason: 'full', bySwitch: true }] };
  expect(refusedIn(itemOf(add(FLOWS, '# mine\nb\na')), refused)).toMatchObject([{ step: 0, line: 3 }]);
  expect(refusedIn(itemOf(add(FLOWS, 'b'), add(flowsOf(2), 'a')), refused)).toEqual([]);
});

test('names of fields and of actions are told apart, and values are left plain', () => {
  const text = 'tcp,dl_src=aa:bb:cc:00:00:01,in_port="a,b" actions=ct(commit),output:eth1';
  const words = piecesOf(text).flatMap(({ from, to, kind }) =>
    kind === 'mark' ? [] : `${kind} ${text.slice(from, to)}`,
  );
  expect(words).toEqual(['field tcp', 'field dl_src', 'field in_port', 'action ct', 'field commit', 'action output']);
});
