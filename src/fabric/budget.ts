/** Counts the rules that a tenant would take before any is built, and keeps all tenants within the limits. */
import { type Limits, limitText } from '../runtime/limits.ts';
import type { Clause, Post, Problem } from './policy/clause.ts';
import { countOf } from './policy/flow-list.ts';
import type { Policy } from './policy/resolve.ts';
import { hasOwnSpread } from './rules/flood-rules.ts';
import type { Bridge, Tenant } from './tenant/model.ts';

const KINDS = ['policy', 'forwarding'] as const;
const THINGS = { policy: 'rules of policy', forwarding: 'rules of forwarding' } as const;

type Kind = (typeof KINDS)[number];
export type RuleLimits = Pick<Limits, Kind>;

/** A rule counts once for each switch that holds it. `place` is the config path that takes `most` of them. */
export interface Count {
  readonly rules: number;
  readonly place: string;
  readonly most: number;
}

export type Size = Readonly<Record<Kind, Count>>;

/** What is stored, or grows as ports and switches come, cannot be refused. It may take this many times a limit. */
export const LEEWAY = 2;

/** A port's rules for each kind of destination, with and without a tag, and for strangers. */
export const RULES_PER_PORT = 10;
/** This many ports in a rule that floods take the room of a rule. */
const COPIES_PER_RULE = 4;

interface Resolved {
  readonly tenant: Tenant;
  readonly policy: Policy;
}

type Tenants = ReadonlyMap<string, Resolved>;

/** For one compilation. */
export class Budget {
  private readonly total: Record<Kind, number>;

  constructor(
    private readonly limits: RuleLimits,
    private readonly compiled: Tenants,
    private readonly forJob: boolean,
  ) {
    this.total = totalOf(compiled);
  }

  /** The tenant as it is if there is room for it; else shut, with a problem. One that does not grow always has room. */
  admit(wanted: Resolved): Resolved {
    const old = this.compiled.get(wanted.tenant.name)?.policy;
    const problem = KINDS.map((kind) => this.excess(wanted, old, kind)).find(Boolean);
    const admitted = problem ? shut(wanted, problem) : wanted;
    for (const kind of KINDS) this.total[kind] += rulesOf(admitted.policy, kind) - rulesOf(old, kind);
    return admitted;
  }

  private excess({ tenant, policy }: Resolved, old: Policy | undefined, kind: Kind): Problem | undefined {
    const { rules, place, most } = policy.size[kind];
    const growth = rules - rulesOf(old, kind);
    const [total, limit] = [this.total[kind] + growth, this.limits[kind]];
    const isRefusal = this.forJob && !old?.shut;
    if (growth <= 0 || total <= (isRefusal ? limit : LEEWAY * limit)) return undefined;
    const allowed = limitText(kind, limit, THINGS[kind]);
    // This reason has no count, so that a job that only makes it smaller brings no new problem.
    if (!isRefusal)
      return {
        path: `vtn:${tenant.name}`,
        reason: `it is shut, as it would take Weft beyond twice the limit of ${allowed}`,
      };
    const [own, all] = [most, total].map((count) => count.toLocaleString('en'));
    return {
      path: place,
      reason: `it would take ${own} generated rules, and all VTNs ${all}; the limit is ${allowed}`,
    };
  }
}

/** Whether the tenants have grown, and take more than a limit. */
export function haveOutgrown(limits: RuleLimits, old: Tenants, current: Tenants): boolean {
  const [before, after] = [totalOf(old), totalOf(current)];
  return KINDS.some((kind) => after[kind] > Math.max(limits[kind], before[kind]));
}

function totalOf(tenants: Tenants): Record<Kind, number> {
  const total = { policy: 0, forwarding: 0 };
  for (const { policy } of tenants.values()) for (const kind of KINDS) total[kind] += rulesOf(policy, kind);
  return total;
}

function rulesOf(policy: Policy | undefined, kind: Kind): number {
  return policy && !policy.shut ? policy.size[kind].rules : 0;
}

/** Its ports stay mapped, to no vBridge, so that they let nothing in. */
function shut({ tenant, policy }: Resolved, problem: Problem): Resolved {
  const attachments = tenant.attachments.map((attachment) => ({ ...attachment, bridge: undefined }));
  const nothing = { bridges: new Map(), routers: [], gateways: [], edges: [], targets: [], guards: new Map() };
  return {
    tenant: { ...tenant, ...nothing, attachments },
    policy: { clauses: [], problems: [problem], uses: policy.uses, size: policy.size, shut: true },
  };
}

export function sizeOf(tenant: Tenant, { clauses, classes }: Pick<Policy, 'clauses' | 'classes'>): Size {
  const guarding = new Set([...tenant.guards.values()].flat());
  const policy = clauses.map((clause): Share => [clause.path, clauseSize(clause, guarding.has(clause.post.place))]);
  if (classes) {
    const { post, prefixes } = classes;
    policy.push([`${post.place},enforce_services`, (prefixes.src.length + prefixes.dst.length) * copiesAt(post)]);
  }
  const vtn = `vtn:${tenant.name}`;
  const routers = tenant.routers.map(({ name, routes, interfaces }): Share => {
    const rules = 2 + routes.length + 2 * interfaces.length;
    return [`${vtn},vrouter:${name}`, rules * tenant.depth * tenant.edges.length];
  });
  const bridges = Array.from(tenant.bridges.values(), (bridge): Share => [bridge.path, bridgeSize(tenant, bridge)]);
  return { policy: sumOf(policy), forwarding: sumOf([...routers, ...bridges]) };
}

type Share = readonly [place: string, rules: number];

function sumOf(shares: readonly Share[]): Count {
  const [place, most] = shares.reduce((a, b) => (b[1] > a[1] ? b : a), ['', 0]);
  return { rules: shares.reduce((sum, [, rules]) => sum + rules, 0), place, most };
}

function copiesAt({ hops, dpids }: Post): number {
  return hops.length * dpids.length;
}

/** A filter counts even while no port leads to it, so that it is refused when it is written. */
function clauseSize({ post, path, list, effect }: Clause, guards: boolean): number {
  const { all, untyped } = countOf(list);
  const marksIp = 'marks' in effect && effect.marks?.dscp !== undefined;
  const copies = Math.max(copiesAt(post), Number(path.includes(',entry:')));
  return (all + (marksIp ? 2 * untyped : 0)) * copies + (guards ? 2 * all : 0);
}

function bridgeSize({ depth }: Tenant, bridge: Bridge): number {
  const { attachments, speakers, edges, trunkTags } = bridge;
  const ends = attachments.flatMap((attachment) => attachment.members.map((end) => ({ attachment, end })));
  const ports = new Map<string, number>();
  for (const { end } of ends) ports.set(end.dpid, (ports.get(end.dpid) ?? 0) + 1);
  const spread = (copies = 0): number => 3 + Math.floor(copies / COPIES_PER_RULE);
  let rules = ends.length * RULES_PER_PORT + edges.length * ((depth + 1) * (1 + speakers.length) + 2 * speakers.length);
  for (const copies of ports.values()) rules += (1 + trunkTags.size) * spread(copies);
  for (const { attachment, end } of ends)
    if (hasOwnSpread(bridge, attachment, end)) rules += spread(ports.get(end.dpid));
  return rules;
}
