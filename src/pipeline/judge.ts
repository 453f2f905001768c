/** Which actions the evaluator can follow, whatever the packet. */
import type { Field } from '../openflow/fields.ts';
import type { Action } from '../openflow/model.ts';
import { isReadable } from './packet.ts';

/** Their effect depends on connection state, on a switch's own hash or on headers that we do not parse. */
const UNJUDGED: ReadonlySet<Action['type']> = new Set([
  'ct',
  'nat',
  'learn',
  'fin_timeout',
  'multipath',
  'bundle',
  'sample',
  'push_pbb',
  'pop_pbb',
  'copy_ttl_in',
  'copy_ttl_out',
  'dec_nsh_ttl',
  'delete_field',
  'unknown_action',
  'unknown_instruction',
] as const);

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
  if (action.type === 'output' || action.type === 'goto_table' || action.type === 'group') return true;
  if (UNJUDGED.has(action.type)) return false;
  if ((action.type === 'resubmit' && action.ct) || (action.type === 'controller' && action.pause)) return false;
  return fieldsOf(action).every((field) => !field || isReadable(field));
}
