/** What the map's elements are made from, beside the network. */
import type { Switch } from '../../api/v1/contract/network.ts';
import { classNames } from '../ui/graphElements.ts';
import type { Folding } from './closed.ts';
import type { Detail } from './detail.ts';
import { NO_DOMAIN } from './folding.ts';
import type { Highlight } from './highlight.ts';
import type { Point, Positions } from './layout/graph.ts';

export type StationDetail = 'each' | 'counts' | 'hidden';

export interface Scene {
  readonly positions: Positions;
  /** The positions before they were stretched to the panel. They tell which side of a switch is free. */
  readonly laidOut?: Positions;
  readonly stations: StationDetail;
  readonly selection: string;
  readonly highlight?: Highlight;
  /** The names of the subdomains that are split. */
  readonly split?: ReadonlySet<string>;
  /** By link: what stands at its `a` end and at its `b` end. */
  readonly endLabels?: ReadonlyMap<string, readonly [string, string]>;
  /** More lines for a switch's name, each of which `fits`. */
  readonly notes?: (dpid: string, fits: (line: string) => boolean) => string[];
  readonly hueOf?: (tenant: string) => number;
  readonly detail?: Detail;
  readonly folding?: Folding;
  /** See `hostFrames`. */
  readonly frames?: ReadonlyMap<string, string>;
}

export interface Placed {
  readonly each: Switch;
  readonly at: Point;
}

/** A switch that has just come has no position until the next layout is done. */
export function placedOf(switches: readonly Switch[], positions: Positions): Placed[] {
  return switches.flatMap((each) => {
    const at = positions.get(each.dpid);
    return at ? { each, at } : [];
  });
}

export function emphasis({ selection, highlight }: Scene, id: string, lit: boolean | undefined): string {
  const { here, tone } = highlight?.marks?.get(id) ?? {};
  const traced = lit && highlight?.marks !== undefined;
  return classNames({
    selected: id === selection || here,
    lit,
    faded: highlight && !lit,
    traced,
    ...(tone && { [tone]: true }),
  });
}

export function groupOf({ domain }: Switch, { folding }: Scene): string | undefined {
  return domain ?? (folding?.groups.has(NO_DOMAIN) ? NO_DOMAIN : undefined);
}

export function regionOf(each: Switch, scene: Scene): string | undefined {
  const group = groupOf(each, scene);
  return each.subdomain ? `subdomain:${each.subdomain}` : group && `domain:${group}`;
}

export function parentOf(each: Switch, scene: Scene): string | undefined {
  return scene.frames?.get(each.dpid) ?? regionOf(each, scene);
}
