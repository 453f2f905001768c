/** What policy does to packets, as v1 shows it. */
import type { Controller } from '../../../controller/controller.ts';
import { readMeters, readTallies } from '../../../controller/tenants/tallies.ts';
import type { Clause } from '../../../fabric/policy/clause.ts';
import { alternativesOf } from '../../../fabric/policy/flow-list.ts';
import { hitTallies } from '../../../fabric/tallies.ts';
import { covers, matchOf } from '../../../openflow/match.ts';
import type { Match } from '../../../openflow/model.ts';
import { meterKey } from '../../../openflow/rule.ts';
import { formatMatch } from '../../../openflow/text/index.ts';
import type { Monitor, PolicyUse, QosEntry } from '../contract/policy.ts';
import { countsView } from './rules.ts';

const matchesOf = ({ list }: Clause): Match[] => alternativesOf(list).map(({ fields }) => matchOf(fields));

export async function policyUses(controller: Controller, vtn: string): Promise<PolicyUse[]> {
  const { clauses = [] } = controller.fabric.policies().get(vtn)?.policy ?? {};
  const [counted, meters] = await Promise.all([readTallies(controller, vtn), readMeters(controller, clauses)]);
  const matches = new Map(clauses.map((clause) => [clause, matchesOf(clause)]));
  return clauses.map((clause) => {
    const { post, path, list } = clause;
    const hits = (number: string, index: number) => countsView(counted.get(hitTallies(clause, number)[index] ?? ''));
    return {
      place: post.place,
      path,
      fault: faultOf(clause, matches.get(clause)),
      hiddenBy: hiderOf(clause, matches)?.path,
      hits: hits('', 0),
      byMatch: Object.fromEntries(list.matches.flatMap(([number]) => (number ? [[number, hits(number, 1)]] : []))),
      meters: meters.get(clause)?.map(({ dpid, meter, all, yellow, red }) => ({
        dpid,
        meter,
        all: countsView(all),
        yellow: countsView(yellow),
        red: countsView(red),
      })),
    };
  });
}

function faultOf({ fault, effect, post }: Clause, matches: readonly Match[] = []): string | undefined {
  if (fault) return fault;
  if (post.dpids.length === 0) return 'no port leads to it';
  if (matches.length === 0) return 'its flow list matches nothing';
  return effect.kind === 'redirect' && !effect.tag && !effect.into
    ? 'its target has no port or address, so it drops'
    : undefined;
}

/** The last of the earlier clauses that, between them, always take all its packets. */
function hiderOf(clause: Clause, matches: ReadonlyMap<Clause, readonly Match[]>): Clause | undefined {
  const { stage, link, tag } = clause.post;
  let open = matches.get(clause) ?? [];
  for (const [earlier, wider] of open.length > 0 ? matches : []) {
    const { post, priority, monitored, fault } = earlier;
    if (
      priority <= clause.priority ||
      post.stage !== stage ||
      post.link !== link ||
      post.tag !== tag ||
      monitored ||
      fault
    )
      continue;
    open = open.filter((match) => !wider.some((wide) => covers(wide, match)));
    if (open.length === 0) return earlier;
  }
  return undefined;
}

export function qosEntries({ fabric, network }: Controller): (QosEntry & { terms: Match })[] {
  return [...fabric.policies()].flatMap(([vtn, { policy }]) =>
    policy.clauses.flatMap((clause) => {
      const { effect, post, path } = clause;
      const meter = effect.kind === 'pass' ? effect.meter?.id : undefined;
      if (meter === undefined) return [];
      return post.dpids.flatMap((dpid) => {
        const device = network.switches.get(dpid);
        const fault = device?.connected ? device.refused.get(meterKey(meter)) : 'the switch is away';
        return matchesOf(clause).map((terms) => ({
          dpid,
          vtn,
          place: post.place,
          path,
          meter,
          fault,
          terms,
          match: formatMatch(terms),
        }));
      });
    }),
  );
}

export function monitorViews({ monitors }: Controller): Monitor[] {
  return Array.from(monitors.groups.values(), ({ path, vtn, enabled, targets }) => {
    const [, , , vbridge = '', , name = ''] = path.split(/[:,]/);
    const statusOf = (inTrouble: boolean): Monitor['status'] =>
      enabled ? (inTrouble ? 'trouble' : 'health') : 'disable';
    return {
      id: path,
      vtn,
      vbridge,
      name,
      status: statusOf(targets.some(({ inTrouble }) => inTrouble)),
      targets: targets.map(({ address, inTrouble, sent, received, lost, troubles, history }) => ({
        address,
        status: statusOf(inTrouble),
        sent,
        received,
        lost,
        troubles,
        history,
      })),
    };
  });
}
