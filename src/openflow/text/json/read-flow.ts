/** A flow, and the parts of one that select flows. */
import { checkFlow } from '../../check.ts';
import { DEFAULT_PRIORITY, FLOW_FLAG, type Flow, type FlowFilter, flow, GROUP, PORT } from '../../model.ts';
import type { Input } from './input.ts';
import { BUFFERS, GROUPS, OF, TABLES } from './names.ts';
import { readInstructions } from './read-actions.ts';
import { readMatch, readPort } from './read-values.ts';
import type { Target } from './target.ts';

export const FILTER_KEYS = ['dpid', 'table_id', 'priority', 'cookie', 'cookie_mask', 'out_port', 'out_group', 'match'];
export const RULE_KEYS = [
  'idle_timeout',
  'hard_timeout',
  'importance',
  'flags',
  'buffer_id',
  'actions',
  'instructions',
];
export const FLOW_KEYS = [...FILTER_KEYS, ...RULE_KEYS];

/** What a dump says about a rule, and what people note beside one. None of it is part of the rule. */
// biome-ignore format: a plain list
export const REMARKS = [
  'length', 'len', 'action_array_len', 'duration_sec', 'duration_nsec', 'packet_count', 'byte_count', 
  'name', 'description', 'comment',
];

const ALL_FLAGS = Object.values(FLOW_FLAG).reduce((all, bit) => all | bit, 0);
const CLASSIC_FLAGS = FLOW_FLAG.send_flow_rem | FLOW_FLAG.check_overlap;

export function readSelection(body: Input, target: Target, defaultTable: number): FlowFilter & { table: number } {
  const cookie = body.get('cookie').or(0n).integer(64);
  const cookieMask = body.get('cookie_mask').or(0n).integer(64);
  const outPort = readPort(body.get('out_port').or('ANY'), target);
  const outGroup = body.get('out_group').or('ANY').number(32, GROUPS);
  return {
    table: body.get('table_id').ifGiven()?.number(8, TABLES) ?? defaultTable,
    ...(cookieMask !== 0n && { cookie: cookie & cookieMask, cookieMask }),
    outPort: outPort === PORT.ANY ? undefined : outPort,
    outGroup: outGroup === GROUP.ANY ? undefined : outGroup,
    match: readMatch(body.get('match'), target),
  };
}

export function readPriority(body: Input, target: Target): number {
  return body.get('priority').ifGiven()?.number(16) ?? (target.version === OF['1.0'] ? DEFAULT_PRIORITY : 0);
}

function readFlags(body: Input, target: Target): number {
  const input = body.get('flags').or(0n);
  const flags = input.number(16);
  const unknown = flags & ~(target.version && target.version <= OF['1.1'] ? CLASSIC_FLAGS : ALL_FLAGS);
  return unknown ? input.fail(`the flag 0x${unknown.toString(16)} is not supported`) : flags;
}

export function refuseBuffer(body: Input): void {
  const buffer = body.get('buffer_id').or('NO_BUFFER');
  if (buffer.asInteger() === -1n || buffer.number(32, BUFFERS) === BUFFERS.values.NO_BUFFER) return;
  buffer.fail('a job cannot release a buffered packet; leave buffer_id out');
}

export function readFlow(body: Input, target: Target): Flow {
  refuseBuffer(body);
  const { table, match } = readSelection(body, target, 0);
  const added = flow({
    table,
    priority: readPriority(body, target),
    cookie: body.get('cookie').ifGiven()?.integer(64),
    idleTimeout: body.get('idle_timeout').ifGiven()?.number(16),
    hardTimeout: body.get('hard_timeout').ifGiven()?.number(16),
    importance: body.get('importance').ifGiven()?.number(16),
    flags: readFlags(body, target),
    match,
    actions: readInstructions(body, { target, match }),
  });
  body.checking(() => checkFlow(added), target.places);
  return added;
}
