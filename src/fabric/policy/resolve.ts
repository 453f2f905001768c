/** A VTN's whole policy, as clauses. */
import { originOf } from '../../config/origins.ts';
import { monitorsOf } from '../../config/policy-checks.ts';
import { listObjects, readObject } from '../../config/tree.ts';
import { LEEWAY, type Size, sizeOf } from '../budget.ts';
import { BOUND_TAGS, pooledMeterId } from '../layout.ts';
import { COPY_TABLES } from '../tables.ts';
import type { Surroundings } from '../tenant/attachments.ts';
import { type RedirectTarget, switchesOf, type Tenant } from '../tenant/model.ts';
import { type Clause, inOrder, type Post, type Problem } from './clause.ts';
import type { PolicyContext } from './context.ts';
import { filterClauses } from './filters.ts';
import { type FlowList, readFlowList } from './flow-list.ts';
import { policingClauses } from './policing.ts';
import { redirectProblems } from './redirects.ts';
import { type Enforcement, enforcementOf } from './services.ts';

export interface Policy {
  /** Within one post, in the order in which they are tried. */
  readonly clauses: readonly Clause[];
  readonly classes?: Enforcement['classes'];
  readonly problems: readonly Problem[];
  /** The rules that it and its tenant take; or would, if it were not `shut` for lack of room. */
  readonly size: Size;
  readonly shut?: boolean;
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
  plain: Tenant,
  numbers: PolicyNumbers,
): { tenant: Tenant; policy: Policy } {
  const { config, network, limits } = around;
  const vtn = `vtn:${plain.name}`;
  const enforces = readObject(config, '', 'vtn', plain.name)?.enforce_services;
  const services: Enforcement = enforces ? enforcementOf(plain, around.services()) : { tenant: plain, clauses: [] };
  const { tenant, classes } = services;
  const uses = new Set(enforces ? ['path_map', 'services'] : ['path_map']);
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
    inTrouble: (monitor) => network.troubled.has(originOf(config, monitors.get(monitor) ?? '')),
    redirectTag(attachment) {
      const tag = BOUND_TAGS.value + numbers.redirect(`vtn:${tenant.origin} ${attachment.origin}`) - 1;
      return targets.set(attachment.name, { tag, attachment }) && tag;
    },
    meterId: (name) => pooledMeterId(numbers.meter(name)),
  };
  const filters = filterClauses(context);
  const clauses = [...filters, ...policingClauses(context), ...pathClauses(context, around), ...services.clauses];
  const guards = guardsOf(tenant, clauses);
  const planes = clauses.flatMap(({ effect }) => (effect.kind === 'path' ? effect.plane : []));
  const whole = {
    ...tenant,
    stages: new Set(clauses.map(({ post }) => post.stage)),
    guards,
    targets: [...targets.values()],
    planes: [...new Set([tenant.plane, ...planes])].sort(),
  };
  const size = sizeOf(whole, { clauses, classes });
  // Looking for loops makes the redirects' matches.
  const redirects = size.policy.rules <= LEEWAY * limits.policy ? redirectProblems(filters, tenant.routers) : [];
  const problems = [...context.problems, ...redirects, ...guardProblems(tenant, guards)];
  return { tenant: whole, policy: { clauses, classes, problems, uses, size } };
}

function pathClauses({ config, vtn, tenant, flowList }: PolicyContext, { pathMaps }: Surroundings): Clause[] {
  const post: Post = { place: vtn, stage: 'path', node: '', hops: [0], dpids: tenant.edges };
  const maps = [vtn, ''].flatMap((parent) =>
    Array.from(parent ? listObjects(config, parent, 'path_map') : pathMaps, ([number, map]) => {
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
    const filters = new Map<string, number>();
    for (const { name, members } of guarded)
      for (const dpid of switchesOf(members))
        filters.set(dpid, (filters.get(dpid) ?? 0) + (guards.get(name)?.length ?? 0));
    const crowded = [...filters.keys()].sort().find((dpid) => (filters.get(dpid) ?? 0) > COPY_TABLES.count);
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
