/** Resolves VTNs, and makes the rules that are theirs alone. */
import { claimsOf } from '../config/claims.ts';
import { JobError } from '../config/errors.ts';
import { originOf } from '../config/origins.ts';
import { Config, readObject } from '../config/tree.ts';
import { each, eachInSteps, type Steps } from '../runtime/steps.ts';
import { Budget } from './budget.ts';
import { fingerprint } from './fingerprint.ts';
import type { Problem } from './policy/clause.ts';
import type { Policy } from './policy/resolve.ts';
import { freeUnheld, Holding, type Pools } from './pools.ts';
import { type Interests, interestsOf } from './reach.ts';
import type { Placement, RuleBook } from './rulebook.ts';
import { bridgeRules } from './rules/bridge-rules.ts';
import { floodRules } from './rules/flood-rules.ts';
import { policyFrameRules } from './rules/policy-rules.ts';
import { policyUnits } from './rules/policy-units.ts';
import { routerRules } from './rules/router-rules.ts';
import { type Surroundings, yieldsAPort } from './tenant/attachments.ts';
import type { Tenant } from './tenant/model.ts';
import { resolveTenant } from './tenant/resolve.ts';

/** A VTN as it was last compiled. */
export interface Compiled {
  readonly tenant: Tenant;
  readonly policy: Policy;
  readonly fingerprint: string;
  /** Its policy's problems, in words that no rename changes. */
  readonly troubles: readonly string[];
  readonly interests: Interests;
  readonly claims: readonly string[];
  readonly numbers: Holding;
  /** The rule book's units for its policy. */
  readonly units: Set<string>;
}

/** The tenants that are not as they were, policy apart. */
export type Reshaped = { readonly old?: Tenant; readonly current: Tenant }[];

const PATH = /\b(vtn|profile):[^\s,]+(,[^\s,]+)*/g;

export function refuseAny([problem]: readonly Problem[]): void {
  if (problem) throw new JobError(problem.path, problem.reason, 'refused');
}

export class TenantCompiler {
  readonly compiled: Map<string, Compiled>;
  readonly numbered: Map<number, Tenant>;
  private readonly claims: Set<string>;
  /** What has been replaced since `settle`. */
  private replaced: Compiled[] = [];

  constructor(
    private readonly pools: Pools,
    private readonly rules: RuleBook,
    original?: TenantCompiler,
  ) {
    this.compiled = new Map(original?.compiled);
    this.numbered = new Map(original?.numbered);
    this.claims = new Set(original?.claims);
  }

  /** Resolves all first and builds after, so that a job which brings a problem is refused before anything is built. */
  *compile(world: Omit<Surroundings, 'claims'>, vtns: ReadonlySet<string>, forJob: boolean): Steps<Reshaped> {
    const claims = new Map<string, string[]>();
    yield* each('reading tenants', vtns, (vtn) => {
      claims.set(
        vtn,
        Array.from(claimsOf(world.config, vtn), ([claim]) => claim),
      );
      for (const claim of this.compiled.get(vtn)?.claims ?? []) this.claims.delete(claim);
    });
    for (const claim of [...claims.values()].flat()) this.claims.add(claim);
    const [around, budget] = [{ ...world, claims: this.claims }, new Budget(world.limits, this.compiled, forJob)];
    const resolved: (readonly [Compiled | undefined, Compiled])[] = [];
    const reshaped: Reshaped = [];
    const problems: Problem[] = [];
    // Those that go come first, so that a renamed one is not counted twice.
    const exists = (vtn: string): number => Number(world.config.get('', `vtn:${vtn}`) !== undefined);
    const before = this.byOrigin();
    yield* each(
      'resolving tenants',
      [...claims].sort(([a], [b]) => exists(a) - exists(b)),
      ([vtn, own]) => {
        const [old, current] = [this.compiled.get(vtn), this.resolve(around, vtn, own, budget, before)];
        if (exists(vtn)) this.compiled.set(vtn, current);
        else this.compiled.delete(vtn);
        if (old) this.replaced.push(old);
        if (old?.tenant !== current.tenant) reshaped.push({ old: old?.tenant, current: current.tenant });
        const known = new Set(before.get(current.tenant.origin)?.troubles);
        problems.push(...current.policy.problems.filter((_, index) => !known.has(current.troubles[index] ?? '')));
        resolved.push([old, current]);
      },
    );
    if (forJob) refuseAny(problems);
    yield* eachInSteps('compiling tenants', resolved, ([old, current]) => this.build(old, current));
    return reshaped;
  }

