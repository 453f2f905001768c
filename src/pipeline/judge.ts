/** Which actions the evaluator can follow, whatever the packet. */
import type { Action } from '../openflow/model.ts';
import { isReadable } from './packet.ts';
import { isPlainRewrite } from './rewrite.ts';

/** Besides the plain rewrites. Any other depends on connection state, a switch's own hash or headers that we skip. */
// biome-ignore format: a plain list
const JUDGED = new Set<Action['type']>([
  'output', 'output_field', 'output_truncated', 'controller', 'enqueue', 'set_queue', 'pop_queue', 'group', 'meter',
  'goto_table', 'resubmit', 'clone', 'exit', 'write_actions', 'clear_actions', 'write_metadata', 'conjunction', 'note',
  'set_field', 'load', 'move', 'push', 'pop', 'check_pkt_larger', 'ct_clear', 'sample',
  'push_vlan', 'pop_vlan', 'push_mpls', 'pop_mpls', 'dec_ttl', 'dec_mpls_ttl',
]);

/** A trace follows these too, at least in some forms, though it does not carry out what they do besides. */
const TRACED = new Set<Action['type']>(['ct', 'learn', 'fin_timeout', 'bundle', 'multipath', 'delete_field']);

/** Whether the evaluator does all that the action asks. Looks at the action itself, not at those inside it. */
export function canJudge(action: Action): boolean {
  switch (action.type) {
    case 'resubmit':
      return !action.ct;
    case 'controller':
      return !action.pause;
    case 'set_field':
      return isReadable(action.field);
    case 'load':
      return isReadable(action.to.field);
    case 'move':
      return isReadable(action.from.field) && isReadable(action.to.field);
    case 'output_field':
      return isReadable(action.from.field);
    case 'push':
    case 'pop':
      return isReadable(action.subfield.field);
    default:
      return JUDGED.has(action.type) || isPlainRewrite(action);
  }
}

/** Whether the evaluator can tell what the action does to this packet's way. A `learn` with a result may fail. */
export function canTrace(action: Action): boolean {
  return canJudge(action) || (TRACED.has(action.type) && !(action.type === 'learn' && action.result));
}
