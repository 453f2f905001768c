/** The flow that `learn` adds. See ovs-actions(7). */
import { type Field, ones } from '../openflow/fields.ts';
import { canonicalMatch, widenPort } from '../openflow/match.ts';
import type { Action, Flow, Subfield, Term } from '../openflow/model.ts';
import type { Packet } from './packet.ts';

export function flowLearned(action: Action & { type: 'learn' }, packet: Packet): Flow {
  const { table, priority, cookie, idleTimeout, hardTimeout, specs } = action;
  const read = (from: Subfield | bigint): bigint => (typeof from === 'bigint' ? from : packet.readBits(from));
  const terms = new Map<Field, Required<Term>>();
  const actions: Action[] = [];
  for (const spec of specs) {
    if (spec.kind === 'output') actions.push({ type: 'output', port: widenPort(Number(read(spec.from))) });
    else if (spec.kind === 'load') actions.push({ type: 'load', value: read(spec.from), to: spec.to });
    else {
      const { field, offset, bits } = spec.to;
      const { value = 0n, mask = 0n } = terms.get(field) ?? {};
      const own = ones(bits) << BigInt(offset);
      terms.set(field, { field, value: (value & ~own) | (read(spec.from) << BigInt(offset)), mask: mask | own });
    }
  }
  const match = canonicalMatch(terms.values());
  return { table, priority, cookie, idleTimeout, hardTimeout, importance: 0, flags: 0, match, actions };
}
