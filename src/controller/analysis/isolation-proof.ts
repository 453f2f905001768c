/** Whether a tenant's frames leave only by its own ports, and no others leave by those. */
import type { Dpid } from '../../openflow/model.ts';
import { NONE, spread, type Walked } from '../../pipeline/proof/index.ts';
import type { Steps } from '../../runtime/steps.ts';
import { blameForDoubt } from './blame.ts';
import { accountOfExit, edgePorts, entrancesOfTenant, strangersAt, strayEntrances } from './entrances.ts';
import type { Walker } from './leg.ts';
import { type Verdict, worseOf } from './verdict.ts';
import { placeName, type World } from './world.ts';

/** A tenant's ports; or the ports and VLANs of one switch that are no tenant's. */
export type Source = { readonly vtn: string } | { readonly dpid: Dpid };

/** What is wrong with where the frames of one source go. */
export interface Escapes {
  /** By the tenant that they come to; the empty name is for a port in none. */
  readonly leaks: ReadonlyMap<string, Verdict>;
  /** By the switch that Weft loses sight of them on; the empty ID is for any. */
  readonly doubts: ReadonlyMap<Dpid, Verdict>;
}

export const sourceKey = (source: Source): string => ('vtn' in source ? `vtn:${source.vtn}` : `switch:${source.dpid}`);

export function* escapesFrom({ world, space, options }: Walker, source: Source): Steps<Escapes> {
  const [leaks, doubts] = [new Map<string, Verdict>(), new Map<Dpid, Verdict>()];
  const homes = 'vtn' in source ? (world.tenant(source.vtn)?.edges ?? []) : [source.dpid];
  for (const dpid of homes) options?.grounds?.cameTo(dpid);
  const entrances =
    'vtn' in source
      ? entrancesOfTenant(world, space, source.vtn)
      : edgePorts(world, source.dpid).flatMap((end) => strayEntrances(world, space, end));
  const walked: Walked = new Map();
  for (const start of entrances) {
    const result = yield* spread(world, start, { ...options, walked });
    const whose = `a frame of ${start.vtn ?? 'no tenant'} from ${placeName(world, start)}`;
    for (const exit of result.exits) {
      for (const [vtn = '', set] of strangersAt(world, exit, start.vtn)) {
        const sure = space.surely(set);
        if (leaks.get(vtn)?.state === 'broken') continue;
        const account = accountOfExit(world, start, sure === NONE ? set : sure, exit);
        const luck = sure === NONE && space.luckIn(set);
        const how = luck ? `at ${world.switchName(luck.dpid)}, ${luck.by}` : account.reason;
        const reason = `${whose} gets ${vtn ? `into ${vtn}` : 'to a port of no tenant'}: ${how}`;
        leaks.set(vtn, { ...account, state: sure === NONE ? 'unknown' : 'broken', reason });
      }
    }
    for (const doubt of result.doubts) {
      if (doubts.has(doubt.dpid)) continue;
      const { reason, culprit } = blameForDoubt(world, doubt);
      const account = accountOfExit(world, start, doubt.set);
      doubts.set(doubt.dpid, { ...account, state: 'unknown', reason: `for ${whose}: ${reason}`, culprit });
    }
  }
  return { leaks, doubts };
}

/** From what is known of every source that has anything wrong, by its key. */
export function isolationOf(world: World, vtn: string, troubles: ReadonlyMap<string, Escapes>): Verdict {
  const edges = world.tenant(vtn)?.edges ?? [];
  const canReachIt = (dpid: Dpid): boolean =>
    !dpid ||
    edges.includes(dpid) ||
    [...(world.datapath(dpid)?.ports.keys() ?? [])].some((port) => world.peer({ dpid, port }));
  const verdicts = [...troubles].flatMap(([key, { leaks, doubts }]) =>
    key === sourceKey({ vtn })
      ? [...leaks.values(), ...doubts.values()]
      : [leaks.get(vtn) ?? [], [...doubts].flatMap(([dpid, doubt]) => (canReachIt(dpid) ? doubt : []))].flat(),
  );
  return verdicts.reduce(worseOf, { state: 'holds', trace: [], switches: [] });
}
