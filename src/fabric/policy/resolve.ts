/** A VTN's whole policy, as clauses. */
import { monitorsOf } from '../../config/policy-checks.ts';
import type { ServiceRule } from '../../config/services/permits.ts';
import { listObjects, readObject } from '../../config/tree.ts';
import { formatIpv4 } from '../../openflow/addresses.ts';
import { ETHERTYPE } from '../../packet/index.ts';
import { BOUND_TAGS, pooledMeterId } from '../layout.ts';
import { COPY_TABLES } from '../tables.ts';
import type { Surroundings } from '../tenant/attachments.ts';
import { hopsOf, type RedirectTarget, switchesOf, type Tenant } from '../tenant/model.ts';
import { type Clause, inOrder, type Post, type Problem } from './clause.ts';
import type { PolicyContext } from './context.ts';
import { filterClauses } from './filters.ts';
import { EVERYTHING, type FlowList, readFlowList } from './flow-list.ts';
import { policingClauses } from './policing.ts';
import { redirectProblems } from './redirects.ts';

export interface Policy {
  /** Within one post, in the order in which they are tried. */
  readonly clauses: readonly Clause[];
  readonly problems: readonly Problem[];
  /** The top-level objects that it was read from; `path_map` and `services` stand for all of their kind. */
  readonly uses: ReadonlySet<string>;
}

export interface PolicyNumbers {
  part(name: string): number;
  redirect(name: string): number;
  meter(name: string): number;
}

/** Global path maps come after the VTN's own. */
const GLOBAL_PATH_MAPS = 0x10000;

export function withPolicy(
  around: Surroundings,
  tenant: Tenant,
  numbers: PolicyNumbers,
): { tenant: Tenant; policy: Policy } {
  const { config, network } = around;
  const vtn = `vtn:${tenant.name}`;
  const uses = new Set(['path_map']);
  const lists = new Map<string | undefined, FlowList>();
  const targets = new Map<string, RedirectTarget>();
  const monitors = monitorsOf(config, vtn);
  const context: PolicyContext = {
    config,
    network,
    vtn,
    tenant,
    problems: [],
    part: numbers.part,
    use: (name) => uses.add(name),
    flowList(name) {
      const list = lists.get(name) ?? readFlowList(config, name);
      if (name) uses.add(`flowlist:${name}`);
      return lists.set(name, list) && list;
    },
    inTrouble: (monitor) => network.troubled.has(monitors.get(monitor) ?? ''),
    redirectTag(attachment) {
      const tag = BOUND_TAGS.value + numbers.redirect(`${vtn} ${attachment.name}`) - 1;
      return targets.set(attachment.name, { tag, attachment }) && tag;
    },
    meterId: (name) => pooledMeterId(numbers.meter(name)),
  };
  const filters = filterClauses(context);
  const clauses = [
    ...filters,
    ...policingClauses(context),
    ...pathClauses(context),
    ...serviceClauses(context, around.services),
  ];
  const guards = guardsOf(tenant, clauses);
  const planes = clauses.flatMap(({ effect }) => (effect.kind === 'path' ? effect.plane : []));
  const problems = [...context.problems, ...redirectProblems(filters), ...guardProblems(tenant, guards)];
  const stages = new Set(clauses.map(({ post }) => post.stage));
  return {
    tenant: {
      ...tenant,
      stages,
      guards,
      targets: [...targets.values()],
      planes: [...new Set([tenant.plane, ...planes])].sort(),
    },
    policy: { clauses, problems, uses },
  };
}

function pathClauses({ config, vtn, tenant, flowList }: PolicyContext): Clause[] {
  const post: Post = { place: vtn, stage: 'path', node: '', hops: [0], dpids: tenant.edges };
  const maps = [vtn, ''].flatMap((parent) =>
    Array.from(listObjects(config, parent, 'path_map'), ([number, map]) => {
      const order = Number(number) + (parent ? 0 : GLOBAL_PATH_MAPS);
      return [String(order), { ...map, path: `${parent && `${parent},`}path_map:${number}` }] as const;
    }),
  );
  return inOrder(new Map(maps)).map(({ entry: { path, flowlist, policy = 0, ageout }, priority }) => ({
    post,
    path,
    priority,
    list: flowList(flowlist),
    effect: { kind: 'path', plane: tenant.plane | policy, ageout },
  }));
}

/** Denials first, then permits, then the vRouters' own addresses; all other IPv4 is dropped. */
function serviceClauses({ config, vtn, tenant, use }: PolicyContext, services: () => readonly ServiceRule[]): Clause[] {
  if (!readObject(config, '', 'vtn', tenant.name)?.enforce_services) return [];
  use('services');
  const post: Post = {
    place: vtn,
    stage: 'services',
    node: '',
    hops: tenant.redirectsToRouter ? hopsOf(tenant) : [0],
    dpids: tenant.depth > 0 ? tenant.edges : [],
  };
  const clause = (path: string, priority: number, pass: boolean, matches: ServiceRule['matches']): Clause => ({
    post,
    path,
    priority,
    list: {
      ...EVERYTHING,
      matches: matches.map((match) => ['', match]),
    },
    effect: pass ? { kind: 'pass' } : { kind: 'drop', reason: 'filter' },
  });
  const own = tenant.routers.flatMap(({ interfaces }) =>
    interfaces.map(({ prefix }) => ({ dst: formatIpv4(prefix.address) })),
  );
  return [
    ...services()
      .filter(({ action }) => action === 'deny')
      .map(({ path, matches }) => clause(path, 40, false, matches)),
    ...services()
      .filter(({ action }) => action === 'permit')
      .map(({ path, matches }) => clause(path, 30, true, matches)),
    clause(`${vtn},vrouters`, 20, true, own),
    clause(`${vtn},enforce_services`, 10, false, [{ ethertype: ETHERTYPE.ipv4 }]),
  ];
}

/** The out filters that can keep a broadcast from a port, by vExternal, in the order in which a frame meets them. */
function guardsOf({ attachments }: Tenant, clauses: readonly Clause[]): Map<string, string[]> {
  const guards = new Map<string, string[]>();
  for (const stage of ['bridge_out', 'external_out']) {
    const posts = new Set(
      clauses.filter(({ post, effect }) => post.stage === stage && effect.kind !== 'pass').map(({ post }) => post),
    );
    for (const { link, place } of posts) {
      const name = attachments.find((attachment) => attachment.bridge && attachment.link === link)?.name;
      if (name) guards.set(name, [...(guards.get(name) ?? []), place]);
    }
  }
  return guards;
}

function guardProblems({ bridges }: Tenant, guards: Tenant['guards']): Problem[] {
  return [...bridges.values()].flatMap(({ path, attachments }) => {
    const guarded = attachments.filter(({ name }) => guards.has(name));
    const on = (dpid: string): number =>
      guarded.flatMap(({ name, members }) => (switchesOf(members).includes(dpid) && guards.get(name)) || []).length;
    const crowded = switchesOf(guarded.flatMap(({ members }) => members)).find((dpid) => on(dpid) > COPY_TABLES.count);
    return crowded
      ? [
          {
            path,
            reason: `on switch ${crowded} it can have ${COPY_TABLES.count} out filters that drop or redirect, and no more`,
          },
        ]
      : [];
  });
}
