/** The map's first step: which part of the network it shows. */

import type { Dataflow, Link, Station, Switch, Tenant, Uplink } from '../../api/v1/contract/network.ts';
import { groupBy } from '../ui/groupBy.ts';

export interface Network {
  readonly switches: readonly Switch[];
  readonly links: readonly Link[];
  readonly stations: readonly Station[];
  readonly dataflows: readonly Dataflow[];
  readonly tenants: readonly Tenant[];
}

export interface MapFilter {
  /** Only its switches, and the links and stations on them. */
  readonly domain?: string;
  /** Only its stations and dataflows. */
  readonly tenant?: string;
}

export function filterNetwork(network: Network, { domain, tenant }: MapFilter): Network {
  if (!domain && !tenant) return network;
  const switches = network.switches.filter((each) => !domain || each.domain === domain);
  const shown = new Set(switches.map(({ dpid }) => dpid));
  return {
    switches,
    links: network.links.filter(({ a, b }) => shown.has(a.dpid) && shown.has(b.dpid)),
    stations: network.stations.filter(({ at, vtn }) => shown.has(at.dpid) && (!tenant || vtn === tenant)),
    dataflows: network.dataflows.filter(
      ({ vtn, path }) => (!tenant || vtn === tenant) && (!domain || path.some(({ dpid }) => shown.has(dpid))),
    ),
    tenants: network.tenants,
  };
}

export const uplinkId = (dpid: string, { port }: Uplink): string => `uplink:${dpid}:${port}`;

/** The uplink that a selection names, and its bridge. */
export function uplinkOf(switches: readonly Switch[], selection: string): [Switch, Uplink] | undefined {
  const bridge = switches.find(({ dpid }) => selection.startsWith(`uplink:${dpid}:`));
  const uplink = bridge?.uplinks?.find((one) => uplinkId(bridge.dpid, one) === selection);
  return bridge && uplink && [bridge, uplink];
}

/** A link's width by its load. Steps, so that most readings restyle nothing. */
export const LOAD_STEPS = [
  { from: 0, width: 1.2 },
  { from: 1e4, width: 1.7 },
  { from: 1e6, width: 2.3 },
  { from: 1e8, width: 3.2 },
  { from: 5e8, width: 5.2 },
  { from: 5e9, width: 7.5 },
] as const;
export const UNUSED_WORDS = { avoided: 'drained', standby: 'standby', blocked: 'blocked' };
export const BUSY = 0.8;

/** In the busier direction. */
export function linkRate(link: Link): number {
  return Math.max(link.bitRateAToB, link.bitRateBToA);
}

/** From 0 to 1; `undefined` when the speed is unknown. */
export function linkUse(link: Link): number | undefined {
  return link.speed > 0 ? linkRate(link) / link.speed : undefined;
}

export const isBusy = (link: Link): boolean => (linkUse(link) ?? 0) >= BUSY;

export function loadWidth(bitRate: number): number | undefined {
  return LOAD_STEPS.findLast(({ from }) => bitRate >= from)?.width;
}

/** Of the arrow for one direction. A quiet one has none. */
export function laneWidth(bitRate: number): number | undefined {
  return bitRate >= LOAD_STEPS[1].from ? loadWidth(bitRate) : undefined;
}

/** `failed` has `link:<id>` and `switch:<dpid>`. */
export function withFailures(network: Network, failed: readonly string[]): Network {
  const isAway = (dpid: string): boolean => failed.includes(`switch:${dpid}`);
  const isDown = ({ id, a, b }: Link): boolean => failed.includes(`link:${id}`) || isAway(a.dpid) || isAway(b.dpid);
  return {
    ...network,
    switches: network.switches.map((one) => (isAway(one.dpid) ? { ...one, state: 'away' } : one)),
    links: network.links.map((link) =>
      isDown(link) ? { ...link, state: 'down', bitRateAToB: 0, bitRateBToA: 0 } : link,
    ),
  };
}

/** By datapath ID: an entry for each link that ends there. */
export function endsOf(links: readonly Link[]): ReadonlyMap<string, readonly unknown[]> {
  return groupBy(
    links.flatMap(({ a, b }) => [a, b]),
    ({ dpid }) => dpid,
  );
}
