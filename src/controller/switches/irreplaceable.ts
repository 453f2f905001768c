/** Flows that came over OpenFlow 1.0, as `ovs-ofctl` sends them by default, and that a later version cannot put back. */
import { FLOW_FLAG } from '../../openflow/model.ts';
import { needsOpenFlow10 } from '../../openflow/warnings.ts';
import type { Switch } from './switch.ts';

/** From OpenFlow 1.3 on a dump has flags, and Open vSwitch shows `reset_counts` on each flow that came over 1.0. */
const FLAGS_SINCE = 4;

/** Those of the keys under which the switch holds a flow that it would refuse, if Weft sent it again. */
export function irreplaceableKeys({ profile: { version }, holdings }: Switch, keys: Iterable<string>): string[] {
  if (version === 1) return [];
  return [...keys].filter((key) => {
    const flow = holdings.flows.get(key)?.flow;
    return flow && (version < FLAGS_SINCE || flow.flags & FLOW_FLAG.reset_counts) && needsOpenFlow10(flow);
  });
}
