/** Filters, policing, path maps and services all come down to one thing: at this stage, these packets get this. */
import type { Dpid, Meter } from '../../openflow/model.ts';
import type { Stage } from '../tables.ts';
import type { Speaker } from '../tenant/model.ts';
import type { FlowList } from './flow-list.ts';

export interface Marks {
  readonly priority?: number;
  readonly dscp?: number;
}

export type Effect = Readonly<
  /** `colours` names the meter's bands. */
  | { kind: 'pass'; marks?: Marks; meter?: Meter; colours?: readonly ('yellow' | 'red')[] }
  | { kind: 'drop'; reason: 'filter' | 'policing' }
  /** To a vExternal, by its redirect tag, or into a vRouter. With neither it drops: its target has no port or no address. */
  | { kind: 'redirect'; marks: Marks; tag?: number; into?: Speaker; source?: bigint; destination?: bigint }
  | { kind: 'path'; plane: number; ageout?: number }
>;

/** Where a list of clauses acts. */
export interface Post {
  /** The config path of what the clauses are attached to. */
  readonly place: string;
  readonly stage: Stage;
  /** The node that its drops count for. */
  readonly node: string;
  /** Only packets on this vLink, or in the vBridge with this tag. */
  readonly link?: number;
  readonly tag?: number;
  readonly hops: readonly number[];
  readonly dpids: readonly Dpid[];
  /** Its packets' addresses have been sorted into classes. */
  readonly classed?: boolean;
}

export interface Clause {
  readonly post: Post;
  /** The config path of its entry. */
  readonly path: string;
  /** Even, so that the odd one above it is free for a special case of the same clause. */
  readonly priority: number;
  readonly list: FlowList;
  readonly effect: Effect;
  /** It may come and go with a monitor group. */
  readonly monitored?: boolean;
  /** Why it is not in force, if it is not. */
  readonly fault?: string;
}

/** Why the policy cannot be carried out as it is written. A job that causes one fails. */
export interface Problem {
  readonly path: string;
  readonly reason: string;
}

const HIGHEST = 0x7fff;

/** Gives numbered entries their order. A priority follows from the number where it can, so that others stay as they are. */
export function inOrder<T>(entries: ReadonlyMap<string, T>): { number: string; entry: T; priority: number }[] {
  const sorted = [...entries].sort(([a], [b]) => Number(a) - Number(b));
  const fits = sorted.every(([number]) => Number(number) < HIGHEST - 1);
  return sorted.map(([number, entry], index) => ({
    number,
    entry,
    priority: 2 * (HIGHEST - (fits ? Number(number) : index + 1)),
  }));
}
