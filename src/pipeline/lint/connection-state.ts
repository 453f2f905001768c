import { FIELDS } from '../../openflow/fields.ts';
import { maskOf, termOf } from '../../openflow/match.ts';
import type { Match } from '../../openflow/model.ts';

const STATE = { new: 0x01n, est: 0x02n, rel: 0x04n, rpl: 0x08n, inv: 0x10n, trk: 0x20n, snat: 0x40n, dnat: 0x80n };

/** Flags that no packet has together, by ovs-fields(7). */
const EXCLUSIVE = [
  [STATE.inv, STATE.new | STATE.est | STATE.rel | STATE.rpl | STATE.snat | STATE.dnat],
  [STATE.new, STATE.est | STATE.rpl],
] as const;

/** Spells out what its `ct_state` implies, so that `+inv` is not thought to overlap `+est`. */
export function withImpliedState(match: Match): Match {
  const state = termOf(match, FIELDS.ct_state);
  if (!state?.value) return match;
  let mask = maskOf(state);
  const value = state.value | (STATE.trk & ~mask);
  mask |= STATE.trk;
  for (const [one, others] of EXCLUSIVE) mask |= (value & one ? others : 0n) | (value & others ? one : 0n);
  return match.map((term) => (term === state ? { field: term.field, value, mask } : term));
}
