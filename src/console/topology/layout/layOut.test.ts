import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { NetworkPlan } from '../../../simulator/plan.ts';
import { leafSpine, ring, torus } from '../../../simulator/shapes.ts';
import { dpid } from '../../live/network.testkit.ts';
import type { Point, Positions } from './graph.ts';
import { type Fabric, layOut, withPinned } from './layOut.ts';
import { boxOf } from './pack.ts';

function fabricOf({ switches, links, stations }: NetworkPlan): Fabric {
  return {
    switches: switches.map((each) => ({ id: each.dpid })),
    links: links.map(({ a, b }) => [a.dpid, b.dpid]),
    edge: new Set(stations.map((station) => station.dpid)),
  };
}

const distance = (a?: Point, b?: Point): number => (a && b ? Math.round(Math.hypot(a.x - b.x, a.y - b.y)) : Number.NaN);

/** How many switches each row has, from the top. */
function rowSizes(positions: Positions): number[] {
  const ys = [...positions.values()].map(({ y }) => Math.round(y));
  return [...new Set(ys)].sort((a, b) => a - b).map((row) => ys.filter((y) => y === row).length);
}

describe('layOut', () => {
  it.each([
    [1, 2, 1],
    [2, 2, 1],
    [2, 4, 1],
    [4, 12, 1],
    [2, 6, 0],
    [3, 3, 1],
  ])('puts %i spines above %i leaves with %i hosts each', (spines, leaves, stations) => {
    const positions = layOut(fabricOf(leafSpine(spines, leaves, stations)));
    expect(rowSizes(positions)).toEqual([spines, leaves]);
    expect(positions.get(dpid(1))?.y).toBe(boxOf(positions.values()).bottom);
  });

  it('wraps a long row of leaves', () => {
    expect(rowSizes(layOut(fabricOf(leafSpine(4, 27))))).toEqual([4, 9, 9, 9]);
  });

  it('keeps a leaf without hosts among the leaves, and a spine with one among the spines', () => {
    const fabric = fabricOf(leafSpine(2, 4));
    expect(rowSizes(layOut({ ...fabric, edge: new Set([dpid(1)]) }))).toEqual([2, 4]);
    expect(rowSizes(layOut({ ...fabric, edge: new Set([dpid(5)]) }))).toEqual([2, 4]);
  });

  it('draws a fat tree in three tiers', () => {
    const pairs = [0, 1].flatMap((a) => [0, 1].map((b) => [a, b] as const));
    const links = [0, 1, 2, 3].flatMap((pod) =>
      pairs.flatMap(([a, b]) => [
        [`edge${pod}${a}`, `agg${pod}${b}`] as const,
        [`agg${pod}${a}`, `core${a}${b}`] as const,
      ]),
    );
    const switches = [...new Set(links.flat())].sort().map((id) => ({ id }));
    expect(rowSizes(layOut({ switches, links, edge: new Set() }))).toEqual([4, 8, 8]);
  });

  it.each([3, 4, 9])('draws a ring of %i as a regular polygon', (size) => {
    const fabric = fabricOf(ring(size));
    const positions = layOut(fabric);
    expect(new Set(fabric.links.map(([a, b]) => distance(positions.get(a), positions.get(b)))).size).toBe(1);
    expect(rowSizes(positions).length).toBeGreaterThan(1);
  });

  it.each([
    [3, 3],
    [4, 4],
    [5, 3],
    [12, 10],
  ])('draws a %i by %i torus as a grid, whatever its switches are called', (width, height) => {
    const fabric = fabricOf(torus(width, height));
    const switches =
      fc.sample(fc.shuffledSubarray([...fabric.switches], { minLength: width * height }), { seed: 1, numRuns: 1 })[0] ??
      [];
    const positions = layOut({ ...fabric, switches });
    expect(rowSizes(positions)).toEqual(Array(height).fill(width));
    const inLine = ([a, b]: readonly [string, string]): boolean =>
      (['x', 'y'] as const).some((axis) => positions.get(a)?.[axis] === positions.get(b)?.[axis]);
    expect(fabric.links.every(inLine)).toBe(true);
  });

  const fabrics = fc.integer({ min: 1, max: 30 }).chain((size) => {
    const id = fc.nat(size - 1).map(String);
    const domains = fc.array(fc.constantFrom(undefined, 'east', 'west'), { minLength: size, maxLength: size });
    return fc.record({
      switches: fc
        .oneof(domains, fc.constant(Array(size).fill(undefined)))
        .map((all) => all.map((domain, index) => ({ id: String(index), domain }))),
      links: fc.array(fc.tuple(id, id), { maxLength: 3 * size, size: 'max' }),
      edge: fc.array(id).map((ids) => new Set(ids)),
    });
  });

  it('gives every switch of any network room of its own, outside the regions of others', () => {
    fc.assert(
      fc.property(fabrics, (fabric) => {
        const positions = layOut(fabric);
        const points = fabric.switches.map(({ id }) => positions.get(id));
        expect(positions.size).toBe(points.length);
        expect(
          Math.min(...points.flatMap((a, index) => points.slice(index + 1).map((b) => distance(a, b)))),
        ).toBeGreaterThan(100);
        const east = fabric.switches.filter(({ domain }) => domain === 'east').map(({ id }) => id);
        const box = boxOf(east.flatMap((id) => positions.get(id) ?? []));
        const inside = [...positions].filter(
          ([, { x, y }]) => x >= box.left && x <= box.right && y >= box.top && y <= box.bottom,
        );
        expect(inside.map(([id]) => id).sort()).toEqual(east.sort());
      }),
      { seed: 1, numRuns: 300 },
    );
  });
});

it('keeps pinned switches in place, and a new one off them', () => {
  const origin = { x: 0, y: 0 };
  const positions = withPinned(
    new Map([
      ['old', { x: 500, y: 0 }],
      ['new', origin],
    ]),
    new Map([
      ['old', origin],
      ['gone', origin],
    ]),
  );
  expect([...positions.keys()]).toEqual(['old', 'new']);
  expect(positions.get('old')).toEqual(origin);
  expect(distance(positions.get('new'), origin)).toBeGreaterThan(100);
});
