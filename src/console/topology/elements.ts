/** The map's last step: the network, its positions and the selection, as elements to draw. */

import type { Switch } from '../../api/v1/contract/network.ts';
import { classNames, fitted, type GraphElement } from '../ui/graphElements.ts';
import { groupBy } from '../ui/groupBy.ts';
import { closedElements, type Folding, groupLabel, hiddenIn } from './closed.ts';
import { FULL_DETAIL, isWithin } from './detail.ts';
import { MOST_IN_ALL } from './fold.ts';
import { berths } from './geometry.ts';
import { hostFrames, hostOfFrame, inFrames } from './hostFrames.ts';
import { SPACING } from './layout/graph.ts';
import { MOST_IN_A_CIRCLE } from './layout/hosts.ts';
import { boxOf } from './layout/pack.ts';
import { linkElements } from './linkElements.ts';
import { steadyLinks } from './mesh.ts';
import type { Network } from './network.ts';
import { emphasis, groupOf, type Placed, placedOf, regionOf, type Scene } from './scene.ts';
import { Space } from './space.ts';
import { stationElements } from './stationElements.ts';
import { byWeight, captionsOf, landmarksOf, switchElement } from './switchElements.ts';
import { FRAME_FONT } from './symbols.ts';

export type { Scene, StationDetail } from './scene.ts';

/** In pixels: a frame's name may be this wide, however narrow the frame. */
const LEAST_FRAME_NAME = 56;
/** With less room than this, a host goes without its name. */
const LEAST_HOST_NAME = 32;

function regionElements(placed: readonly Placed[], scene: Scene): GraphElement[] {
  const { unit } = scene.detail ?? FULL_DETAIL;
  const whole = boxOf(scene.positions.values());
  const region = (kind: string, name: string, members: readonly Placed[], parent?: string): GraphElement => {
    const [id, split] = [`${kind}:${name}`, parent !== undefined && scene.split?.has(name)];
    const { left, right, top, bottom } = boxOf(members.map(({ at }) => at));
    const room = Math.max(LEAST_FRAME_NAME, (right - left + 0.7 * SPACING) / unit);
    const state = split ? ': split' : '';
    return {
      data: {
        id,
        parent,
        label: groupLabel(name) + state,
        caption: fitted(groupLabel(name), FRAME_FONT, room) + state,
      },
      classes: classNames({
        region: true,
        [kind]: true,
        closable: !parent,
        // Its links leave downward, and would cross a name there.
        above: !parent && top === whole.top && bottom - top < (whole.bottom - top) / 4,
        split,
        selected: scene.selection === id,
      }),
      pannable: true,
    };
  };
  return [
    ...[...groupBy(placed, ({ each }) => groupOf(each, scene))].flatMap(([name, members]) =>
      name ? region('domain', name, members) : [],
    ),
    ...[...groupBy(placed, ({ each }) => each.subdomain)].flatMap(([name, members]) =>
      name ? region('subdomain', name, members, `domain:${members[0]?.each.domain}`) : [],
    ),
  ];
}

/** In a grid of many hosts, a name has only the room up to the next. */
function hostElements(placed: readonly Placed[], scene: Scene): GraphElement[] {
  const { unit, far } = scene.detail ?? FULL_DETAIL;
  const whole = boxOf(scene.positions.values());
  const hosts = groupBy(placed, ({ each }) => scene.frames?.get(each.dpid));
  return [...hosts].flatMap(([id, members]) => {
    const first = members[0]?.each;
    if (!id || !first?.host) return [];
    const { left, right, top, bottom } = boxOf(members.map(({ at }) => at));
    const room = (right - left + 1.3 * SPACING) / unit;
    const selected = scene.selection === hostOfFrame(id);
    const state = first.stale ? ': out of reach' : '';
    const name = fitted(first.host, FRAME_FONT, Math.max(LEAST_FRAME_NAME, room));
    const caption = room < LEAST_HOST_NAME && !selected && !first.stale ? '' : name + (far ? '' : state);
    const parent = regionOf(first, scene);
    const above = !parent && !far && top === whole.top && bottom < whole.bottom && hosts.size <= MOST_IN_A_CIRCLE;
    return {
      data: { id, parent, label: `Host ${first.host}${state}`, caption },
      classes: classNames({ region: true, host: true, above, stale: first.stale, selected }),
      pannable: true,
    };
  });
}

function foldedElements(network: Network, folding: Folding, scene: Scene): GraphElement[] {
  const isLit = ({ dpid }: Switch): boolean | undefined => scene.highlight?.switches.has(dpid);
  return closedElements(network, folding, {
    positions: scene.positions,
    unit: (scene.detail ?? FULL_DETAIL).unit,
    countStations: scene.stations !== 'hidden',
    emphasis: (id, members) => emphasis(scene, id, members.some(isLit)),
  });
}

export function mapElements(network: Network, setting: Scene): GraphElement[] {
  const scene = { ...setting, frames: hostFrames(network.switches) };
  const { positions, laidOut = positions, detail = FULL_DETAIL } = scene;
  const { far, window } = detail;
  const hidden = scene.folding && hiddenIn(scene.folding);
  const placed = placedOf(network.switches, positions).filter(({ each }) => !hidden?.has(each.dpid));
  // These have names, stations and ports: none from afar, and on a large map only those in view.
  const near = byWeight(far ? [] : placed.filter(({ at }) => !window || isWithin(window, at)), network.links, scene);
  const steady = steadyLinks(network.links);
  const free = berths(steady, laidOut, new Set(near.map(({ each }) => each.dpid)));
  const { berths: berthOf, reaches } = inFrames(near, steady, free, scene);
  const space = new Space(
    near.map(({ at }) => at),
    detail,
  );
  const captions = captionsOf(near, berthOf, space, scene);
  const named = far ? landmarksOf(placed, network.links, scene) : undefined;
  const inView = network.stations.filter(({ at }) => berthOf.has(at.dpid));
  const attached = groupBy(inView, ({ at }) => at.dpid);
  const open = scene.stations === 'each' && inView.length <= MOST_IN_ALL;
  const columns = near.flatMap((one) => {
    const { dpid } = one.each;
    const [berth, stations, caption] = [berthOf.get(dpid), attached.get(dpid) ?? [], captions.get(dpid)];
    const lines = caption && caption.side === berth?.y ? caption.lines.length : 0;
    return berth && (stations.length > 0 || one.each.uplinks?.length)
      ? stationElements({ ...one, stations, berth, lines, open, reach: reaches.get(dpid) }, space, scene)
      : [];
  });
  return [
    ...regionElements(placed, scene),
    ...hostElements(placed, scene),
    ...placed.map((one) =>
      switchElement(one, { caption: captions.get(one.each.dpid), landmark: named?.get(one.each.dpid) }, scene),
    ),
    ...columns,
    ...linkElements(network.links, placed, berthOf, scene),
    ...(scene.folding ? foldedElements(network, scene.folding, scene) : []),
  ];
}
