/** Every object of the network as an entry of the search box. */

import type { Collection, Items } from '../../api/v1/contract/events.ts';
import type { Endpoint, Tenant } from '../../api/v1/contract/network.ts';
import { outcomeOf } from '../../config/job-state.ts';
import { troublesOf } from '../alarms/StateWithAlarms.tsx';
import type { LiveCollections } from '../live/reducer.ts';
import { healthInWords } from '../tenants/TenantHealth.tsx';
import { plural } from '../ui/format.ts';
import { linkKind, linkStanding, switchStanding } from '../ui/standing.ts';
import { stationName } from '../ui/stationName.ts';
import { urlOf, withQuery } from '../ui/urls.ts';
import type { Entry } from './entry.ts';
import { dataflowTerms, stationTerms, switchTerms } from './search.ts';

function entry(kind: string, title: string, to: string, detail?: string, terms?: Entry['terms']): Entry {
  return { kind, title, detail, terms, target: { to } };
}

const joined = (...parts: (string | undefined)[]): string => parts.filter(Boolean).join(' · ');

const switchName = (dpid: string, live: LiveCollections): string => live.switches.byKey.get(dpid)?.name ?? dpid;
const portName = (at: Endpoint, live: LiveCollections): string =>
  `${switchName(at.dpid, live)} ${at.portName || at.port}`;

function stateOf(live: LiveCollections, type: 'switch' | 'link', id: string, state: string): string {
  const { length } = troublesOf(live.alarms.list, { type, id });
  return state === 'up' && length > 0 ? `up, ${plural(length, 'alarm')}` : state;
}

const PARTS = { vbridges: 'vBridge', vrouters: 'vRouter', vexternals: 'vExternal', vlinks: 'vLink' } as const;

/** A vRouter's interfaces' and a vBridge's own, without their prefix lengths. */
export function addressesOf(part: Tenant[keyof typeof PARTS][number]): string[] {
  const holders = 'routes' in part ? part.interfaces : 'address' in part ? [part] : [];
  return holders.flatMap((holder) =>
    [holder.address?.replace(/\/\d+$/, '') ?? [], 'mac' in holder ? holder.mac : []].flat(),
  );
}

function partsOf(tenant: Tenant): Entry[] {
  return (Object.keys(PARTS) as (keyof typeof PARTS)[]).flatMap((list) =>
    tenant[list].map((part) => {
      const { name, description } = part;
      const to = urlOf.tenant(tenant.name, `${PARTS[list].toLowerCase()}:${name}`);
      return entry(PARTS[list], name, to, joined(tenant.name, description), { addresses: addressesOf(part) });
    }),
  );
}

/** The kinds of config that have no collection of their own, and where each is shown. */
const CONFIG_KINDS: Readonly<Record<string, [title: string, page: string, tab: string]>> = {
  flowlist: ['Flow list', '/policy', 'flow-lists'],
  profile: ['Policing profile', '/policy', 'policing'],
  service: ['Service', '/services', 'services'],
  network: ['Network', '/services', 'networks'],
  group: ['Group', '/services', 'groups'],
  owner: ['Owner', '/services', 'owners'],
  router: ['Router', '/services', 'routers'],
  router6: ['IPv6 router', '/services', 'ipv6-routers'],
};

