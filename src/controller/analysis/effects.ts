/** What a change does to traffic: between stations, to slices and to the load of links. */
import type { Dpid } from '../../openflow/model.ts';
import { Effort, Space, TooHard } from '../../pipeline/proof/index.ts';
import type { Steps } from '../../runtime/steps.ts';
import type { Station } from '../network/station-table.ts';
import type { Future } from './future.ts';
import { HazardSearch, type Hazards } from './hazards.ts';
import { type Loads, loadsOf } from './loads.ts';
import { type Concern, dataflowBetween, type PairEffect, PairEffects } from './pair-effects.ts';
import { Scope } from './scope.ts';
import { type SliceEffect, sliceEffects } from './slice-effects.ts';
import { versionsOf } from './traffic.ts';
import type { Family } from './traffic-sets.ts';
import type { World, WorldParts } from './world.ts';

/** Of ordered pairs. */
export interface Tally {
  /** Those that the change can concern. */
  concerned: number;
  checked: number;
}

export interface Effects {
  readonly pairs: PairEffect[];
  readonly hazards: Hazards;
  readonly slices: SliceEffect[];
  readonly loads: Loads;
  readonly tallies: Readonly<Record<'dataflows' | 'pairs', Tally>>;
  /** Pairs that were not even looked at, as there are too many. */
  readonly unseen: number;
  /** Pairs that come to something that Weft cannot judge, and why the first does. */
  readonly unjudged: { readonly count: number; readonly reason: string };
  /** The switches on their ways whose rules are as they were last read. */
  readonly away: Dpid[];
}

/** In table lookups, for the pairs; and as much again for loops and leaks. */
export const EFFORT = { quick: 150_000, thorough: 15_000_000 } as const;

const PAIRS_SEEN_PER_EFFORT = 2;

export function* effectsOf(parts: WorldParts, present: World, future: Future, allowance: number): Steps<Effects> {
  const scope = new Scope(parts);
  yield* future.layOutLarge();
  yield* scope.take(future);
  const { concerns, unseen } = yield* concernsIn(
    parts,
    [present, future.world],
    scope,
    allowance * PAIRS_SEEN_PER_EFFORT,
  );
  const runningOf = ({ a, b }: Concern): number => Number(!!dataflowBetween(a, b)) + Number(!!dataflowBetween(b, a));
  const tallies = { dataflows: { concerned: 0, checked: 0 }, pairs: { concerned: 0, checked: 0 } };
  const count = (concern: Concern, what: keyof Tally): void => {
    tallies.dataflows[what] += runningOf(concern);
    tallies.pairs[what] += 2 - runningOf(concern);
  };
  for (const concern of concerns) count(concern, 'concerned');
  const found = new PairEffects(present, future, new Space(new Effort(allowance)), scope.isUndiverted);
  try {
    for (const concern of [...concerns.filter(runningOf), ...concerns.filter((one) => !runningOf(one))]) {
      yield* found.try(concern);
      count(concern, 'checked');
    }
  } catch (error) {
    if (!(error instanceof TooHard)) throw error;
  }
  return {
    pairs: found.pairs,
    hazards: yield* new HazardSearch(parts, present, future, allowance).run(),
    slices: sliceEffects(present, future),
    loads: loadsOf(parts.network, future, found.reroutes),
    tallies,
    unseen,
    unjudged: found.unjudged,
    away: [...found.away],
  };
}

/** A pair is of one tenant, before or after. Once `most` have been looked at, only running dataflows are. */
function* concernsIn(
  { network }: WorldParts,
  worlds: readonly World[],
  scope: Scope,
  most: number,
): Steps<{ concerns: Concern[]; unseen: number }> {
  const tenants = new Map<string, Set<Station>>();
  for (const station of scope.isEmpty ? [] : network.stations.byId.values()) {
    for (const world of worlds) {
      const vtn = world.attachmentAt(station, station.vlan)?.vtn;
      if (vtn) tenants.set(vtn, (tenants.get(vtn) ?? new Set<Station>()).add(station));
    }
  }
  const concerns = new Map<string, Concern>();
  const consider = (vtn: string, a: Station, b: Station): void => {
    const isOnWay = scope.concerns(vtn, a, b) || scope.concerns(vtn, b, a);
    if (!isOnWay && !scope.concernsArp(a, b)) return;
    const [usual = 'ethernet', ...others]: Family[] = versionsOf(a, b);
    const more: Family[] = [
      ...(usual === 4 ? (['arp'] as const) : []),
      ...(isOnWay ? [...others, 'ethernet' as const] : []),
    ];
    const families = new Set([...(isOnWay ? [usual] : []), ...more.filter((family) => scope.families.has(family))]);
    concerns.set(`${Math.min(a.id, b.id)} ${Math.max(a.id, b.id)}`, { a, b, families: [...families] });
  };
  let [left, unseen] = [most, 0];
  for (const [vtn, members] of tenants) {
    const stations = [...members];
    for (const [index, one] of stations.entries()) {
      left -= index;
      if (left >= 0) for (const other of stations.slice(0, index)) consider(vtn, other, one);
      else unseen += 2 * index;
      if (left < 0) for (const { to } of one.talksTo.values()) consider(vtn, one, to);
      yield;
    }
  }
  return { concerns: [...concerns.values()], unseen };
}
