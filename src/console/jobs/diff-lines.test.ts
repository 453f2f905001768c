import { expect, test } from 'vitest';
import { diffByPath } from './diff-lines.ts';

test("a database's row is not called foreign, nor said to leave config", () => {
  const [row, rule] = diffByPath([
    { path: 'ovs:h1,port:p1', before: {}, foreign: true },
    { path: 'switch:0000000000000001,flows', before: 'actions=drop', foreign: true },
  ]).values();
  expect(row).toEqual([{ sign: '−', text: 'removed from the database', foreign: false }]);
  expect(rule).toMatchObject([{ foreign: true }]);
});
