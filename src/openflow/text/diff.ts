/** The difference between two flow tables, by what the flows do rather than how they are spelled. */
import type { Flow } from '../model.ts';
import { sameFlow } from '../wire/sameness.ts';
import { flowKey } from './format-flow.ts';

/** OpenFlow 1.5 can tell the most rules apart. */
const NEWEST = { version: 6, nicira: true } as const;

export interface FlowDiff {
  readonly added: Flow[];
  readonly removed: Flow[];
  readonly changed: { readonly before: Flow; readonly after: Flow }[];
}

/** Flags do not count, as in `ovs-ofctl diff-flows`: a dump before OpenFlow 1.3 does not report them. */
function sameEffect(a: Flow, b: Flow): boolean {
  return sameFlow(NEWEST, a, a.flags === b.flags ? b : { ...b, flags: a.flags });
}

/** Of two flows with one identity the later counts, as it would on a switch. */
function byKey(flows: Iterable<Flow>): Map<string, Flow> {
  const keyed = new Map<string, Flow>();
  for (const flow of flows) keyed.set(flowKey(flow), flow);
  return keyed;
}

export function diffFlows(a: Iterable<Flow>, b: Iterable<Flow>): FlowDiff {
  const remaining = byKey(a);
  const added: Flow[] = [];
  const changed: FlowDiff['changed'] = [];
  for (const [key, after] of byKey(b)) {
    const before = remaining.get(key);
    remaining.delete(key);
    if (!before) added.push(after);
    else if (!sameEffect(before, after)) changed.push({ before, after });
  }
  return { added, removed: [...remaining.values()], changed };
}
