import { isRewrite } from '../../check-arguments.ts';
import { FIELDS } from '../../fields.ts';
import type { Action } from '../../model.ts';
import { formatPort, formatTable, type Names } from '../names.ts';
import { formatBytes, hex, paddedHex } from '../numbers.ts';
import { actionFieldName, formatSubfield } from '../subfields.ts';
import { formatFieldValue } from '../values.ts';
import { formatConntrack, formatNat } from './conntrack.ts';
import { formatDecap, formatEncap } from './encapsulation.ts';
import { formatBundle, formatMultipath } from './hashing.ts';
import { formatLearn } from './learn.ts';
import { formatController, formatOutput, formatOutputField, formatResubmit, formatSample } from './output.ts';
import { call, option } from './syntax.ts';
import { formatRewrite, formatSetField } from './writes.ts';

export function formatAction(action: Action, names?: Names): string {
  switch (action.type) {
    case 'output':
      return formatOutput(action, names);
    case 'resubmit':
      return formatResubmit(action, names);
    case 'load':
      return `load:${hex(action.value)}->${formatSubfield(action.to)}`;
    case 'goto_table':
      return `goto_table:${formatTable(action.table, names)}`;
    case 'set_field':
      return formatSetField(action, names);
    case 'ct':
      return formatConntrack(action, names, formatActions);
    case 'nat':
      return formatNat(action);
    case 'move':
      return `move:${formatSubfield(action.from)}->${formatSubfield(action.to)}`;
    case 'output_field':
      return formatOutputField(action);
    case 'output_truncated':
      return `output(port=${formatPort(action.port, names)},max_len=${action.maxLength})`;
    case 'controller':
      return formatController(action);
    case 'enqueue':
      return `enqueue:${formatPort(action.port, names)}:${action.queue}`;
    case 'set_queue':
      return `set_queue:${action.queue}`;
    case 'group':
      return `group:${action.group}`;
    case 'meter':
      return `meter:${action.meter}`;
    case 'push_vlan':
    case 'push_mpls':
    case 'pop_mpls':
    case 'push_pbb':
      return `${action.type}:${paddedHex(action.ethertype, 4)}`;
    case 'dec_ttl':
      return action.controllers ? `dec_ttl(${action.controllers.join(',') || ','})` : 'dec_ttl';
    case 'push':
    case 'pop':
      return `${action.type}:${formatSubfield(action.subfield)}`;
    case 'delete_field':
      return `delete_field:${actionFieldName(action.field)}`;
    case 'clone':
    case 'write_actions':
      return `${action.type}(${formatActions(action.actions, names)})`;
    case 'conjunction':
      return `conjunction(${action.id},${action.clause}/${action.clauses})`;
    case 'note':
      return `note:${formatBytes(action.bytes, '.')}`;
    case 'learn':
      return formatLearn(action, names);
    case 'fin_timeout':
      return call('fin_timeout', [
        option('idle_timeout', action.idleTimeout, 0),
        option('hard_timeout', action.hardTimeout, 0),
      ]);
    case 'multipath':
      return formatMultipath(action);
    case 'bundle':
      return formatBundle(action, names);
    case 'sample':
      return formatSample(action, names);
    case 'check_pkt_larger':
      return `check_pkt_larger(${action.length})->${formatSubfield(action.to)}`;
    case 'write_metadata':
      return `write_metadata:${formatFieldValue(FIELDS.metadata, action.value, action.mask)}`;
    case 'encap':
      return formatEncap(action);
    case 'decap':
      return formatDecap(action);
    case 'unknown_action':
    case 'unknown_instruction':
      return `${action.type}(${formatBytes(action.bytes)})`;
    default:
      return isRewrite(action) ? formatRewrite(action) : action.type;
  }
}

export function formatActions(actions: readonly Action[], names?: Names): string {
  return actions.length === 0 ? 'drop' : actions.map((action) => formatAction(action, names)).join(',');
}
