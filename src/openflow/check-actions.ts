/** Whether actions are in a possible order, have sound arguments, and fit the packet that reaches them. */
import { argumentFault } from './check-arguments.ts';
import { FIELDS, type Field, type Prerequisite } from './fields.ts';
import { VLAN_PRESENT } from './match.ts';
import type { Action, Term } from './model.ts';
import { ETHERTYPE, type Headers, headersOf, IP_PROTOCOL, unmet } from './prerequisites.ts';

/** A rule that a switch would refuse or silently change. `culprit` is the field, action or bucket at fault. */
export class RuleError extends Error {
  override readonly name = 'RuleError';

  constructor(
    message: string,
    readonly culprit?: object,
  ) {
    super(message);
  }
}

type Type = Action['type'];
type Of<Wanted extends Type> = Extract<Action, { type: Wanted }>;
/** What holds a list of actions. */
type Owner = 'flow' | 'bucket' | 'clone' | 'write_actions' | 'ct';

/** The order of instructions (OpenFlow 1.3, section 5.9). All other actions make up apply-actions. */
const STAGES = new Map<Type, number>([
  ['meter', 0],
  ['clear_actions', 2],
  ['write_actions', 3],
  ['write_metadata', 4],
  ['goto_table', 5],
]);
const APPLY_STAGE = 1;
const MOST_VLAN_TAGS = 2;

// biome-ignore format: a plain list
const NOT_IN_ACTION_SET = new Set<Type>([
  'bundle', 'check_pkt_larger', 'clone', 'conjunction', 'controller', 'delete_field', 'enqueue', 'exit', 'fin_timeout',
  'learn', 'multipath', 'note', 'output_field', 'output_truncated', 'pop', 'pop_queue', 'push', 'sample',
]);

/** The field that an action writes, if it names one. */
export function writtenField(action: Action): Field | undefined {
  if (action.type === 'set_field') return action.field;
  if (action.type === 'pop') return action.subfield.field;
  if (action.type === 'learn') return action.result?.field;
  return 'to' in action ? action.to?.field : undefined;
}

function readField(action: Action): Field | undefined {
  if (action.type === 'push') return action.subfield.field;
  if (action.type === 'ct') return typeof action.zone === 'number' ? undefined : action.zone.field;
  return 'from' in action ? action.from.field : undefined;
}

function placeFault(action: Action, owner: Owner): string | undefined {
  const { type } = action;
  const written = writtenField(action);
  const writesConnection = written === FIELDS.ct_mark || written === FIELDS.ct_label;
  if (owner === 'ct') {
    return writesConnection || type === 'nat' ? undefined : 'exec in ct can only write ct_mark and ct_label';
  }
  if (writesConnection) return `${written.name} can be written only in ct(commit,exec(…))`;
  if (type === 'nat') return 'nat belongs inside ct(…)';
  if (owner === 'flow') return undefined;
  const isInstruction = STAGES.has(type) || type === 'unknown_instruction';
  if (isInstruction && !(type === 'meter' && owner === 'bucket')) return `${type} is not allowed in a ${owner}`;
  return owner === 'write_actions' && NOT_IN_ACTION_SET.has(type) ? `write_actions cannot hold ${type}` : undefined;
}

function checkOrder(actions: readonly Action[]): void {
  let previous: Action | undefined;
  let reached = -1;
  for (const action of actions) {
    if (action.type === 'unknown_instruction') continue;
    const stage = STAGES.get(action.type) ?? APPLY_STAGE;
    if (stage < reached) throw new RuleError(`${action.type} must come before ${previous?.type}`, action);
    if (stage === reached && stage !== APPLY_STAGE) throw new RuleError(`a rule can have one ${action.type}`, action);
    previous = action;
    reached = stage;
  }
}

function checkConjunctions(actions: readonly Action[]): void {
  if (!actions.some((action) => action.type === 'conjunction')) return;
  const other = actions.find((action) => action.type !== 'conjunction' && action.type !== 'note');
  if (other) throw new RuleError(`a rule with conjunction can have only note beside it, not ${other.type}`, other);
}

/** The checks that need no match. Throws `RuleError`. */
export function checkActionList(actions: readonly Action[], owner: Owner): void {
  for (const action of actions) {
    const fault = argumentFault(action) ?? placeFault(action, owner);
    if (fault) throw new RuleError(fault, action);
    if ('actions' in action) checkActionList(action.actions, action.type);
  }
  if (owner === 'flow') checkOrder(actions);
  checkConjunctions(actions);
}

function need(action: Action, prerequisite: Prerequisite, headers: Headers, subject: string = action.type): void {
  const missing = unmet(prerequisite, headers);
  if (missing) throw new RuleError(`${action.type} does not fit the match: ${subject} needs ${missing}`, action);
}

