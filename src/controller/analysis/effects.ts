/** What a change does to traffic: between stations, to slices and to the load of links. */
import type { Dpid } from '../../openflow/model.ts';
import { Effort, Space, TooHard } from '../../pipeline/proof/index.ts';
import type { Steps } from '../../runtime/steps.ts';
import type { Station } from '../network/station-table.ts';
import type { Future } from './future.ts';
import { HazardSearch } from './hazard-search.ts';
import type { Hazards } from './hazards.ts';
import { type Loads, loadsOf } from './loads.ts';
import { type Concern, dataflowBetween, type PairEffect, PairEffects } from './pair-effects.ts';
import { type Flood, Scope } from './scope.ts';
import { type SliceEffect, sliceEffects } from './slice-effects.ts';
import type { Subject } from './talk.ts';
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
  const scope = new Scope(parts, [present, future.world]);
  yield* future.layOutLarge();
  yield* scope.take(future);
  const tallies = { dataflows: { concerned: 0, checked: 0 }, pairs: { concerned: 0, checked: 0 } };
  const found = new PairEffects(present, future, new Space(new Effort(allowance)), scope.isUndiverted);
  const most = allowance * PAIRS_SEEN_PER_EFFORT;
  const { concerns, unseen } = yield* concernsIn(parts, scope, most, (...pair) => subjectsOf(scope, ...pair));
  const isWhole = yield* tryAll(found, concerns, tallies);
  // Multicasts take the tree, and so concern many more pairs. They are tried where nothing else shows harm.
  if (isWhole && scope.concernsMulticast && !found.pairs.some(({ kind }) => kind === 'cut')) {
    const multicast = (vtn: string, a: Station, b: Station): Subject[] =>
      a.bridge === b.bridge && versionsOf(a, b).includes(4) && scope.concernsFlood('multicast', vtn, a, b)
        ? ['multicast']
        : [];
    yield* tryAll(found, (yield* concernsIn(parts, scope, most, multicast)).concerns, tallies, concerns);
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

const keyOf = ({ a, b }: Pick<Concern, 'a' | 'b'>): string => `${Math.min(a.id, b.id)} ${Math.max(a.id, b.id)}`;

/** Whether the effort lasted. Running dataflows come first. A pair that is among `counted` stays checked only if it is checked here too. */
function* tryAll(
  found: PairEffects,
  concerns: readonly Concern[],
  tallies: Effects['tallies'],
  counted: readonly Concern[] = [],
): Steps<boolean> {
  const runningOf = ({ a, b }: Concern): number => Number(!!dataflowBetween(a, b)) + Number(!!dataflowBetween(b, a));
  const count = (concern: Concern, what: keyof Tally, times: number): void => {
    tallies.dataflows[what] += times * runningOf(concern);
    tallies.pairs[what] += times * (2 - runningOf(concern));
  };
  const known = new Set(counted.map(keyOf));
  let isSpent = false;
  for (const concern of [...concerns.filter(runningOf), ...concerns.filter((one) => !runningOf(one))]) {
    try {
      if (!isSpent) yield* found.try(concern);
    } catch (error) {
      if (!(error instanceof TooHard)) throw error;
      isSpent = true;
    }
    if (!known.has(keyOf(concern))) count(concern, 'concerned', 1);
    count(concern, 'checked', Number(!isSpent) - Number(known.has(keyOf(concern))));
  }
  return !isSpent;
}

function subjectsOf(scope: Scope, vtn: string, a: Station, b: Station): Subject[] {
  const isOnWay = scope.concerns(vtn, a, b) || scope.concerns(vtn, b, a);
  const isFlooded = (kind: Flood): boolean => scope.concernsFlood(kind, vtn, a, b);
  if (!isOnWay && !isFlooded('arp') && !isFlooded('nd')) return [];
  const versions = versionsOf(a, b);
  const [usual = 'ethernet', ...others]: Family[] = versions;
  const resolves = (version: 4 | 6, kind: Flood, family: Family): boolean =>
    versions.includes(version) && (isFlooded(kind) || (isOnWay && scope.families.has(family)));
  const unicast = [usual, ...[...others, 'ethernet' as const].filter((family) => scope.families.has(family))];
  return [
    ...(isOnWay ? new Set(unicast) : []),
    ...(resolves(4, 'arp', 'arp') ? (['arp'] as const) : []),
    ...(resolves(6, 'nd', 6) ? (['nd'] as const) : []),
  ];
}

/** A pair is of one tenant, before or after. Once `most` have been looked at, only running dataflows are. */
function* concernsIn(
  { network }: WorldParts,
  scope: Scope,
  most: number,
  subjectsFor: (vtn: string, a: Station, b: Station) => Subject[],
): Steps<{ concerns: Concern[]; unseen: number }> {
  const tenants = new Map<string, Set<Station>>();
  for (const station of scope.isEmpty ? [] : network.stations.byId.values()) {
    for (const world of scope.worlds) {
      const vtn = world.attachmentAt(station, station.vlan)?.vtn;
      if (vtn) tenants.set(vtn, (tenants.get(vtn) ?? new Set<Station>()).add(station));
    }
  }
  const concerns = new Map<string, Concern>();
  const consider = (vtn: string, a: Station, b: Station): void => {
    const subjects = subjectsFor(vtn, a, b);
    if (subjects.length > 0) concerns.set(keyOf({ a, b }), { a, b, subjects });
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
