import { useMemo, useState } from 'react';
import type { Framing } from '../ui/graphCamera.ts';
import { groupBy } from '../ui/groupBy.ts';
import { useSteady } from '../ui/useSteady.ts';
import type { StationDetail } from './elements.ts';
import { type Fit, fitTo, type Wishes } from './fit.ts';
import { MOST_EACH } from './fold.ts';
import { MANY_SWITCHES } from './folding.ts';
import { berths } from './geometry.ts';
import { hostFrames, inFrames } from './hostFrames.ts';
import type { Positions } from './layout/graph.ts';
import { boxOf } from './layout/pack.ts';
import { steadyLinks } from './mesh.ts';
import type { Network } from './network.ts';
import { placedOf } from './scene.ts';
import { clamp, NAME, STATION } from './symbols.ts';

/** Room for this many stations is kept under a switch, so that most that come and go move nothing. */
const USUAL_ROWS = 3;
/** The user's own arrangement keeps its shape, unless the panel's is this much another. */
const TOLERANCE = 1.4;

interface Setting {
  readonly stations: StationDetail;
  readonly large?: boolean;
  /** Switches have notes under their names. */
  readonly noted: boolean;
  /** The user has placed the switches. */
  readonly pinned: boolean;
}

function stationRoom(network: Network, positions: Positions, detail: StationDetail): Pick<Wishes, 'above' | 'below'> {
  if (network.switches.length > MANY_SWITCHES) return { above: 0, below: 0 };
  const { stations, tenants } = detail === 'hidden' ? { stations: [], tenants: [] } : network;
  const attached = groupBy(stations, ({ at }) => at.dpid);
  const uplinked = new Set(network.switches.flatMap(({ dpid, uplinks }) => (uplinks?.length ? dpid : [])));
  const mapped = tenants.flatMap(({ vexternals }) => vexternals.flatMap((each) => each.switch ?? []));
  const wanting = new Set([...attached.keys(), ...mapped, ...uplinked]);
  const [links, frames] = [steadyLinks(network.links), hostFrames(network.switches)];
  const free = berths(links, positions, new Set([...wanting, ...frames.keys()]));
  const framed = inFrames(placedOf(network.switches, positions), links, free, { frames }).berths;
  const edges = [...framed].filter(([dpid]) => wanting.has(dpid));
  const { top, bottom } = boxOf(network.switches.flatMap(({ dpid }) => positions.get(dpid) ?? []));
  const room = (side: number): number => {
    const isOuter = (dpid: string): boolean => side * ((positions.get(dpid)?.y ?? 0) - (top + bottom) / 2) >= 0;
    const outer = edges.filter(([dpid, { y }]) => y === side && isOuter(dpid));
    const most = Math.max(...outer.map(([dpid]) => (attached.get(dpid)?.length ?? 0) + Number(uplinked.has(dpid))));
    return outer.length === 0 ? 0 : STATION.row * (detail === 'each' ? clamp(most, USUAL_ROWS, MOST_EACH) : 1);
  };
  return { above: room(-1), below: room(1) };
}

/** Follows the panel and the network until the user moves the view. `settle` says that the positions have the stretch in them. */
export function useFit(
  network: Network,
  positions: Positions,
  framing: Framing | undefined,
  { stations, large, noted, pinned }: Setting,
): { fit?: Fit; settle: () => void } {
  const wanted = useSteady(
    useMemo(() => {
      const { switches } = network;
      const points = switches.flatMap(({ dpid }) => positions.get(dpid) ?? []);
      if (!framing || points.length === 0) return undefined;
      const keepsShape = switches.some(({ location }) => location);
      const hosted = hostFrames(switches).size > 0;
      const wishes: Wishes = {
        ...stationRoom(network, positions, stations),
        stretch: keepsShape ? [0.7, 1.45] : [0.3, 3],
        frames:
          (['domain', 'subdomain'] as const).filter((kind) => switches.some((each) => each[kind])).length +
          Number(hosted),
        hosted,
        notes: noted ? NAME.line : 0,
        large,
      };
      const free = fitTo(points, framing, wishes);
      const isOwn = pinned && free.stretch < TOLERANCE && free.stretch > 1 / TOLERANCE;
      return isOwn ? fitTo(points, framing, { ...wishes, stretch: [1, 1] }) : free;
    }, [network, positions, framing, stations, large, noted, pinned]),
  );
  const [held, hold] = useState(wanted);
  const follows = !framing?.steered || !held;
  if (follows && held !== wanted) hold(wanted);
  return { fit: follows ? wanted : held, settle: () => hold(held && { ...held, stretch: 1 }) };
}
