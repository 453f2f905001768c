import { expect, test } from 'vitest';
import { readAddress, type WallAddress, wallPath } from './address.ts';

test('an address keeps the order of its views, and its secret in the fragment', () => {
  const address: WallAddress = { views: ['tenant:a&b', 'all', 'domain:east'], seconds: 5, theme: 'light', secret: 'k' };
  const path = wallPath(address);
  expect(path).toEqual({
    pathname: '/wall',
    search: '?tenant=a%26b&all&domain=east&rotate=5&theme=light',
    hash: '#key=k',
  });
  expect(readAddress(path)).toEqual(address);
});

test.each([
  ['?tenant=red,blue,red&domain=', { views: ['tenant:red', 'tenant:blue'] }],
  ['?rotate=soon', { seconds: 20 }],
  ['?rotate=-1', { seconds: 3 }],
  ['?rotate=1e12', { seconds: 3600 }],
  ['?key=k', { secret: undefined, theme: 'dark' }],
])('%s is read with care', (search, expected) => {
  expect(readAddress({ search, hash: '' })).toMatchObject(expected);
});