  /** Takes over what another has compiled and this one does not use, so that `settle` frees its numbers. */
  retire(other: TenantCompiler): void {
    const unused = [...other.compiled].flatMap(([name, one]) => (this.compiled.get(name) === one ? [] : one));
    this.replaced = this.replaced.concat(other.replaced, unused);
  }

  /** Frees the numbers that are not held any more, and gives the origins of the vBridges that may have lost ports. */
  settle(mustWait: (vtn: string) => boolean): Set<string> {
    const bridges = new Set<string>();
    const inForce = this.replaced.length > 0 ? this.byOrigin() : undefined;
    this.replaced = this.replaced.filter(({ tenant, numbers }) => {
      const current = inForce?.get(tenant.origin);
      if (mustWait(tenant.name) || (current && mustWait(current.tenant.name))) return true;
      numbers.release(current?.numbers);
      if (current?.tenant !== tenant) for (const { origin } of tenant.bridges.values()) bridges.add(origin);
      return false;
    });
    return bridges;
  }

  /** At a start: a job that a crash cut short may have taken numbers. */
  freeUnheld(): void {
    freeUnheld(
      this.pools,
      Array.from(this.compiled.values(), ({ numbers }) => numbers),
    );
  }

  private byOrigin(): Map<string, Compiled> {
    return new Map(Array.from(this.compiled.values(), (one) => [one.tenant.origin, one]));
  }

  /** A tenant that is as it was stays the same object. */
  private resolve(
    around: Surroundings,
    vtn: string,
    claims: readonly string[],
    budget: Budget,
    before: ReadonlyMap<string, Compiled>,
  ): Compiled {
    const { numbers, ...wanted } = this.resolveOrShut(around, vtn, before);
    const { tenant, policy } = budget.admit(wanted);
    const [old, seen] = [this.compiled.get(vtn), fingerprint(tenant)];
    const own = interestsOf(around.config, vtn);
    // Any change may make room for one that is shut.
    const interests = policy.shut ? { ...own, everything: true } : own;
    return {
      tenant: old?.fingerprint === seen ? old.tenant : tenant,
      policy,
      fingerprint: seen,
      troubles: policy.problems.map(({ path, reason }) =>
        `${path} ${reason}`.replace(PATH, (one) => originOf(around.config, one)),
      ),
      interests: yieldsAPort(around, vtn) ? { ...interests, everything: true } : interests,
      claims,
      numbers,
      units: new Set(),
    };
  }

  /** A VTN for which the numbers run out gets no rules, and a problem; the others go on. */
  private resolveOrShut(
    around: Surroundings,
    vtn: string,
    before: ReadonlyMap<string, Compiled>,
  ): Pick<Compiled, 'tenant' | 'policy' | 'numbers'> {
    const numbers = new Holding(this.pools);
    try {
      return { ...resolveTenant(around, vtn, numbers), numbers };
    } catch (error) {
      if (!(error instanceof JobError)) throw error;
      const { origin = vtn } = readObject(around.config, '', 'vtn', vtn) ?? {};
      numbers.release(before.get(origin)?.numbers);
      const none = new Holding(this.pools);
      const { tenant, policy } = resolveTenant({ ...around, config: new Config() }, vtn, none);
      const problems = [{ path: `vtn:${vtn}`, reason: error.message }];
      return { tenant: { ...tenant, origin }, policy: { ...policy, problems }, numbers: none };
    }
  }

  private *compileShape(old: Tenant | undefined, tenant: Tenant): Steps {
    if (old && this.numbered.get(old.number) === old) this.numbered.delete(old.number);
    if (tenant.number) this.numbered.set(tenant.number, tenant);
    const bridges: Placement[][] = [];
    for (const bridge of tenant.bridges.values()) {
      bridges.push(bridgeRules(tenant, bridge), floodRules(tenant, bridge));
      yield;
    }
    this.rules.set(`tenant ${tenant.name}`, bridges.flat().concat(routerRules(tenant), policyFrameRules(tenant)));
  }

  private *build(old: Compiled | undefined, { tenant, policy, units }: Compiled): Steps {
    const { rules } = this;
    if (old?.tenant !== tenant) yield* this.compileShape(old?.tenant, tenant);
    yield;
    for (const [unit, input, compile] of policyUnits(tenant, policy)) {
      units.add(unit);
      rules.setFrom(unit, input, compile);
      yield;
    }
    for (const unit of old?.units ?? []) {
      if (!units.has(unit)) rules.set(unit, []);
      yield;
    }
  }
}
