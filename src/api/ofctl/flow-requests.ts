/** Requests about flows: which ones to list, and the edits that add, modify and delete them. */
import { rulesPath } from '../../config/path.ts';
import type { Edit } from '../../config/request.ts';
import type { Switch } from '../../controller/switches/switch.ts';
import { checkFlow } from '../../openflow/check.ts';
import { selects } from '../../openflow/match.ts';
import { ALL_TABLES, type FlowFilter } from '../../openflow/model.ts';
import { formatFlow, formatFlowFilter } from '../../openflow/text/index.ts';
import type { Input } from '../../openflow/text/json/input.ts';
import { OF } from '../../openflow/text/json/names.ts';
import { readInstructions } from '../../openflow/text/json/read-actions.ts';
import {
  FILTER_KEYS,
  FLOW_KEYS,
  REMARKS,
  RULE_KEYS,
  readFlow,
  readPriority,
  readSelection,
  refuseBuffer,
} from '../../openflow/text/json/read-flow.ts';
import { targetOf } from './target.ts';

/** The flows to list or count. A script may send the body that it added a flow with. */
export function readQuery(body: Input, target: Switch): FlowFilter {
  body.only(FILTER_KEYS, [...RULE_KEYS, ...REMARKS]);
  const priority = body.get('priority').or(-1n);
  const filter = readSelection(body, targetOf(target), ALL_TABLES);
  return priority.asInteger() === -1n ? filter : { ...filter, priority: priority.number(16) };
}

export function addFlow(body: Input, target: Switch): Edit[] {
  const added = readFlow(body.only(FLOW_KEYS, REMARKS), targetOf(target));
  return [{ method: 'add', params: { path: rulesPath(target.dpid, 'flows'), value: formatFlow(added) } }];
}

/** Up to OpenFlow 1.1, a modify without a cookie mask also sets the cookie, and adds the flow if it finds none. */
export async function modifyFlows(select: 'strict' | 'loose', body: Input, target: Switch): Promise<Edit[]> {
  refuseBuffer(body.only(FLOW_KEYS, REMARKS));
  const { outPort: _port, outGroup: _group, ...selection } = readSelection(body, targetOf(target), 0);
  const filter = { ...selection, priority: readPriority(body, targetOf(target)) };
  const actions = readInstructions(body, { target: targetOf(target), match: filter.match });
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
  const selection = readSelection(body.only(FLOW_KEYS, REMARKS), targetOf(target), table);
  const value = formatFlowFilter({ ...selection, priority: readPriority(body, targetOf(target)) });
  return [{ method: 'delete', params: { path: rulesPath(target.dpid, 'flows'), value, select } }];
}

export function clearFlows(_body: Input, target: Switch): Edit[] {
  return [{ method: 'delete', params: { path: rulesPath(target.dpid, 'flows'), select: 'all' } }];
}
