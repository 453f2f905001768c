/** Resolves VTNs, and makes the rules that are theirs alone. */
import { claimsOf } from '../config/claims.ts';
import { JobError } from '../config/errors.ts';
import { Config } from '../config/tree.ts';
import { Budget } from './budget.ts';
import { fingerprint } from './fingerprint.ts';
import type { Memory } from './network.ts';
import type { Problem } from './policy/clause.ts';
import type { Policy } from './policy/resolve.ts';
import { freeUnheld, Holding, openPools, type Pools } from './pools.ts';
import { type Interests, interestsOf } from './reach.ts';
import type { RuleBook } from './rulebook.ts';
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
  readonly interests: Interests;
  readonly claims: readonly string[];
  readonly numbers: Holding;
  /** The rule book's units for its policy. */
  readonly units: Set<string>;
}

export interface Outcome {
  /** The tenants that are not as they were, policy apart. */
  readonly reshaped: { readonly old?: Tenant; readonly current: Tenant }[];
  readonly newProblems: Problem[];
}

export class TenantCompiler {
  readonly compiled: Map<string, Compiled>;
  readonly numbered: Map<number, Tenant>;
  private readonly claims: Set<string>;
  private readonly pools: Pools;
  /** What has been replaced since `settle`. */
  private replaced: Compiled[] = [];

  constructor(
    memory: Memory,
    private readonly rules: RuleBook,
    original?: TenantCompiler,
  ) {
    this.compiled = new Map(original?.compiled);
    this.numbered = new Map(original?.numbered);
    this.claims = new Set(original?.claims);
    this.pools = openPools(memory, original?.pools);
  }

  /** Resolves all first and compiles after, so that one that cannot be resolved leaves the rules as they were. */
  compile(world: Omit<Surroundings, 'claims'>, vtns: ReadonlySet<string>, forJob: boolean): Outcome {
    const budget = new Budget(world.limits, this.compiled, forJob);
    const claims = new Map(
      Array.from(vtns, (vtn) => [vtn, Array.from(claimsOf(world.config, vtn), ([claim]) => claim)]),
    );
    for (const vtn of vtns) for (const claim of this.compiled.get(vtn)?.claims ?? []) this.claims.delete(claim);
    for (const claim of [...claims.values()].flat()) this.claims.add(claim);
    const resolved = Array.from(claims, ([vtn, own]) =>
      this.resolve({ ...world, claims: this.claims }, vtn, own, budget),
    );

    const outcome: Outcome = { reshaped: [], newProblems: [] };
    for (const current of resolved) {
      const { tenant, policy } = current;
      const old = this.compiled.get(tenant.name);
      if (world.config.get('', `vtn:${tenant.name}`)) this.compiled.set(tenant.name, current);
      else this.compiled.delete(tenant.name);
      if (old) this.replaced.push(old);
      if (old?.tenant !== tenant) {
        this.compileShape(old?.tenant, tenant);
        outcome.reshaped.push({ old: old?.tenant, current: tenant });
      }
      this.compilePolicy(old, current);
      const known = new Set(old?.policy.problems.map(({ path, reason }) => path + reason));
      outcome.newProblems.push(...policy.problems.filter(({ path, reason }) => !known.has(path + reason)));
    }
    return outcome;
  }

  /** Frees the numbers that are not held any more, and gives the paths of the vBridges that may have lost ports. */
  settle(): Set<string> {
    const bridges = new Set<string>();
    for (const { tenant, numbers } of this.replaced.splice(0)) {
      const current = this.compiled.get(tenant.name);
      numbers.release(current?.numbers);
      if (current?.tenant !== tenant) for (const path of tenant.bridges.keys()) bridges.add(path);
    }
    return bridges;
  }

  /** For others than VTNs. */
  takeMeter(name: string): number {
    return this.pools.meter.of(name);
  }

  releaseMeters(prefix: string): void {
    for (const name of this.pools.meter.names()) if (name.startsWith(prefix)) this.pools.meter.release(name);
  }

  /** At a start: a job that a crash cut short may have taken numbers. */
  freeUnheld(): void {
    freeUnheld(
      this.pools,
      Array.from(this.compiled.values(), ({ numbers }) => numbers),
    );
  }

  /** A tenant that is as it was stays the same object. */
  private resolve(around: Surroundings, vtn: string, claims: readonly string[], budget: Budget): Compiled {
    const { numbers, ...wanted } = this.resolveOrShut(around, vtn);
    const { tenant, policy } = budget.admit(wanted);
    const [old, seen] = [this.compiled.get(vtn), fingerprint(tenant)];
    const own = interestsOf(around.config, vtn);
    // Any change may make room for one that is shut.
    const interests = policy.shut ? { ...own, everything: true } : own;
    return {
      tenant: old?.fingerprint === seen ? old.tenant : tenant,
      policy,
      fingerprint: seen,
      interests: yieldsAPort(around, vtn) ? { ...interests, everything: true } : interests,
      claims,
      numbers,
      units: new Set(),
    };
  }

  /** A VTN for which the numbers run out gets no rules, and a problem; the others go on. */
  private resolveOrShut(around: Surroundings, vtn: string): Pick<Compiled, 'tenant' | 'policy' | 'numbers'> {
    const numbers = new Holding(this.pools);
    try {
      return { ...resolveTenant(around, vtn, numbers), numbers };
    } catch (error) {
      if (!(error instanceof JobError)) throw error;
      numbers.release(this.compiled.get(vtn)?.numbers);
      const none = new Holding(this.pools);
      const { tenant, policy } = resolveTenant({ ...around, config: new Config() }, vtn, none);
      const problems = [{ path: `vtn:${vtn}`, reason: error.message }];
      return { tenant, policy: { ...policy, problems }, numbers: none };
    }
  }

  private compileShape(old: Tenant | undefined, tenant: Tenant): void {
    this.numbered.delete(old?.number ?? 0);
    if (tenant.number) this.numbered.set(tenant.number, tenant);
    const bridges = [...tenant.bridges.values()].flatMap((bridge) => [
      ...bridgeRules(tenant, bridge),
      ...floodRules(tenant, bridge),
    ]);
    this.rules.set(`tenant ${tenant.name}`, bridges.concat(routerRules(tenant), policyFrameRules(tenant)));
  }

  private compilePolicy(old: Compiled | undefined, { tenant, policy, units }: Compiled): void {
    const { rules } = this;
    for (const [unit, input, compile] of policyUnits(tenant, policy)) {
      units.add(unit);
      rules.setFrom(unit, input, compile);
    }
    for (const unit of old?.units ?? []) if (!units.has(unit)) rules.set(unit, []);
  }
}
