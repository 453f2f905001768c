import fc from 'fast-check';
import { expect, test } from 'vitest';
import { layOutPipeline } from './pipeline-layout.ts';

test('no two tables overlap, whatever the jumps', () => {
  const load = { flows: 1, packets: '0', packetRate: 0 };
  const table = fc.integer({ min: 0, max: 60 });
  const check = (pairs: [number, number][]): void => {
    const tables = [...new Set(pairs.flat())].map((number) => ({ table: number, ...load }));
    const places = [...layOutPipeline({ tables, jumps: pairs.map(([from, to]) => ({ from, to, ...load })) }).values()];
    expect(places).toHaveLength(tables.length);
    for (const a of places)
      expect(places.filter((b) => Math.abs(a.x - b.x) < 130 && Math.abs(a.y - b.y) < 70)).toEqual([a]);
  };
  fc.assert(fc.property(fc.array(fc.tuple(table, table), { maxLength: 80, size: 'max' }), check), { seed: 1 });
});
