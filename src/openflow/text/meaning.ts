/** Actions in one spelling, whichever OpenFlow version they were dumped over. For comparing only. */
import { advance } from '../check-actions.ts';
import { isRewrite, REWRITTEN_FIELDS } from '../check-arguments.ts';
import { FIELDS, type Field, ones } from '../fields.ts';
import { canonicalMatch, maskOf, widenPort } from '../match.ts';
import { type Action, type Flow, PORT, type Term } from '../model.ts';
import { ETHERTYPE, type Headers, headersOf } from '../prerequisites.ts';
import { isPlainController, outputTo } from './actions/output.ts';
import { SHARED_NAMES } from './protocols.ts';

type Write = Required<Term>;

function givenWrite(action: Action, headers: Headers): Write | undefined {
  if (action.type === 'set_field') return { field: action.field, value: action.value, mask: maskOf(action) };
  if (action.type === 'load') {
    const shift = BigInt(action.to.offset);
    return { field: action.to.field, value: action.value << shift, mask: ones(action.to.bits) << shift };
  }
  if (!isRewrite(action)) return undefined;
  const transport = action.type.startsWith('mod_tp_') ? SHARED_NAMES.get(action.type.slice('mod_'.length)) : undefined;
  const field = transport?.(headers) ?? REWRITTEN_FIELDS[action.type];
  return { field, value: action.value, mask: field.fullMask };
}

/** A write to a field that is a view of another's bits, as writes to that other field. */
function underlying({ field, value, mask }: Write): Write[] {
  if (field === FIELDS.vlan_vid) return [{ field: FIELDS.vlan_tci, value: value & 0xfffn, mask: mask & 0xfffn }];
  if (field === FIELDS.vlan_pcp) return [{ field: FIELDS.vlan_tci, value: value << 13n, mask: mask << 13n }];
  if (field === FIELDS.nw_tos) return [{ field: FIELDS.ip_dscp, value: value >> 2n, mask: mask >> 2n }];
  if (field === FIELDS.in_port_nxm && mask === field.fullMask) {
    return [{ field: FIELDS.in_port, value: BigInt(widenPort(Number(value))), mask: FIELDS.in_port.fullMask }];
  }
  if (!/^x+reg/.test(field.name)) return [{ field, value, mask }];
  const registers = canonicalMatch([{ field, value: value & field.fullMask, mask }]);
  return registers.map((term) => ({ ...term, mask: maskOf(term) }));
}

function respelled(action: Action, headers: Headers): Action[] {
  switch (action.type) {
    case 'controller':
      return [isPlainController(action) ? outputTo(PORT.CONTROLLER, action.maxLength) : action];
    case 'output':
      return [outputTo(action.port, action.port === PORT.CONTROLLER ? action.maxLength : undefined)];
    case 'enqueue':
      return [{ type: 'set_queue', queue: action.queue }, outputTo(action.port), { type: 'pop_queue' }];
    case 'dec_ttl':
      return [{ type: 'dec_ttl', controllers: action.controllers ?? [0] }];
    case 'nat': {
      const { range } = action;
      const ends = range && { addressMax: range.addressMin, portMax: range.portMin, ...range };
      return [{ ...action, range: ends }];
    }
    case 'write_actions':
      return action.actions.length > 0 ? [{ ...action, actions: normalised(action.actions, { ...headers }) }] : [];
    case 'clone':
    case 'ct':
      return [{ ...action, actions: normalised(action.actions, { ...headers }) }];
    default:
      return [action];
  }
}

/** Neighbouring writes become one for each field, because versions cut a wide or masked write differently. */
function normalised(actions: readonly Action[], headers: Headers): Action[] {
  const result: Action[] = [];
  const pending = new Map<Field, Write>();
  const flush = (...next: Action[]): void => {
    const writes = [...pending.values()].sort((a, b) => a.field.order - b.field.order);
    result.push(...writes.map((write) => ({ type: 'set_field' as const, ...write })), ...next);
    pending.clear();
  };
  for (const action of actions) {
    const pushesTag = (action.type === 'mod_vlan_vid' || action.type === 'mod_vlan_pcp') && headers.vlanTags === 0;
    if (pushesTag) flush({ type: 'push_vlan', ethertype: ETHERTYPE.vlan });
    const write = givenWrite(action, headers);
    if (!write) flush(...respelled(action, headers));
    for (const { field, value, mask } of write ? underlying(write) : []) {
      const earlier = pending.get(field) ?? { value: 0n, mask: 0n };
      pending.set(field, { field, value: (earlier.value & ~mask) | value, mask: earlier.mask | mask });
    }
    advance(headers, action);
  }
  flush();
  return result;
}

export function meaningOf({ match, actions }: Pick<Flow, 'match' | 'actions'>): Action[] {
  return normalised(actions, headersOf(match));
}
