import fc from 'fast-check';
import { expect, it } from 'vitest';
import { SPACING } from './graph.ts';
import { layOut } from './layOut.ts';

type Place = readonly [latitude: number, longitude: number] | undefined;

function lay(places: Record<string, Place>, links: [string, string][] = []) {
  const switches = Object.entries(places).map(([id, at]) => ({
    id,
    location: at && { latitude: at[0], longitude: at[1] },
  }));
  return [...layOut({ switches, links, edge: new Set() })].map(([id, at]) => ({ id, ...at }));
}

it('puts north at the top, keeps the Pacific whole, and a switch without a place between its neighbours', () => {
  const laid = lay({ tokyo: [35.7, 139.7], seattle: [47.6, -122.3], sydney: [-33.9, 151.2], relay: undefined }, [
    ['sydney', 'relay'],
    ['relay', 'seattle'],
  ]);
  expect(laid.sort((a, b) => a.x - b.x).map(({ id }) => id)).toEqual(['tokyo', 'sydney', 'relay', 'seattle']);
  expect(laid.sort((a, b) => a.y - b.y).map(({ id }) => id)).toEqual(['seattle', 'tokyo', 'relay', 'sydney']);
});

it('gives every switch a spot of its own, wherever they stand', () => {
  const place = fc.tuple(fc.constantFrom(-90, 0, 48.1, 48.1001, 90), fc.constantFrom(-180, 0, 11.5, 180));
  const places = fc.array(fc.option(place, { nil: undefined }), { minLength: 1, maxLength: 40 });
  fc.assert(
    fc.property(places, (list) => {
      const laid = lay({ ...Object.fromEntries(list.entries()), one: [1, 1], other: [2, 2] });
      expect(laid).toHaveLength(list.length + 2);
      const apart = laid.every((a) => laid.every((b) => a === b || Math.hypot(a.x - b.x, a.y - b.y) > SPACING / 2));
      expect(apart).toBe(true);
    }),
    { seed: 1 },
  );
});
