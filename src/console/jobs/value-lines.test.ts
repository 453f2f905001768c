import { expect, test } from 'vitest';
import type { JobChange } from '../../api/v1/contract/jobs.ts';
import { diffByPath } from './diff-lines.ts';

const diff = (before: JobChange['before'], after: JobChange['after']): string[] =>
  [...diffByPath([{ path: 'kind:name', before, after }]).values()].flat().map(({ sign, text }) => `${sign} ${text}`);

const rule = (prt: string) => ({ action: 'permit', src: ['user'], dst: ['host:a', 'host:b'], prt: [prt] });

test('a list shows only the items that come or go, in words', () => {
  const [web, ssh] = [rule('tcp 80'), rule('tcp 22')];
  expect(diff({ rules: [web, ssh, web] }, { rules: [ssh, web] })).toEqual(['− rule: permit tcp 80 to host:a, host:b']);
  expect(diff({ switches: ['a', 'b'] }, { switches: ['b', 'c', 'd'] })).toEqual(['− switches: a', '+ switches: c, d']);
  expect(diff({}, { weights: [{ switch: '1', port: 'eth1', weight: 5 }] })).toEqual([
    '+ weight: 5 for port eth1 of switch 1',
  ]);
});

test('of a value inside another, only what differs is shown', () => {
  expect(diff({ red: { action: 'penalty', dscp: 1 } }, { red: { action: 'penalty', dscp: 2 } })).toEqual([
    '− red › dscp: 1',
    '+ red › dscp: 2',
  ]);
});
