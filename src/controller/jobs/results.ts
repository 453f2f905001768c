/** What a job means for each switch, in numbers. */
import type { SwitchResult } from '../../config/job.ts';
import type { Attributes } from '../../config/schema.ts';
import type { Change } from '../../config/tree.ts';
import type { ChangesBySwitch } from '../../fabric/rulebook.ts';
import type { Dpid } from '../../openflow/model.ts';
import type { NetworkReader } from '../network/network.ts';
import type { Plan } from '../plan/plan.ts';

/** For the switches' own rules and settings. */
export function plannedResults(plan: Plan): SwitchResult[] {
  return Array.from(plan.switches, ([{ dpid, holdings }, { writes, settings }]) => {
    const result: SwitchResult = { dpid, state: 'pending', added: 0, changed: settings.size, removed: 0 };
    for (const { key, rule } of writes.values()) result[rule ? (holdings.get(key) ? 'changed' : 'added') : 'removed']++;
    return result;
  });
}

/** Adds the generated rules, and the switches that a port map names and that Weft has yet to meet. */
export function withGenerated(
  own: readonly SwitchResult[],
  generated: ChangesBySwitch,
  changes: readonly Change[],
  network: NetworkReader,
): SwitchResult[] {
  const results = new Map(own.map((result) => [result.dpid, result]));
  const resultFor = (dpid: Dpid): SwitchResult => {
    const state = network.switches.get(dpid)?.connected ? 'pending' : 'away';
    const result = results.get(dpid) ?? { dpid, state, added: 0, changed: 0, removed: 0 };
    results.set(dpid, result);
    return result;
  };
  for (const [dpid, keys] of generated) {
    const result = resultFor(dpid);
    for (const count of keys.values()) result[count]++;
  }
  for (const { name, after } of changes) {
    const dpid = name.startsWith('vexternal:') ? (after as Attributes<'vexternal'> | undefined)?.switch : undefined;
    if (dpid && !network.switches.get(dpid)?.connected) resultFor(dpid);
  }
  return [...results.values()];
}