function needField(action: Action, field: Field | undefined, headers: Headers): void {
  if (field) need(action, field.prerequisite, headers, field.name);
}

/** A learned rule's own match must supply the prerequisites of what it matches and loads. */
function checkLearn(action: Of<'learn'>, headers: Headers): void {
  const learned: Term[] = [];
  for (const spec of action.specs) {
    if (typeof spec.from !== 'bigint') needField(action, spec.from.field, headers);
    if (spec.kind === 'output') continue;
    const { field, offset } = spec.to;
    const missing = unmet(field.prerequisite, headersOf(learned));
    if (missing) throw new RuleError(`${field.name} needs ${missing} earlier in the learned rule`, action);
    if (spec.kind === 'match' && typeof spec.from === 'bigint') {
      learned.push({ field, value: spec.from << BigInt(offset) });
    }
  }
}

/** Connection-tracking helpers go by their protocol's port number. */
const HELPER_PROTOCOLS = new Map([
  [21, 'tcp' as const],
  [69, 'udp' as const],
]);

function checkConntrack(action: Of<'ct'>, headers: Headers): void {
  need(action, 'ip', headers);
  if (action.commit && headers.connection === 'invalid') {
    throw new RuleError('ct cannot commit a packet that the match says is invalid (+inv)', action);
  }
  const transport = HELPER_PROTOCOLS.get(action.alg);
  if (transport && headers.protocol !== IP_PROTOCOL[transport]) need(action, transport, headers, 'its alg');
}

function checkFit(action: Action, headers: Headers): void {
  const written = writtenField(action);
  needField(action, readField(action), headers);
  needField(action, written, headers);
  if (written === FIELDS.vlan_vid && action.type !== 'move') need(action, 'vlan', headers, 'vlan_vid');
  if (action.type === 'ct') checkConntrack(action, headers);
  else if (action.type === 'learn') checkLearn(action, headers);
  else if (action.type === 'resubmit' && action.ct) need(action, 'ct', headers, 'its ct flag');
  else if (action.type === 'nat' && action.range) need(action, `ipv${action.range.family}`, headers, 'its address');
  else if (action.type === 'push_vlan' && headers.vlanTags >= MOST_VLAN_TAGS) {
    throw new RuleError(`push_vlan would give the packet more than ${MOST_VLAN_TAGS} VLAN tags`, action);
  }
}

function setTag(headers: Headers, present: bigint): void {
  headers.vlanTags = present ? Math.max(headers.vlanTags, 1) : 0;
}

/** Updates what is known about the packet once an action has run. */
export function advance(headers: Headers, action: Action): void {
  switch (action.type) {
    case 'push_vlan':
      headers.vlanTags++;
      return;
    case 'pop_vlan':
      headers.vlanTags = Math.max(headers.vlanTags - 1, 0);
      return;
    case 'mod_vlan_vid':
    case 'mod_vlan_pcp':
    case 'set_vlan_vid':
    case 'set_vlan_pcp':
      setTag(headers, VLAN_PRESENT);
      return;
    case 'set_field':
      if (action.field === FIELDS.vlan_tci && (action.mask ?? VLAN_PRESENT) & VLAN_PRESENT) {
        setTag(headers, action.value & VLAN_PRESENT);
      }
      return;
    case 'load': {
      const { field, offset, bits } = action.to;
      if (field === FIELDS.vlan_tci && offset <= 12 && offset + bits > 12) {
        setTag(headers, (action.value << BigInt(offset)) & VLAN_PRESENT);
      }
      return;
    }
    case 'push_mpls':
    case 'push_pbb':
      headers.ethertype = action.ethertype;
      headers.protocol = undefined;
      return;
    case 'pop_mpls':
      headers.ethertype = action.ethertype;
      return;
    case 'encap':
      headers.ethernet = action.packetType === 0;
      if (!headers.ethernet) {
        headers.ethertype = action.packetType & 0xffff;
        headers.protocol = undefined;
      }
      return;
    case 'decap':
      if (!headers.ethernet) headers.ethertype = undefined;
      headers.ethernet = false;
      return;
    case 'pop_pbb':
      if (headers.ethertype === ETHERTYPE.pbb) headers.ethertype = undefined;
  }
}

/** After an action that Weft cannot decode nothing is known about the packet, and the switch must judge the rest. */
function checkFits(actions: readonly Action[], headers: Headers): void {
  for (const action of actions) {
    if (action.type === 'unknown_action') return;
    checkFit(action, headers);
    if ('actions' in action) checkFits(action.actions, { ...headers });
    advance(headers, action);
  }
}

/** Checks a flow's actions against what its match tells. Throws `RuleError`. */
export function checkActions(actions: readonly Action[], headers: Headers): void {
  checkActionList(actions, 'flow');
  checkFits(actions, headers);
}
