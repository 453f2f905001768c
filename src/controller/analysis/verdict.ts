/** What a proof says of a guard. */
import { describeSet, type PacketSet, type Space } from '../../pipeline/proof/index.ts';
import type { Account } from './leg.ts';

export interface Verdict extends Partial<Account> {
  readonly state: 'holds' | 'broken' | 'unknown';
  /** It holds for whole packets, and this says how fragments fare otherwise. */
  readonly exception?: string;
  /** Empty if no packet could be walked. */
  readonly trace: string[];
  readonly switches: string[];
}

const GRAVITY: readonly Verdict['state'][] = ['holds', 'unknown', 'broken'];

export function undecided(reason: string): Verdict {
  return { state: 'unknown', reason, trace: [], switches: [] };
}

/** One that holds has a packet only to show its way. */
export function holding({ traffic, trace, switches }: Account, exception?: string): Verdict {
  return { state: 'holds', traffic, trace, switches, exception };
}

export function worseOf(first: Verdict | undefined, next: Verdict): Verdict {
  if (!first || GRAVITY.indexOf(next.state) > GRAVITY.indexOf(first.state)) return next;
  return first.state === 'holds' && next.exception && !first.exception
    ? { ...first, exception: next.exception }
    : first;
}

/** Nothing if the part is all that was asked about. */
export function partWords(space: Space, part: PacketSet, asked: PacketSet, version: 4 | 6): string | undefined {
  const [some, all] = [part, asked].map((set) => describeSet(space, set, asked, version).join(', '));
  return some === all ? undefined : some;
}
