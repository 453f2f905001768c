/** What a wall's map draws, and no more: no addresses, descriptions, stations or tenants. */

import type { Controller } from '../../../controller/controller.ts';
import type { Clock } from '../../../runtime/clock.ts';
import { BARE_SWITCH } from '../contract/bare-switch.ts';
import type { Collection, Items } from '../contract/events.ts';
import type { Domain, Link, Switch } from '../contract/network.ts';
import { type Encoded, encoded, type Sources } from '../event-stream.ts';
import { rested } from '../rested.ts';
import { VIEWS } from '../views/collections.ts';

function drawnSwitch({ dpid, name, domain, subdomain, location, avoid, state, since }: Switch): Switch {
  return { dpid, name, domain, subdomain, location, avoid, state, since, ...BARE_SWITCH };
}

/** A line's width needs no more, and most readings then change nothing. */
const roughly = (rate: number): number => Number(rate.toPrecision(2));

function drawnLink(link: Link): Link {
  return { ...link, bitRateAToB: roughly(link.bitRateAToB), bitRateBToA: roughly(link.bitRateBToA) };
}

function drawnDomain({ name, switches, core, subdomains }: Domain): Domain {
  const parts = subdomains.map(({ name, switches, split }) => ({ name, switches, split, gateways: [] }));
  return { name, switches, core, subdomains: parts, createdAt: 0, changedAt: 0 };
}

export interface Drawn<Item> {
  readonly items: readonly Item[];
  readonly json: Encoded;
}

/** Read once for all walls. */
export class WallMap {
  readonly switches: () => Drawn<Switch>;
  readonly links: () => Drawn<Link>;
  readonly domains: () => Drawn<Domain>;

  constructor(
    controller: Controller,
    private readonly clock: Clock,
  ) {
    const reading = <C extends Collection>(name: C, draw: (item: Items[C]) => Items[C]): (() => Drawn<Items[C]>) =>
      rested(
        clock,
        () => VIEWS[name].dependsOn(controller),
        () => {
          const items = VIEWS[name].list(controller);
          return { items, json: encoded(name, items.map(draw)) };
        },
        () => VIEWS[name].urgent?.(controller),
      );
    this.switches = reading('switches', drawnSwitch);
    this.links = reading('links', drawnLink);
    this.domains = reading('domains', drawnDomain);
  }

  /** Of these domains; without them, of the whole network. */
  sources(domains?: readonly string[]): Sources {
    const { switches, links } = this;
    if (!domains)
      return { switches: () => switches().json, links: () => links().json, domains: () => this.domains().json };
    const inside = (): Set<string> =>
      new Set(switches().items.flatMap(({ dpid, domain }) => (domain && domains.includes(domain) ? dpid : [])));
    const linksInside = (): string[] => {
      const dpids = inside();
      return links().items.flatMap(({ id, a, b }) => (dpids.has(a.dpid) && dpids.has(b.dpid) ? id : []));
    };
    return {
      switches: this.part(switches, inside),
      links: this.part(links, linksInside),
      domains: this.part(this.domains, () => domains),
    };
  }

  private part(whole: () => Drawn<unknown>, keys: () => Iterable<string>): () => Encoded {
    const read = (): Encoded => {
      const { json } = whole();
      return new Map(
        [...keys()].flatMap((key) => {
          const item = json.get(key);
          return item ? [[key, item]] : [];
        }),
      );
    };
    return rested(this.clock, () => [whole(), this.switches()], read);
  }
}
