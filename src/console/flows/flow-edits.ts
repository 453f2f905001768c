/** What the flow dialogs stage. */
import type { FlowRow } from '../../api/v1/contract/rules.ts';
import type { Edit } from '../../config/request.ts';
import {
  type FlowSelection,
  flowKey,
  formatActions,
  formatFlow,
  formatFlowFilter,
  parseHeldFlow,
} from '../../openflow/text/index.ts';

/** OpenFlow's strict modify: the flows keep their counters, cookies, timeouts and owners. */
export function setActions(path: string, keys: readonly string[], actions: string): Edit {
  return { method: 'set', params: { path, select: 'strict', value: keys.map((key) => `${key} actions=${actions}`) } };
}

const ZEROS = ['cookie=0', 'idle_timeout=0', 'hard_timeout=0'];

/** A delete checks only what its line spells out, and a change that is made on the switch has no revision to conflict with. */
function withZeros(text: string): string {
  const [head = ''] = text.split('actions=', 1);
  return [...ZEROS.filter((zero) => !head.includes(zero.slice(0, -1))), text].join(', ');
}

export function withoutZeros(text: string): string {
  return ZEROS.reduce((rest, zero) => (rest.startsWith(`${zero}, `) ? rest.slice(zero.length + 2) : rest), text);
}

/** A modify can change only actions, so a foreign flow that changes in any other way becomes the operator's. */
export function replaceFlow(path: string, old: Pick<FlowRow, 'text' | 'owner'>, text: string): Edit[] {
  const isForeign = old.owner === 'foreign';
  const after = parseHeldFlow(text);
  if (isForeign && formatFlow({ ...parseHeldFlow(old.text), actions: after.actions }) === formatFlow(after))
    return [setActions(path, [flowKey(after)], formatActions(after.actions))];
  return [
    { method: 'delete', params: { path, value: isForeign ? withZeros(old.text) : old.text } },
    { method: 'add', params: { path, value: text } },
  ];
}

/** A blank line would select nothing, so every flow is selected by a cookie mask that ignores all bits. */
export function selectionText(selection: FlowSelection): string {
  return formatFlowFilter(selection) || 'cookie=0/0';
}
