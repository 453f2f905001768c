/** Guests' flows as FlowVisor's flow databases and callbacks give them. Every value is text. */
import type { Dpid, Flow } from '../../openflow/model.ts';
import { formatActions, formatMatch } from '../../openflow/text/index.ts';
import type { TrackedFlow } from './sight.ts';

export function colonDpid(dpid: Dpid): string {
  return dpid.replace(/..(?!$)/g, '$&:');
}

/** `shown` is the flow as it was written, or one of the rules that it was cut into. */
export function flowMap(
  { slice, dpid, flow }: TrackedFlow,
  now: number,
  shown: Flow = flow.written,
): Record<string, string> {
  return {
    dpid: colonDpid(dpid),
    ruleMatch: `OFMatch[${formatMatch(shown.match)}]`,
    actionsList: formatActions(shown.actions),
    id: String(flow.serial),
    priority: String(shown.priority),
    table: String(shown.table),
    cookie: String(shown.cookie),
    slice,
    duration: String(now - flow.addedAt),
  };
}
