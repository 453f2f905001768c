/** What belongs to a view: the whole network, a domain or a tenant. */

import { originOf, pathWithOrigin } from '../../../config/origins.ts';
import type { State } from '../../state.ts';
import type { Job } from '../contract/jobs.ts';
import type { Alarm, Link, Switch } from '../contract/network.ts';
import { type Board, type BoardAlarm, narrowingOf, type WallView } from '../contract/wall.ts';
import type { Census } from './census.ts';
import { wallMessage } from './wording.ts';

/** The same for every wall. */
export interface Facts {
  readonly switches: readonly Switch[];
  readonly links: readonly Link[];
  readonly alarms: readonly Alarm[];
  readonly jobs: readonly Job[];
  readonly census: Census;
}

export interface Scope extends Pick<Facts, 'switches' | 'links' | 'jobs'> {
  readonly alarms: readonly BoardAlarm[];
  readonly footprint?: Board['footprint'];
  rateOf(link: Link): number;
  describe(job: Job): string;
}

/** A view, and for a wall link the origin of what it shows: a link opens that object alone, whatever takes its name. */
export interface Watched {
  readonly view: WallView;
  readonly origin?: string;
}

const NOTHING = '~';

function pathOf(view: WallView): string | undefined {
  const { domain, tenant } = narrowingOf(view);
  return domain ? `domain:${domain}` : tenant && `vtn:${tenant}`;
}

/** `origins` has those of a link's views that were not their names. */
export function watchedByLink(view: WallView, origins: Readonly<Record<WallView, string>> = {}): Watched {
  return { view, origin: origins[view] ?? pathOf(view) };
}

export function originsOf({ config }: State, views: readonly WallView[]): Record<WallView, string> | undefined {
  const origins = views.map((view) => [view, originOf(config, pathOf(view) ?? '')] as const);
  const renamed = origins.filter(([view, origin]) => origin && origin !== pathOf(view));
  return renamed.length > 0 ? Object.fromEntries(renamed) : undefined;
}

/** A wall outlasts a rename of what it shows. */
export function currentView(state: State, { view, origin }: Watched): WallView {
  const path = pathOf(view);
  if (!path || (!origin && viewExists(state, view))) return view;
  return view.replace(/:.*/, `:${pathWithOrigin(state.config, origin ?? path)?.split(':')[1] ?? NOTHING}`);
}

export function viewExists({ config }: State, view: WallView): boolean {
  const path = pathOf(view);
  return !path || config.get('', path) !== undefined;
}

export function scopeOf(state: State, facts: Facts, view: WallView): Scope {
  const { domain, tenant } = narrowingOf(view);
  if (tenant) return tenantScope(state, facts, tenant);
  return wholeScope(state, domain ? withinDomain(state, facts, domain) : facts);
}

function shown({ id, severity, message, since, acknowledged }: Alarm): BoardAlarm {
  return { id, severity, message, since, acknowledged: Boolean(acknowledged) };
}

/** The object that a job's first edit lies under, such as `['vtn', 'red']`. */
function targetOf({ summary }: Job): [type: string, name: string] {
  const [, type = '', name = ''] = /^\S+ (\w+):([^,\s]+)/.exec(summary) ?? [];
  return [type, name];
}

function wholeScope(state: State, facts: Facts): Scope {
  return {
    ...facts,
    alarms: facts.alarms.map((alarm) => shown({ ...alarm, message: wallMessage(state, alarm) })),
    rateOf: (link) => Math.max(link.bitRateAToB, link.bitRateBToA),
    describe: ({ crq, summary }) => crq || summary,
  };
}

