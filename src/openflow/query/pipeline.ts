import { jumpsOf } from '../action-lists.ts';
import { counted } from '../counters.ts';
import type { Names } from '../text/index.ts';
import type { HeldFlow } from './held.ts';

interface Load {
  flows: number;
  /** In decimal. */
  packets: string;
  packetRate: number;
}

export interface Pipeline {
  tables: (Load & { table: number; name?: string })[];
  jumps: (Load & { from: number; to: number })[];
}

class Tallies {
  private readonly sums = new Map<number, { flows: number; packets: bigint; packetRate: number }>();

  /** Without a flow, only makes sure that the key is listed. */
  count(key: number, held?: HeldFlow): void {
    const sum = this.sums.get(key) ?? { flows: 0, packets: 0n, packetRate: 0 };
    this.sums.set(key, sum);
    if (!held) return;
    sum.flows++;
    sum.packets += counted(held.packets);
    sum.packetRate += held.packetRate;
  }

  inOrder(): [number, Load][] {
    return [...this.sums]
      .sort(([a], [b]) => a - b)
      .map(([key, sum]) => [key, { ...sum, packets: String(sum.packets) }]);
  }
}

/** Tables and the jumps between them. A table that is jumped to is listed even if it is empty. */
export function pipelineOf(flows: Iterable<HeldFlow>, names?: Names): Pipeline {
  const [tables, jumps] = [new Tallies(), new Tallies()];
  for (const held of flows) {
    tables.count(held.flow.table, held);
    for (const to of jumpsOf(held.flow)) {
      tables.count(to);
      jumps.count((held.flow.table << 8) | to, held);
    }
  }
  return {
    tables: tables.inOrder().map(([table, load]) => {
      const name = names?.tables?.get(table);
      return { table, ...(name && { name }), ...load };
    }),
    jumps: jumps.inOrder().map(([key, load]) => ({ from: key >> 8, to: key & 0xff, ...load })),
  };
}
