/** Which bridges are drawn in a frame of their host. */

import type { Link, Switch } from '../../api/v1/contract/network.ts';
import { groupBy } from '../ui/groupBy.ts';
import { FULL_DETAIL } from './detail.ts';
import type { Berth } from './geometry.ts';
import { SPACING } from './layout/graph.ts';
import { boxOf } from './layout/pack.ts';
import { endsOf } from './network.ts';
import type { Placed, Scene } from './scene.ts';
import { switchSide } from './symbols.ts';

/**
 * By datapath ID: the ID of the frame. A host has one in each domain that its bridges are in.
 * A frame around all of Weft's own switches would say nothing, and one around places on a globe would take in others.
 */
export function hostFrames(switches: readonly Switch[]): ReadonlyMap<string, string> {
  const hosted = switches.filter(({ host, location }) => host && !location);
  if (!hosted.some(({ observed, host }) => observed || host !== hosted[0]?.host)) return new Map();
  return new Map(
    hosted.map(({ dpid, host, domain, subdomain }) => [
      dpid,
      [`host:${host}`, domain, subdomain].filter(Boolean).join(),
    ]),
  );
}

/** What a frame selects. */
export const hostOfFrame = (frame: string): string => frame.replace(/^(host:[^,]*),.*/, '$1');

/** In pixels: the edges of two frames, and the name of one of them. */
const BETWEEN_FRAMES = 46;

export interface Quarters {
  readonly berths: ReadonlyMap<string, Berth>;
  /** By datapath ID, in pixels: how far its stations may reach before its frame would meet another. */
  readonly reaches: ReadonlyMap<string, number>;
}

/** A frame grows to one side only: that of the bridge with the most links out of it. */
export function inFrames(
  near: readonly Placed[],
  links: readonly Link[],
  free: ReadonlyMap<string, Berth>,
  scene: Pick<Scene, 'frames' | 'detail'>,
): Quarters {
  if (!scene.frames?.size) return { berths: free, reaches: new Map() };
  const { unit } = scene.detail ?? FULL_DETAIL;
  const outward = links.filter(({ a, b }) => scene.frames?.get(a.dpid) !== scene.frames?.get(b.dpid));
  const ends = endsOf(outward);
  const degree = ({ each }: Placed): number => ends.get(each.dpid)?.length ?? 0;
  const frames = [...groupBy(near, ({ each }) => scene.frames?.get(each.dpid))].flatMap(([id, members]) => {
    const box = boxOf(members.map(({ at }) => at));
    const [first] = members.toSorted((a, b) => degree(b) - degree(a));
    return id && box.top === box.bottom ? { ...box, members, side: free.get(first?.each.dpid ?? '')?.y ?? 1 } : [];
  });
  const [berths, reaches] = [new Map(free), new Map<string, number>()];
  for (const { members, side, left, right, top } of frames) {
    const gaps = frames
      .filter((other) => side * (other.top - top) > 0 && other.left < right + SPACING && left < other.right + SPACING)
      .map((other) => {
        const gap = Math.abs(other.top - top) / unit - BETWEEN_FRAMES;
        return other.side === side ? gap - switchSide({ unit }) / 2 : gap / 2;
      });
    for (const { each } of members) {
      berths.set(each.dpid, { x: free.get(each.dpid)?.x ?? 0, y: side });
      reaches.set(each.dpid, Math.min(...gaps));
    }
  }
  return { berths, reaches };
}
