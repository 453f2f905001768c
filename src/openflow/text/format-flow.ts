import { DEFAULT_PRIORITY, FLOW_FLAG, type Flow } from '../model.ts';
import { formatActions } from './actions/format.ts';
import { option } from './actions/syntax.ts';
import { formatMatch } from './format-match.ts';
import { formatPort, formatTable, type Names } from './names.ts';
import { hex } from './numbers.ts';
import type { FlowSelection } from './read-flow.ts';

function flagNames(flags: number): string[] {
  return Object.entries(FLOW_FLAG).flatMap(([name, bit]) => (flags & bit ? [name] : []));
}

/** As `ovs-ofctl dump-flows --no-stats` prints it. */
export function formatFlow(flow: Flow, names?: Names): string {
  return formatWithMatch(flow, formatMatch(flow.match, names), names);
}

/** The same, without spelling the match again: the flow's key ends with it. */
export function formatKeyedFlow(key: string, flow: Flow): string {
  const comma = key.indexOf(',', key.indexOf(',') + 1);
  return formatWithMatch(flow, comma < 0 ? '' : key.slice(comma + 1));
}

function formatWithMatch(flow: Flow, match: string, names?: Names): string {
  const parts: string[] = [];
  if (flow.cookie) parts.push(`cookie=${hex(flow.cookie)},`);
  if (flow.table || names?.tables?.has(0)) parts.push(`table=${formatTable(flow.table, names)},`);
  if (flow.idleTimeout) parts.push(`idle_timeout=${flow.idleTimeout},`);
  if (flow.hardTimeout) parts.push(`hard_timeout=${flow.hardTimeout},`);
  if (flow.flags) parts.push(...flagNames(flow.flags));
  if (flow.importance) parts.push(`importance=${flow.importance},`);
  if (flow.priority !== DEFAULT_PRIORITY) parts.push(`priority=${flow.priority}${match && `,${match}`}`);
  else if (match) parts.push(match);
  parts.push(`actions=${formatActions(flow.actions, names)}`);
  return parts.join(' ');
}

/** The empty string selects every flow. */
export function formatFlowFilter(filter: Omit<FlowSelection, 'flags'> & { flags?: number }, names?: Names): string {
  const { table, cookie, cookieMask, newCookie, outPort, actions } = filter;
  const selection = [
    table !== undefined && `table=${formatTable(table, names)}`,
    cookieMask === undefined
      ? cookie !== undefined && `cookie=${hex(cookie)}`
      : `cookie=${hex(cookie ?? 0n)}/${hex(cookieMask)}`,
    newCookie !== undefined && `cookie=${hex(newCookie)}`,
    outPort !== undefined && `out_port=${formatPort(outPort, names)}`,
    option('out_group', filter.outGroup),
    option('idle_timeout', filter.idleTimeout),
    option('hard_timeout', filter.hardTimeout),
    option('importance', filter.importance),
    ...flagNames(filter.flags ?? 0),
    option('priority', filter.priority),
    formatMatch(filter.match, names),
  ];
  const text = selection.filter(Boolean).join(',');
  return actions ? `${text} actions=${formatActions(actions, names)}`.trimStart() : text;
}

/** A rule's identity: no switch holds two flows with the same key. */
export function flowKey({ table, priority, match }: Pick<Flow, 'table' | 'priority' | 'match'>): string {
  // A joined string is flat, so it is smaller than a concatenated one and ready to be hashed.
  const parts = [`table=${table}`, `priority=${priority}`];
  if (match.length > 0) parts.push(formatMatch(match));
  return parts.join(',');
}
