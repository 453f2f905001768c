/** What a view is of, and what belongs to that of the whole network or of a domain. */

import { originOf, pathWithOrigin } from '../../../config/origins.ts';
import { TENANT_PREFIX } from '../../../controller/ovn/grouping.ts';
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
  /** Its links' rates come from samples. */
  readonly estimated?: boolean;
  rateOf(link: Link): number;
  describe(job: Job): string;
}

/** A view, and for a wall link the origin of what it shows: a link opens that object alone, whatever takes its name. */
export interface Watched {
  readonly view: WallView;
  readonly origin?: string;
}

const NOTHING = '~';

/** None for what is no object of config. */
function pathOf(view: WallView): string | undefined {
  const { domain, tenant } = narrowingOf(view);
  if (domain) return `domain:${domain}`;
  return tenant?.startsWith(TENANT_PREFIX) ? undefined : tenant && `vtn:${tenant}`;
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

export function viewExists({ config, ovn }: State, view: WallView): boolean {
  const [path, { tenant }] = [pathOf(view), narrowingOf(view)];
  return path ? config.get('', path) !== undefined : !tenant || ovn.tenants.has(tenant);
}

export function shown({ id, severity, message, since, acknowledged }: Alarm): BoardAlarm {
  return { id, severity, message, since, acknowledged: Boolean(acknowledged) };
}

/** The object that a job's first edit lies under, such as `['vtn', 'red']`. */
export function targetOf({ summary }: Job): [type: string, name: string] {
  const [, type = '', name = ''] = /^\S+ (\w+):([^,\s]+)/.exec(summary) ?? [];
  return [type, name];
}

export function networkScope(state: State, all: Facts, domain: string | undefined): Scope {
  const facts = domain ? withinDomain(state, all, domain) : all;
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
