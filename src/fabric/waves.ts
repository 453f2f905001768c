import type { Dpid } from '../openflow/model.ts';
import { each, type Steps } from '../runtime/steps.ts';
import type { Fabric } from './fabric.ts';
import type { RuleChanges } from './rulebook.ts';

/**
 * The order in which paths can be changed under running traffic: each wave may start once the last is confirmed.
 * A switch turns only after those that it will send to have, so no packet meets a loop or a dead end. The tree loses
 * its old links before it gains new ones. All else follows these waves.
 */
export function* wavesOf(
  { rules, topology }: Fabric,
  changed: Iterable<readonly [Dpid, RuleChanges]>,
): Steps<Map<Dpid, string[]>[]> {
  const waves = new Map<number, Map<Dpid, string[]>>();
  yield* each('ordering paths', changed, ([dpid, changes]) => {
    for (const key of changes.keys()) {
      const rule = rules.get(dpid, key);
      let number = rule?.towards && topology.path(dpid, rule.towards.dpid, rule.towards.plane)?.length;
      if (rule?.list === 'groups') number = 0;
      if (rule?.breaksTree) number = topology.vertices.size;
      if (number === undefined) continue;
      const wave = waves.get(number) ?? new Map<Dpid, string[]>();
      wave.get(dpid)?.push(key) ?? wave.set(dpid, [key]);
      waves.set(number, wave);
    }
  });
  return [...waves].sort(([a], [b]) => a - b).map(([, wave]) => wave);
}
