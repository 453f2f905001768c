/** Finds what a job or a failure would do to the guards. Only those whose proofs it can alter are proved again. */

import { differingKeys } from '../../config/changes.ts';
import type { Guard } from '../../config/guards.ts';
import { pathAfter } from '../../config/origins.ts';
import { guardAfter } from '../../config/renaming.ts';
import { listObjects, type Value } from '../../config/tree.ts';
import type { Steps } from '../../runtime/steps.ts';
import { NO_ALTERATIONS } from '../plan/alterations.ts';
import { type Basis, Changes } from './changes.ts';
import type { Future, Supposition } from './future.ts';
import { GuardReport } from './guard-report.ts';
import { type Findings, type GuardsInForce, isOfIsolation, troublesIn } from './guards-in-force.ts';
import { type Escapes, isolationOf, sourceKey } from './isolation-proof.ts';
import type { Proof } from './proofs.ts';
import { Prover } from './prover.ts';
import type { World } from './world.ts';

export class GuardCheck {
  private readonly prover: Prover;

  private constructor(
    private readonly inForce: GuardsInForce,
    private readonly present: World,
    private readonly supposed: Supposition,
    private readonly future: Future,
    private readonly saved: ReadonlyMap<string, Guard>,
    private readonly before: Findings,
    /** The proofs that the change can alter. */
    private readonly concerned: ReadonlySet<Basis>,
  ) {
    this.prover = new Prover(inForce.parts, present, supposed, future);
  }

  static *of(inForce: GuardsInForce, present: World, supposed: Supposition, future: Future): Steps<GuardCheck> {
    const saved = inForce.all;
    const before = yield* inForce.prove(saved);
    const changes = saved.size > 0 ? Changes.of(present, future) : new Changes();
    const concerned = new Set<Basis>(
      before.isSettled
        ? inForce.parts.proofs.alteredBy(changes).values()
        : [...before.guards.values(), ...before.sources.values()].filter((proof) => changes.canAlter(proof)),
    );
    return new GuardCheck(inForce, present, supposed, future, saved, before, concerned);
  }

  get concernsAny(): boolean {
    return this.concerned.size > 0;
  }

  /** A guard that the same job changes or deletes still counts; one that fails already stops nothing. */
  *run(earlier?: GuardReport): Steps<GuardReport> {
    const { present, future, saved, before, concerned } = this;
    const report = new GuardReport(saved.size, future, earlier);
    const isEdited = this.supposed.plans?.some((plan) =>
      plan.objectChanges().some(({ name }) => name.startsWith('guard:')),
    );
    // A job with changes of hosts can bear on a guard without altering its proof.
    const isOfHosts = earlier !== undefined || future.alterations !== NO_ALTERATIONS;
    if (before.isSettled && !this.concernsAny && !isEdited && !isOfHosts) return report;
    const coming = isEdited ? listObjects(future.config, '', 'guard') : saved;
    const added = isEdited ? [...coming].filter(([name, guard]) => saved.get(name) !== guard) : [];
    const hasIsolation = before.sources.size > 0 || added.some(([, guard]) => isOfIsolation(guard));
    const { after, changed } = yield* this.sourcesAfter(hasIsolation);
    const [wereWrong, areWrong, kept] = [troublesIn(before.sources), troublesIn(after), [...after.values()]];

    let done = 0;
    for (const guards of [saved, added]) {
      for (const [name, guard] of guards) {
        const old = before.guards.get(guard);
        const isKept = old && !concerned.has(old);
        if (isKept && old.result.state !== 'unknown' && !isOfHosts) continue;
        const carried = guards === saved && isEdited ? this.carried(guard) : guard;
        const named = {
          name,
          guard,
          isDropped:
            isEdited === true && differingKeys(this.successorOf(name), carried).some((key) => key !== 'origin'),
        };
        if (isKept) report.add({ ...named, was: old.result, is: old.result, changed: [], kept: [old] });
        else if (isOfIsolation(guard)) {
          const was = guards === saved ? isolationOf(present, guard.vtn, wereWrong) : undefined;
          report.add({ ...named, was, is: isolationOf(future.world, carried.vtn, areWrong), changed, kept });
        } else {
          yield { step: 'checking guards', done: done++, total: concerned.size + added.length };
          const proof = yield* this.prover.guard(carried);
          report.add({
            ...named,
            was: old?.result,
            is: proof.result,
            changed: old ? [old, proof] : [proof],
            kept: [proof],
          });
        }
      }
    }
    return report;
  }

  /** A guard in force, in the words that it has once the job has renamed objects or replaced switches. */
  private carried(guard: Guard): Guard {
    const renamed = guardAfter(this.inForce.parts.config, this.future.config, guard);
    return (this.supposed.plans ?? [])
      .flatMap((plan) => plan.replacements)
      .reduce((one, replacement) => replacement.inAttributes('guard', one, 'guard'), renamed);
  }

  private successorOf(name: string): Value | undefined {
    const { config } = this.future;
    return config.get('', pathAfter(this.inForce.parts.config, config, `guard:${name}`));
  }

  /** `changed` has the proofs that were made again, as they were and as they would be. */
  private *sourcesAfter(areNeeded: boolean): Steps<{ after: Map<string, Proof<Escapes>>; changed: Basis[] }> {
    const [after, changed] = [new Map<string, Proof<Escapes>>(), [] as Basis[]];
    const sources = areNeeded ? this.inForce.sourcesIn(this.future.world) : [];
    for (const [done, source] of sources.entries()) {
      const old = this.before.sources.get(sourceKey(source));
      let proof = old;
      if (!proof || this.concerned.has(proof)) {
        yield { step: 'checking isolation', done, total: sources.length };
        proof = yield* this.prover.source(source);
        changed.push(proof, ...(old ? [old] : []));
      }
      after.set(sourceKey(source), proof);
    }
    return { after, changed };
  }
}