/** In the order in which equally good matches are offered. */
const ENTRIES: { [C in Collection]?: (item: Items[C], live: LiveCollections) => Entry | Entry[] } = {
  switches: (item, live) =>
    entry(
      'Switch',
      item.name,
      urlOf.switch(item.dpid),
      joined(item.domain, stateOf(live, 'switch', item.dpid, switchStanding(item))),
      switchTerms(item),
    ),
  tenants: (item) => [
    entry('Tenant', item.name, urlOf.tenant(item.name), joined(healthInWords(item.health), item.description)),
    ...partsOf(item),
  ],
  domains: ({ name, description, subdomains }) => [
    entry('Domain', name, urlOf.domain(name), description),
    ...subdomains.map((each) =>
      entry('Subdomain', each.name, withQuery('/domains', { select: `subdomain:${each.name}` }), name),
    ),
  ],
  trunks: ({ name, description }) => entry('Trunk', name, urlOf.trunk(name), description),
  trunkGroups: ({ name, description }) =>
    entry('Trunk group', name, withQuery('/trunks', { select: `trunk_group:${name}` }), description),
  hosts: ({ name, target, hostname, bridges }) => [
    entry('Host', name, urlOf.host(name), joined(hostname, target)),
    ...bridges.map((bridge) => entry('Bridge', bridge.name, urlOf.bridge(name, bridge.name), name)),
  ],
  slices: ({ name, controller }) => entry('Slice', name, urlOf.slice(name), controller),
  guards: ({ name, state }) => entry('Guard', name, urlOf.guard(name), state),
  stations: (item, live) => {
    const detail = joined(item.description, item.vtn, portName(item.at, live));
    const terms = stationTerms(item, live.switches.byKey);
    return entry('Station', stationName(item), urlOf.station(item.id), detail, terms);
  },
  links: (item, live) => {
    const { id, a, b } = item;
    const terms = { text: [linkKind(item)], dpids: [a.dpid, b.dpid] };
    return entry(
      'Link',
      `${portName(a, live)} – ${portName(b, live)}`,
      urlOf.link(id),
      stateOf(live, 'link', id, linkStanding(item)),
      terms,
    );
  },
  dataflows: (item, { stations, switches }) => {
    const ends = [item.from, item.to].map((id) => {
      const end = stations.byKey.get(id);
      return end ? stationName(end) : item.observed ? id : '?';
    });
    const terms = dataflowTerms(item, stations.byKey, switches.byKey);
    return entry('Dataflow', ends.join(' → '), urlOf.dataflow(item.id), joined(item.vtn, item.state), terms);
  },
  alarms: ({ id, message, severity }, live) => {
    const title = message.replace(/\b[\da-f]{16}\b/g, (dpid) => switchName(dpid, live));
    return entry('Alarm', title, urlOf.alarm(id), severity, { text: [message] });
  },
  jobs: (job) => entry('Job', `#${job.id}`, urlOf.job(job.id), joined(outcomeOf(job), job.user, job.crq, job.summary)),
  config: ({ path, value: { description } }) => {
    const [, kind = '', name = ''] = /^(\w+):([^,]*)$/.exec(path) ?? [];
    const place = CONFIG_KINDS[kind];
    if (!place) return [];
    const [title, page, tab] = place;
    return entry(title, name, withQuery(page, { tab, select: path }), description as string | undefined);
  },
};

export function liveEntries(live: LiveCollections): Entry[] {
  const of = <C extends Collection>(collection: C): Entry[] =>
    live[collection].list.flatMap((item) => ENTRIES[collection]?.(item, live) ?? []);
  return (Object.keys(ENTRIES) as Collection[]).flatMap(of);
}

/** The ports that the stream tells of, which are those in use, and the `others` that have been read. */
export function portEntries(live: LiveCollections, others: readonly Endpoint[]): Entry[] {
  const inUse = [...live.links.list.flatMap(({ a, b }) => [a, b]), ...live.stations.list.map(({ at }) => at)];
  const ports = new Map([...others, ...inUse].map((at) => [`${at.dpid}/${at.port}`, at]));
  return [...ports.values()].map((at) =>
    entry('Port', portName(at, live), urlOf.port(at.dpid, at.port), `port ${at.port}`, { dpids: [at.dpid] }),
  );
}

/** The stream carries only recent jobs, but any job can be asked for by its number. */
export function olderJob(live: LiveCollections, query: string): Entry[] {
  const [, id] = /^\s*(?:job\s*#?|#)([1-9]\d*)\s*$/i.exec(query) ?? [];
  const isOlder = id && !live.jobs.byKey.has(id) && live.jobs.list.some((job) => BigInt(job.id) > BigInt(id));
  return isOlder ? [entry('Job', `#${id}`, urlOf.job(id), undefined, { text: [query] })] : [];
}