function withinDomain({ fabric }: State, facts: Facts, domain: string): Facts {
  const inside = (dpid: string): boolean => fabric.terrain.domainOf.get(dpid) === domain;
  const concerns = (type: string, id: string): boolean => {
    if (type === 'domain') return id === domain;
    if (type === 'tenant' || type === 'vtn') return [...(fabric.tenant(id)?.edges ?? [])].some(inside);
    if (type === 'trunk') return fabric.terrain.trunks.get(id)?.members.some((one) => inside(one.switch)) ?? false;
    // Switches, ports and links have datapath IDs in their own.
    return id.match(/\b[\da-f]{16}\b/g)?.some(inside) ?? false;
  };
  return {
    ...facts,
    switches: facts.switches.filter(({ dpid }) => inside(dpid)),
    links: facts.links.filter(({ a, b }) => inside(a.dpid) && inside(b.dpid)),
    alarms: facts.alarms.filter(({ subject }) => concerns(subject.type, subject.id)),
    jobs: facts.jobs.filter((job) => concerns(...targetOf(job))),
  };
}

/** In words of its own. A link that is down with its switch has no alarm. */
function outages(switches: readonly Switch[], links: readonly Link[]): BoardAlarm[] {
  const present = new Map(switches.filter(({ state }) => state !== 'away').map(({ dpid, name }) => [dpid, name]));
  const away = switches
    .filter(({ dpid }) => !present.has(dpid))
    .map(
      ({ dpid, name, since }) =>
        ({ id: dpid, severity: 'critical', message: `Switch ${name} is away`, since }) as const,
    );
  const down = links
    .filter(({ state, a, b }) => state === 'down' && present.has(a.dpid) && present.has(b.dpid))
    .map(({ id, a, b, since }) => {
      const message = `The link between ${present.get(a.dpid)} and ${present.get(b.dpid)} is down`;
      return { id, severity: 'warning', message, since } as const;
    });
  return [...away, ...down].map((alarm) => ({ ...alarm, acknowledged: false }));
}

/** Also those that are folded under the alarm of something shared, unless that is a switch which the wall shows. */
function faultsOf({ alarms }: State, facts: Facts, tenant: string, dpids: ReadonlySet<string>): BoardAlarm[] {
  return (alarms.tenantFaults().get(tenant) ?? []).flatMap(({ id, severity, message, alarm }) => {
    const cause = facts.alarms.find((one) => one.id === alarm);
    if (!cause) return [];
    const { type, id: dpid, port } = cause.subject;
    return type === 'switch' && port === undefined && dpids.has(dpid) ? [] : shown({ ...cause, id, severity, message });
  });
}

/** Free text about shared things may name other tenants: no job's description, and no alarm of a switch, gets here. */
function tenantScope(state: State, facts: Facts, tenant: string): Scope {
  const { fabric } = state;
  const dpids = new Set<string>(fabric.tenant(tenant)?.edges);
  /** By link, then by the switch that receives. */
  const rates = new Map<string, Map<string, number>>();
  for (const { from, to, plane, traffic } of facts.census.dataflows.get(tenant) ?? []) {
    for (const exit of fabric.topology.path(from.dpid, to.dpid, plane) ?? []) {
      const ways = rates.get(exit.link) ?? new Map<string, number>();
      rates.set(exit.link, ways.set(exit.to.dpid, (ways.get(exit.to.dpid) ?? 0) + traffic.bitRate));
      dpids.add(exit.to.dpid);
    }
  }
  const switches = facts.switches.filter(({ dpid }) => dpids.has(dpid));
  const links = facts.links.filter(
    ({ id, a, b, state }) => rates.has(id) || (state === 'down' && dpids.has(a.dpid) && dpids.has(b.dpid)),
  );
  return {
    switches,
    links,
    alarms: [...outages(switches, links), ...faultsOf(state, facts, tenant, dpids)],
    jobs: facts.jobs.filter((job) => targetOf(job).join(':') === `vtn:${tenant}`),
    footprint: { switches: switches.map(({ dpid }) => dpid), links: links.map(({ id }) => id) },
    rateOf: ({ id }) => Math.max(0, ...(rates.get(id)?.values() ?? [])),
    describe: ({ summary }) => summary,
  };
}
