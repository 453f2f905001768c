import { counted } from '../counters.ts';
import { type HeldFlow, OWNERS } from './held.ts';

const position = ({ flow }: HeldFlow): number => flow.table * 0x10000 + (0xffff - flow.priority);

const SORT_VALUES = {
  table: position,
  priority: (held) => held.flow.priority,
  cookie: (held) => held.flow.cookie,
  owner: (held) => OWNERS.indexOf(held.owner),
  packets: (held) => counted(held.packets),
  bytes: (held) => counted(held.bytes),
  rate: (held) => held.packetRate,
  age: (held) => held.seconds,
} satisfies Record<string, (held: HeldFlow) => number | bigint>;

export type FlowSort = keyof typeof SORT_VALUES;

/**
 * Ties fall in pipeline order, and then stay as they came. The sort runs over typed arrays, which is several times
 * quicker than chasing 100,000 objects; only values too large for a double are compared as they are.
 */
export function sortFlows(flows: readonly HeldFlow[], sort: FlowSort, order: 'asc' | 'desc'): HeldFlow[] {
  const sign = order === 'asc' ? 1 : -1;
  const exact = flows.map((held) => SORT_VALUES[sort](held));
  const rough = new Float64Array(exact.map(Number));
  const positions = new Uint32Array(flows.map(position));
  const compare = (a: number, b: number): number => {
    const first = rough[a] ?? 0;
    const second = rough[b] ?? 0;
    if (first !== second) return first < second ? -sign : sign;
    if (first > Number.MAX_SAFE_INTEGER && exact[a] !== exact[b])
      return (exact[a] ?? 0) < (exact[b] ?? 0) ? -sign : sign;
    return (positions[a] ?? 0) - (positions[b] ?? 0);
  };
  return flows
    .map((_, index) => index)
    .sort(compare)
    .map((index) => flows[index] as HeldFlow);
}
