/** Which actions the evaluator can follow, whatever the packet. */
import type { Field } from '../openflow/fields.ts';
import type { Action } from '../openflow/model.ts';
import { isReadable } from './packet.ts';
import { isPlainRewrite } from './rewrite.ts';

/** Besides the plain rewrites. Any other depends on connection state, a switch's own hash or headers that we skip. */
// biome-ignore format: a plain list
const JUDGED = new Set<Action['type']>([
  'output', 'output_field', 'output_truncated', 'controller', 'enqueue', 'set_queue', 'pop_queue', 'group', 'meter',
  'goto_table', 'resubmit', 'clone', 'exit', 'write_actions', 'clear_actions', 'write_metadata', 'conjunction', 'note',
  'set_field', 'load', 'move', 'push', 'pop', 'check_pkt_larger', 'ct_clear',
  'push_vlan', 'pop_vlan', 'push_mpls', 'pop_mpls', 'dec_ttl', 'dec_mpls_ttl',
]);

function fieldsOf(action: Action): (Field | undefined)[] {
  return [
    'field' in action ? action.field : undefined,
    'from' in action ? action.from.field : undefined,
    'to' in action ? action.to?.field : undefined,
    'subfield' in action ? action.subfield.field : undefined,
  ];
}

/** Looks at the action itself, not at those inside it. */
export function canJudge(action: Action): boolean {
  if (!JUDGED.has(action.type)) return isPlainRewrite(action);
  if ((action.type === 'resubmit' && action.ct) || (action.type === 'controller' && action.pause)) return false;
  return fieldsOf(action).every((field) => !field || isReadable(field));
}
