/** The map's first step: which part of the network it shows. */
import type { Dataflow, Link, Station, Switch, Tenant } from '../../api/v1/contract/network.ts';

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

/** In the busier direction. */
export function linkRate(link: Link): number {
  return Math.max(link.bitRateAToB, link.bitRateBToA);
}

/** From 0 to 1; `undefined` when the speed is unknown. */
export function linkUse(link: Link): number | undefined {
  return link.speed > 0 ? linkRate(link) / link.speed : undefined;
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
