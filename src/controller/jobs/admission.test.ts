import { expect, test } from 'vitest';
import { add, flowsOf } from '../../config/request.testkit.ts';
import { Admission } from './admission.ts';

const admission = () => new Admission({ rules: 100, memory: 100, queue: 10 });
const many = <T>(count: number, make: (at: number) => T) => Array.from({ length: count }, (_, at) => make(at));

test.each<[string, unknown, string]>([
  ['lines that end in CR', { rules: 'actions=drop\r'.repeat(101) }, '100 lines'],
  ['values between commas', add('group:g', { elements: 'host:a,'.repeat(101) }), '100 lines'],
  ['numbers', add('path_policy:1', { weights: many(101, () => 1) }), '100 lines'],
  ['empty objects', add('flowlist:f', Object.fromEntries(many(101, (at) => [`match:${at}`, {}]))), '100 lines'],
  [
    'words',
    add(
      flowsOf(1),
      many(31, () => '1,'.repeat(200_000)),
    ),
    '6,000,000 words',
  ],
  ['one line', { rules: 'x'.repeat(2 ** 20 + 2) }, 'A line has at most'],
  ['one key', add('vtn:a', { ['x'.repeat(1001)]: 1 }), 'A key has at most'],
])('too much of %s is refused', (_, request, words) => {
  expect(() => admission().measure(request)).toThrow(words);
});

test('the commas of a rule do not count as lines, wherever it stands', () => {
  const rules = many(100, (at) => `priority=${at},ip,actions=1,2`);
  const edits = { method: 'multi_job', params: { jobs: rules.map((rule) => add(flowsOf(1), rule)) } };
  for (const request of [edits, add('switch:1', { flows: rules }), { rules: `${rules.join('\r\n')}\r\n` }])
    expect(admission().measure(request)).toBeGreaterThan(0);
});

test('large previews under way share the limit of one, and small ones pass', async () => {
  const shared = new Admission({ rules: 1000, memory: 100, queue: 10 });
  const ofLines = (count: number) => ({ rules: 'ip\n'.repeat(count) });
  const inner = (count: number) => shared.during(ofLines(count), async () => 'done');
  await shared.during(ofLines(999), async () => {
    await expect(inner(500)).rejects.toThrow('Too many large previews');
    expect(await inner(5)).toBe('done');
  });
  expect(await inner(1000)).toBe('done');
});
