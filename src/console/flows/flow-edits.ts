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

/** A modify can change only actions, so a foreign flow that changes in any other way becomes the operator's. */
export function replaceFlow(path: string, old: Pick<FlowRow, 'text' | 'owner'>, text: string): Edit[] {
  const [before, after] = [parseHeldFlow(old.text), parseHeldFlow(text)];
  const onlyActions = formatFlow({ ...before, actions: after.actions }) === formatFlow(after);
  if (old.owner === 'foreign' && onlyActions) return [setActions(path, [flowKey(after)], formatActions(after.actions))];
  return [
    { method: 'delete', params: { path, value: old.text } },
    { method: 'add', params: { path, value: text } },
  ];
}

/** A blank line would select nothing, so every flow is selected by a cookie mask that ignores all bits. */
export function selectionText(selection: FlowSelection): string {
  return formatFlowFilter(selection) || 'cookie=0/0';
}
