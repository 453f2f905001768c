/** What policy does to packets, as v1 shows it. */

import { readMeters, readTallies } from '../../../controller/tenants/tallies.ts';
import type { Clause } from '../../../fabric/policy/clause.ts';
import { countOf, matchesOf, piecesOf } from '../../../fabric/policy/flow-list.ts';
import { hitTallies } from '../../../fabric/tallies.ts';
import type { Match } from '../../../openflow/model.ts';
import { meterKey } from '../../../openflow/rule.ts';
import { formatMatch } from '../../../openflow/text/index.ts';
import { Covers } from '../../../pipeline/index.ts';
import type { Clock } from '../../../runtime/clock.ts';
import { pacer } from '../../../runtime/turns.ts';
import type { State } from '../../state.ts';
import type { Monitor, PolicyUse, QosEntry } from '../contract/policy.ts';
import { countsView } from './rules.ts';

const MATCHES_PER_PIECE = 500;

export async function policyUses(controller: State, vtn: string): Promise<PolicyUse[]> {
  const { clauses = [] } = controller.fabric.policies().get(vtn)?.policy ?? {};
  const hiding = knownHiders.get(clauses) ?? hidersOf(controller.clock, clauses);
  knownHiders.set(clauses, hiding);
  const [counted, meters, hiders] = await Promise.all([
    readTallies(controller, vtn),
    readMeters(controller, clauses),
    hiding,
  ]);
  return clauses.map((clause) => {
    const { post, path, list } = clause;
    const hits = (number: string, index: number) => countsView(counted.get(hitTallies(clause, number)[index] ?? ''));
    return {
      place: post.place,
      path,
      fault: faultOf(clause),
      hiddenBy: hiders.get(clause)?.path,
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

function faultOf({ fault, effect, post, list }: Clause): string | undefined {
  if (fault) return fault;
  if (post.dpids.length === 0) return 'no port leads to it';
  if (countOf(list).all === 0) return 'its flow list matches nothing';
  return effect.kind === 'redirect' && !effect.tag && !effect.into
    ? 'its target has no port or address, so it drops'
    : undefined;
}

const knownHiders = new WeakMap<readonly Clause[], Promise<Map<Clause, Clause>>>();

/** For each clause that has one, the last of the earlier clauses that, between them, always take all its packets. */
async function hidersOf(clock: Clock, clauses: readonly Clause[]): Promise<Map<Clause, Clause>> {
  const hiders = new Map<Clause, Clause>();
  const ordered = clauses.toSorted((a, b) => b.priority - a.priority);
  const tables = new Map<string, Covers<number>>();
  const pause = pacer(clock);
  for (const [index, clause] of ordered.entries()) {
    const { post, priority, list, monitored, fault } = clause;
    // Only filters are bounded while they take no rules.
    if (post.dpids.length === 0 && !clause.path.includes(',entry:')) continue;
    const table = `${post.stage} ${post.link} ${post.tag}`;
    const earlier = tables.get(table) ?? new Covers<number>();
    tables.set(table, earlier);
    const isAbove = (other: number): boolean => (ordered[other]?.priority ?? 0) > priority;
    // Infinity once a match has nothing above it.
    let last = -1;
    for (const piece of piecesOf(list, MATCHES_PER_PIECE)) {
      for (const match of matchesOf(piece)) {
        if (last < Infinity) last = Math.max(last, Math.min(...earlier.of(match).filter(isAbove)));
        if (!monitored && !fault) earlier.add(match, index);
        await pause();
      }
    }
    const hider = ordered[last];
    if (hider) hiders.set(clause, hider);
  }
  return hiders;
}

export function qosEntries({ fabric, network }: State): (QosEntry & { terms: Match })[] {
  return [...fabric.policies()].flatMap(([vtn, { policy }]) =>
    policy.clauses.flatMap((clause) => {
      const { effect, post, path } = clause;
      const meter = effect.kind === 'pass' ? effect.meter?.id : undefined;
      if (meter === undefined) return [];
      const matches = matchesOf(clause.list).map((terms) => ({ terms, match: formatMatch(terms) }));
      return post.dpids.flatMap((dpid) => {
        const device = network.switches.get(dpid);
        const fault = device?.connected ? device.refused.get(meterKey(meter)) : 'the switch is away';
        return matches.map((match) => ({ dpid, vtn, place: post.place, path, meter, fault, ...match }));
      });
    }),
  );
}

export function monitorViews({ monitors }: State): Monitor[] {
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
