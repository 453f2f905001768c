/** What goes with a packet through the tables, and the actions that change only that. */
import { ALL_FIELDS } from '../openflow/fields.ts';
import type { Action, Term } from '../openflow/model.ts';
import type { Packet } from './packet.ts';
import type { Rewritten } from './rewrite.ts';
import type { Subject, Taken } from './subject.ts';

/** What a clone has its own copy of. */
export interface State<P = Packet> {
  packet: P;
  actionSet: readonly Action[];
  stack: readonly Taken[];
  queue: number | undefined;
  /** By `exit`, by a meter, or for now. */
  ended: 'exit' | 'dropped' | 'paused' | undefined;
  /** A `ct` that may have translated the frame. Until the next pass, rules still match the headers as they were. */
  nat: Action | undefined;
  /** What such a `ct` is known to have written. */
  written: readonly Term[];
}

const CONNECTION_FIELDS = ALL_FIELDS.filter((field) => field.name.startsWith('ct_'));

export function startingState<P>(packet: P): State<P> {
  return { packet, actionSet: [], stack: [], queue: undefined, ended: undefined, nat: undefined, written: [] };
}

/** The frame as the datapath has it, which rules may not see yet. */
export function asWritten<P extends Subject<P>>(packet: P, written: readonly Term[]): P {
  return written.reduce((next, { field, value }) => next.with(field, value), packet);
}

export function untracked<P extends Subject<P>>(packet: P): P {
  return CONNECTION_FIELDS.reduce((next, field) => (next.is(field, 0n) ? next : next.with(field, 0n)), packet);
}

/** Changes `state`, all but its packet: if the action changes that, the new one is returned. */
export function changeState<P extends Subject<P>>(state: State<P>, action: Action): Rewritten<P> | undefined {
  const { packet, stack } = state;
  if (action.type === 'write_actions') state.actionSet = [...state.actionSet, ...action.actions];
  else if (action.type === 'clear_actions') state.actionSet = [];
  else if (action.type === 'set_queue') state.queue = action.queue;
  else if (action.type === 'pop_queue') state.queue = undefined;
  else if (action.type === 'exit') state.ended = 'exit';
  else if (action.type === 'push') state.stack = [...stack, packet.take(action.subfield)];
  else if (action.type === 'ct_clear') return { packet: untracked(packet), fields: CONNECTION_FIELDS };
  else if (action.type === 'check_pkt_larger') {
    const isLarger = BigInt(packet.isLongerThan(action.length));
    return { packet: packet.withBits(action.to, isLarger), fields: [action.to.field] };
  }
  const top = stack.at(-1);
  if (action.type !== 'pop' || top === undefined) return undefined;
  state.stack = stack.slice(0, -1);
  return { packet: packet.withBits(action.subfield, top), fields: [action.subfield.field] };
}
