import { expect, it } from 'vitest';
import { type Entry, findEntries } from './entry.ts';

const entry = (kind: string, title: string, terms?: Entry['terms']): Entry => ({
  kind,
  title,
  terms,
  target: { to: '/' },
});

const stations = Array.from({ length: 10_000 }, (_, index) => {
  const address = `10.0.${index >> 8}.${index & 255}`;
  return entry('Station', address, { addresses: [address], text: ['blue'] });
});
const entries = [
  entry('Switch', 'leaf10', { dpids: ['000000000000000a'] }),
  entry('Switch', 'leaf1', { dpids: ['000000000000001a'] }),
  ...stations,
  entry('vBridge', 'web', { text: ['blue'] }),
  entry('Job', '#12'),
  entry('Job', '#1'),
];

it.each([
  ['LEAF1', 'leaf1'],
  ['switch leaf1', 'leaf1'],
  ['0x1a', 'leaf1'],
  ['010.000.039.001', '10.0.39.1'],
  ['job 1', '#1'],
  ['#1', '#1'],
])('puts what %s names first', (query, title) => {
  expect(findEntries(entries, query).best[0]?.title).toBe(title);
});

it('does not let one kind bury another, and counts what it leaves out', () => {
  const { best, total } = findEntries(entries, 'blue');
  expect([best[8]?.title, best.length, total]).toEqual(['web', 50, 10_001]);
});
