/** Requests about flows: which ones to list, and the edits that add, modify and delete them. */
import { rulesPath } from '../../config/path.ts';
import type { Edit } from '../../config/request.ts';
import type { Switch } from '../../controller/switches/switch.ts';
import { checkFlow } from '../../openflow/check.ts';
import { selects } from '../../openflow/match.ts';
import { ALL_TABLES, DEFAULT_PRIORITY, FLOW_FLAG, type FlowFilter, flow, GROUP, PORT } from '../../openflow/model.ts';
import { formatFlow, formatFlowFilter } from '../../openflow/text/index.ts';
import type { Input } from './input.ts';
import { BUFFERS, GROUPS, OF, TABLES } from './names.ts';
import { readInstructions } from './read-actions.ts';
import { readMatch, readPort } from './read-values.ts';

const FILTER_KEYS = ['dpid', 'table_id', 'priority', 'cookie', 'cookie_mask', 'out_port', 'out_group', 'match'];
const RULE_KEYS = ['idle_timeout', 'hard_timeout', 'importance', 'flags', 'buffer_id', 'actions', 'instructions'];
const FLOW_KEYS = [...FILTER_KEYS, ...RULE_KEYS];

/** What a dump says about a rule, and what people note beside one. None of it is part of the rule. */
// biome-ignore format: a plain list
export const REMARKS = [
  'length', 'len', 'duration_sec', 'duration_nsec', 'packet_count', 'byte_count', 'name', 'description', 'comment',
];

const ALL_FLAGS = Object.values(FLOW_FLAG).reduce((all, bit) => all | bit, 0);
const CLASSIC_FLAGS = FLOW_FLAG.send_flow_rem | FLOW_FLAG.check_overlap;

function readSelection(body: Input, target: Switch, defaultTable: number): FlowFilter & { table: number } {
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

/** The flows to list or count. A script may send the body that it added a flow with. */
export function readQuery(body: Input, target: Switch): FlowFilter {
  body.only(FILTER_KEYS, [...RULE_KEYS, ...REMARKS]);
  const priority = body.get('priority').or(-1n);
  const filter = readSelection(body, target, ALL_TABLES);
  return priority.asInteger() === -1n ? filter : { ...filter, priority: priority.number(16) };
}

function readPriority(body: Input, target: Switch): number {
  return body.get('priority').ifGiven()?.number(16) ?? (target.profile.version === OF['1.0'] ? DEFAULT_PRIORITY : 0);
}

function readFlags(body: Input, target: Switch): number {
  const input = body.get('flags').or(0n);
  const flags = input.number(16);
  const unknown = flags & ~(target.profile.version <= OF['1.1'] ? CLASSIC_FLAGS : ALL_FLAGS);
  return unknown ? input.fail(`the flag 0x${unknown.toString(16)} is not supported`) : flags;
}

function refuseBuffer(body: Input): void {
  const buffer = body.get('buffer_id').or('NO_BUFFER');
  if (buffer.asInteger() === -1n || buffer.number(32, BUFFERS) === BUFFERS.values.NO_BUFFER) return;
  buffer.fail('a job cannot release a buffered packet; leave buffer_id out');
}

export function addFlow(body: Input, target: Switch): Edit[] {
  refuseBuffer(body.only(FLOW_KEYS, REMARKS));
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
  body.checking(() => checkFlow(added));
  return [{ method: 'add', params: { path: rulesPath(target.dpid, 'flows'), value: formatFlow(added) } }];
}

/** Up to OpenFlow 1.1, a modify without a cookie mask also sets the cookie, and adds the flow if it finds none. */
export async function modifyFlows(select: 'strict' | 'loose', body: Input, target: Switch): Promise<Edit[]> {
  refuseBuffer(body.only(FLOW_KEYS, REMARKS));
  const { outPort: _port, outGroup: _group, ...selection } = readSelection(body, target, 0);
  const filter = { ...selection, priority: readPriority(body, target) };
  const actions = readInstructions(body, { target, match: filter.match });
  body.checking(() => checkFlow({ match: filter.match, actions }));
  const isClassic = target.profile.version <= OF['1.1'] && filter.cookieMask === undefined;
  if (isClassic) {
    const held = await target.list('flows', { filter });
    if (!held.some((one) => selects(filter, one.flow, select === 'strict'))) return addFlow(body, target);
  }
  const newCookie = isClassic ? body.get('cookie').or(0n).integer(64) : undefined;
  const value = formatFlowFilter({ ...filter, ...(isClassic && { cookieMask: 0n, newCookie }), actions });
  return [{ method: 'set', params: { path: rulesPath(target.dpid, 'flows'), value, select } }];
}

/** OpenFlow 1.0 has no table in its message, so a delete there looks in all of them. */
export function deleteFlows(select: 'strict' | 'loose', body: Input, target: Switch): Edit[] {
  const table = target.profile.version === OF['1.0'] ? ALL_TABLES : 0;
  const selection = readSelection(body.only(FLOW_KEYS, REMARKS), target, table);
  const value = formatFlowFilter({ ...selection, priority: readPriority(body, target) });
  return [{ method: 'delete', params: { path: rulesPath(target.dpid, 'flows'), value, select } }];
}

export function clearFlows(_body: Input, target: Switch): Edit[] {
  return [{ method: 'delete', params: { path: rulesPath(target.dpid, 'flows'), select: 'all' } }];
}
