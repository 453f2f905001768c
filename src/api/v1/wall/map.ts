/** What a wall's map draws, and no more: no addresses, evidence, descriptions, stations or tenants. */

import { readObject } from '../../../config/tree.ts';
import type { Dpid } from '../../../openflow/model.ts';
import { BARE_SWITCH } from '../contract/bare-switch.ts';
import type { Domain, Link, Switch, Uplink } from '../contract/network.ts';
import { narrowingOf } from '../contract/wall.ts';
import type { Offer } from '../event-stream.ts';
import { type KeyedView, type Shown, VIEWS } from '../views/collections.ts';
import { OBSERVED_VIEWS } from '../views/observed/collections.ts';
import { currentView, type Watched } from './scope.ts';

/** Neutron and OVN name a tunnel's port after the address of its far end. */
function drawnUplink({ port, portName, state, tunnel }: Uplink): Uplink {
  return { port, portName: tunnel ? 'tunnel' : portName, state, tunnel, evidence: '' };
}

function drawnSwitch({ item }: Shown<Switch>): Shown<Switch> {
  const { dpid, name, domain, subdomain, location, avoid, state, since, host, bridge, observed, stale } = item;
  const hosted = { host, bridge, observed, stale, uplinks: item.uplinks?.map(drawnUplink) };
  return { item: { dpid, name, domain, subdomain, location, avoid, state, since, ...hosted, ...BARE_SWITCH } };
}

/** A line's width needs no more, and most readings then change nothing. */
const roughly = (rate = 0): number => Number(rate.toPrecision(2));

function drawnLink({ item, follows, counters }: Shown<Link>): Shown<Link> {
  const rough = (): Partial<Link> => {
    const { bitRateAToB, bitRateBToA } = counters?.() ?? {};
    return { bitRateAToB: roughly(bitRateAToB), bitRateBToA: roughly(bitRateBToA) };
  };
  const { a, b, observed, sources } = item;
  const ends = observed && { a: { ...a, portName: '' }, b: { ...b, portName: '' } };
  return {
    item: { ...item, ...ends, evidence: undefined, sources: observed ? sources : undefined },
    follows,
    counters: rough,
  };
}

function drawnDomain({ item: { name, switches, core, subdomains } }: Shown<Domain>): Shown<Domain> {
  const parts = subdomains.map(({ name, switches, split }) => ({ name, switches, split, gateways: [] }));
  return { item: { name, switches, core, subdomains: parts, createdAt: 0, changedAt: 0 } };
}

/** Of these domains; without them, of the whole network. */
export function mapViews(domains?: readonly Watched[]): Offer['views'] {
  const drawn = <Item>(
    view: KeyedView<Item>,
    draw: (shown: Shown<Item>) => Shown<Item>,
    isInside: (item: Item, dpids: ReadonlySet<Dpid>, names: readonly string[]) => boolean | undefined,
  ): KeyedView<Item> => ({
    ...view,
    follows: [...(view.follows ?? []), 'domain'],
    viewer(state) {
      const show = view.viewer(state);
      const names = domains?.flatMap((domain) => narrowingOf(currentView(state, domain)).domain ?? []) ?? [];
      const dpids = new Set(names.flatMap((name) => readObject(state.config, '', 'domain', name)?.switches ?? []));
      return (key) => {
        const shown = show(key);
        return shown && (!domains || isInside(shown.item, dpids, names)) ? draw(shown) : undefined;
      };
    },
  });
  return {
    switches: drawn(OBSERVED_VIEWS.switches, drawnSwitch, ({ dpid }, dpids) => dpids.has(dpid)),
    links: drawn(OBSERVED_VIEWS.links, drawnLink, ({ a, b }, dpids) => dpids.has(a.dpid) && dpids.has(b.dpid)),
    domains: drawn(VIEWS.domains, drawnDomain, ({ name }, _, names) => names.includes(name)),
  };
}
