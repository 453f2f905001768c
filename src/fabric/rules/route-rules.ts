/** How every switch reaches one edge switch. These rules know nothing of stations. */
import type { Action, Dpid } from '../../openflow/model.ts';
import { groupRule } from '../../openflow/rule.ts';
import { GROUP_RANGE, locatorsAt, TABLE } from '../layout.ts';
import type { ObservedSwitch } from '../network.ts';
import type { GeneratedRule, Placement } from '../rulebook.ts';
import type { Topology } from '../topology.ts';
import { goTo, output, rulesFor } from './vocabulary.ts';

const rule = rulesFor('fabric');

/** A failover group's ID is its two port numbers, so that all destinations with the same ways share one. */
const PORTS_IN_A_GROUP_ID = 0x1000;

export function routeRules(
  topology: Topology,
  switches: ReadonlyMap<Dpid, ObservedSwitch>,
  destination: Dpid,
  destinationNumber: number,
): Placement[] {
  const { primary, backup } = topology.towards(destination);
  const placements: Placement[] = [];
  const made = new Map<string, GeneratedRule[]>();
  for (const { dpid, index } of topology.vertices.values()) {
    const first = primary[index]?.port;
    if (first === undefined) continue;
    const second = switches.get(dpid)?.profile.fastFailover ? backup[index]?.port : undefined;
    const rules = made.get(`${first} ${second}`) ?? rulesVia(destinationNumber, first, second);
    made.set(`${first} ${second}`, rules);
    for (const one of rules) placements.push({ dpid, rule: one });
  }
  return placements;
}

function rulesVia(destinationNumber: number, first: number, second: number | undefined): GeneratedRule[] {
  const route = (action: Action): GeneratedRule =>
    rule(TABLE.ROUTE, 10, { eth_dst: locatorsAt(destinationNumber) }, [action, goTo(TABLE.WATCH)]);
  if (second === undefined || Math.max(first, second) >= PORTS_IN_A_GROUP_ID) return [route(output(first))];
  const id = GROUP_RANGE.first + first * PORTS_IN_A_GROUP_ID + second;
  const buckets = [first, second].map((port) => ({ weight: 0, watchPort: port, actions: [output(port)] }));
  return [{ ...groupRule({ id, type: 'ff', buckets }), purpose: 'fabric' }, route({ type: 'group', group: id })];
}
