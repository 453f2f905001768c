import { expect, test } from 'vitest';
import { HUES } from '../theme/palette.ts';
import { hueOf } from './tenantHues.ts';

test('tenants differ in colour while there are enough, and a new one recolours none', () => {
  const all = ['blue', 'acme', 'acme-prod', 'lan', 'red', 'b', 'c'].map((name, createdAt) => ({ name, createdAt }));
  const huesOf = (tenants: typeof all) => tenants.map(({ name }) => hueOf(tenants, name));
  expect(new Set(huesOf(all.slice(0, HUES))).size).toBe(HUES);
  for (const count of all.keys()) expect(huesOf(all.slice(0, count))).toEqual(huesOf(all).slice(0, count));
});
