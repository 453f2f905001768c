/** What a change takes from slices, or gives them. What a guest makes of its slice is the guest's affair. */

import { someOf } from '../../config/errors.ts';
import { pathAfter } from '../../config/origins.ts';
import { isGenerated } from '../../fabric/layout.ts';
import { type Endpoint, endpointKey } from '../../fabric/network.ts';
import { type Area, isOn } from '../../fabric/slices/territory.ts';
import { ENTRY_TABLE } from '../../fabric/tables.ts';
import { covers, overlaps } from '../../openflow/match.ts';
import type { Dpid, Match } from '../../openflow/model.ts';
import { formatMatch } from '../../openflow/text/index.ts';
import type { Future } from './future.ts';
import { livePorts, placeName, type World } from './world.ts';

export interface SliceEffect {
  readonly name: string;
  readonly kind: 'cut' | 'opened';
  readonly reason: string;
}

/** The ports that a slice can use in one world. */
class Holding {
  readonly areas = new Map<Dpid, Area[]>();
  readonly ports = new Map<string, Endpoint>();

  constructor(
    private readonly world: World,
    name: string,
    without: ReadonlySet<Dpid> = new Set(),
  ) {
    const { slices, territories } = world.fabric.slices;
    for (const [dpid, territory] of slices.get(name)?.disabled ? [] : territories) {
      const areas = territory.areas.filter(({ slice }) => slice === name);
      if (areas.length === 0 || without.has(dpid)) continue;
      this.areas.set(dpid, areas);
      for (const port of livePorts(world, dpid)) {
        const end = { dpid, port };
        if (areas.some((area) => isOn(area, port)) && world.peer(end) !== 'down') this.ports.set(endpointKey(end), end);
      }
    }
  }

  /** The switches that its links join to this one. */
  reachedFrom(start: Dpid): Set<Dpid> {
    const reached = new Set([start]);
    const ends = [...this.ports.values()];
    for (const dpid of reached) {
      for (const peer of ends.filter((end) => end.dpid === dpid).map((end) => this.world.peer(end)))
        if (typeof peer === 'object' && this.ports.has(endpointKey(peer))) reached.add(peer.dpid);
    }
    return reached;
  }

  /** Its ports that the other lacks, and its entries that the other has no equal of on a port that both have. */
  beyond(other: Holding): string[] {
    const ports = [...this.ports].flatMap(([key, end]) => (other.ports.has(key) ? [] : end));
    const isKept = (dpid: Dpid, area: Area): boolean =>
      other.areas.get(dpid)?.some((one) => covers(one.match, area.match) && (one.writes || !area.writes)) ?? false;
    const entries = [...this.areas].flatMap(([dpid, areas]) =>
      areas
        .filter(
          (area) =>
            !isKept(dpid, area) && [...other.ports.values()].some((end) => end.dpid === dpid && isOn(area, end.port)),
        )
        .map(({ match }) => `${packetsOf(match)} on ${this.world.switchName(dpid)}`),
    );
    return [...ports.map((end) => placeName(this.world, end)), ...entries];
  }
}

const packetsOf = (match: Match): string => (match.length > 0 ? formatMatch(match) : 'all packets');

export function sliceEffects(present: World, future: Future): SliceEffect[] {
  const { world, wiring } = future;
  const namesIn = ({ fabric }: World): Map<string, string> =>
    new Map(Array.from(fabric.slices.slices.values(), ({ origin, name }) => [origin, name]));
  const [before, after] = [namesIn(present), namesIn(world)];
  return [...new Map([...before, ...after])].flatMap(([origin, name]) => {
    const [old, now] = [
      new Holding(present, before.get(origin) ?? ''),
      new Holding(world, after.get(origin) ?? '', new Set(wiring.lost)),
    ];
    const [lost, gained] = [old.beyond(now), now.beyond(old)];
    const losses = [
      parting(present, old, now),
      lost.length > 0 && `it loses ${someOf(lost)}`,
      ...takers(present, future, now),
    ];
    const effects = [
      ['cut', losses.filter(Boolean).join('; ')],
      ['opened', gained.length > 0 ? `it gains ${someOf(gained)}` : ''],
    ] as const;
    return effects.flatMap(([kind, reason]) => (reason ? { name, kind, reason } : []));
  });
}

/** Two switches that keep ports for its hosts, and that it would no longer join. */
function parting(present: World, old: Holding, now: Holding): string | undefined {
  const edges = new Set([...now.ports.values()].flatMap((end) => (present.peer(end) ? [] : end.dpid)));
  for (const dpid of now.ports.size === old.ports.size ? [] : edges) {
    const [was, is] = [old.reachedFrom(dpid), now.reachedFrom(dpid)];
    const parted = [...edges].find((other) => was.has(other) && !is.has(other));
    if (parted) return `none of its links would join ${present.switchName(dpid)} and ${present.switchName(parted)}`;
    for (const other of was) edges.delete(other);
  }
  return undefined;
}

/** New flows of the operator's, and new entries of other slices, that come before its rules. */
function* takers(present: World, { world, rewrites }: Future, now: Holding): Iterable<string> {
  const pathBefore = (path: string): string => pathAfter(world.fabric.config, present.fabric.config, path);
  for (const [dpid, areas] of now.areas) {
    const takes = (match: Match, priority: number): boolean =>
      areas.some((area) => area.writes && priority >= area.floor && overlaps(area.match, match));
    const flow = [...(rewrites.get(dpid)?.values() ?? [])].find(
      (rule) =>
        rule?.list === 'flows' &&
        !isGenerated(rule) &&
        rule.flow.table === ENTRY_TABLE &&
        takes(rule.flow.match, rule.flow.priority),
    );
    const known = present.fabric.slices.territories.get(dpid)?.areas ?? [];
    const rival = world.fabric.slices.territories
      .get(dpid)
      ?.areas.find(
        ({ slice, path, match, floor }) =>
          slice !== areas[0]?.slice &&
          takes(match, floor) &&
          !known.some((one) => one.path === pathBefore(path) && covers(one.match, match)),
      );
    const taker = flow ? `the flow ${flow.key}` : rival?.path;
    if (taker) yield `on ${world.switchName(dpid)}, ${taker} comes before its rules`;
  }
}
