/** Watches the guards between jobs, and finds what a job or a failure would do to them. */
import { type Guard, needsDelivery, statementOf } from '../../config/guards.ts';
import { type Config, listObjects } from '../../config/tree.ts';
import type { Memory } from '../../fabric/network.ts';
import type { Clock } from '../../runtime/clock.ts';
import { inTurns, type Steps } from '../../runtime/steps.ts';
import { type Fault, fault } from '../network/fault.ts';
import { type Basis, Changes } from './changes.ts';
import type { Future, Supposition } from './future.ts';
import { GuardReport } from './guard-report.ts';
import { GuardedStations } from './guarded-stations.ts';
import { type Escapes, isolationOf, type Source, sourceKey } from './isolation-proof.ts';
import type { Proof, Proofs } from './proofs.ts';
import { Prover } from './prover.ts';
import { undecided, type Verdict } from './verdict.ts';
import { presentWorld, type World, type WorldParts } from './world.ts';

export interface GuardStatus extends Verdict {
  readonly name: string;
  readonly guard: Guard;
  /** The IDs of its stations, while they are known. */
  readonly ends: readonly [from: number | undefined, to: number | undefined];
}

interface GuardParts extends WorldParts {
  readonly config: Config;
  readonly facts: Memory;
  readonly clock: Clock;
  readonly proofs: Proofs;
}

/** What is proved of the network as it is. Isolation is proved for each source of frames, and not for each guard. */
interface Findings {
  readonly guards: Map<Guard, Proof<Verdict>>;
  readonly sources: Map<string, Proof<Escapes>>;
}

/** A new guard is proved as soon as it is asked for, if that takes no more steps than this. */
const STEPS_AT_ONCE = 1500;
const UNPROVED = 'it has yet to be proved';

const isOfIsolation = ({ expect }: Guard): boolean => expect === 'isolated';

export class Guards {
  /** Rises when a guard's status changes. */
  version = 0;
  private readonly parts: GuardParts & { readonly stations: GuardedStations };
  private readonly statuses = new Map<string, GuardStatus & { readonly steady: boolean }>();
  private saved = { isStale: true, guards: new Map<string, Guard>(), hasIsolation: false };
  private isWatching = false;
  /** What the statuses were last made from, and whether all were the same then as the time before. */
  private watched = { from: '', isSteady: false };

  constructor(parts: GuardParts) {
    this.parts = { ...parts, stations: new GuardedStations(parts) };
    parts.config.listeners.add((changes) => {
      this.saved.isStale ||= changes.some(({ name }) => name.startsWith('guard:'));
    });
  }

  /** As last checked. */
  current(): GuardStatus[] {
    const guards = [...this.inForce()];
    const fresh = new Map(guards.filter(([name]) => !this.statuses.has(name)));
    const steps = fresh.size > 0 ? this.watch(fresh) : undefined;
    for (let left = STEPS_AT_ONCE; steps && !steps.next().done; left--) if (left === 0) steps.return();
    for (const [name, guard] of fresh) if (!this.statuses.has(name)) this.show(name, guard, undecided(UNPROVED));
    return guards.flatMap(([name]) => this.statuses.get(name) ?? []);
  }

  /** Proves again what has changed. */
  async tick(): Promise<void> {
    const { proofs, network, clock } = this.parts;
    const guards = this.inForce();
    if (this.isWatching || guards.size === 0) return;
    proofs.refresh();
    const from = `${proofs.version} ${network.version} ${this.version}`;
    if (from === this.watched.from && this.watched.isSteady) return;
    this.isWatching = true;
    try {
      await inTurns(clock, this.watch(guards));
    } finally {
      this.isWatching = false;
    }
    const isProved = [...guards.values()].every((guard) => isOfIsolation(guard) || proofs.get(guard));
    const isSurveyed = this.sourcesIn(presentWorld(this.parts)).every((source) => proofs.get(sourceKey(source)));
    this.watched = {
      from,
      isSteady: isProved && isSurveyed && [...this.statuses.values()].every(({ steady }) => steady),
    };
  }

  /** A guard must fail twice in a row, since switches do not all take a change at the same moment. */
  *faults(): Iterable<Fault> {
    for (const { name, guard, state, reason, steady, trace } of this.statuses.values()) {
      if (state === 'holds' || !steady || trace.length === 0) continue;
      const [severity, words] =
        state === 'broken' ? (['critical', 'is broken'] as const) : (['warning', 'cannot be checked'] as const);
      yield fault(severity, 'guard', name, state, `Guard ${name} (${statementOf(guard)}) ${words}: ${reason}`);
    }
  }

  get areInForce(): boolean {
    return this.inForce().size > 0;
  }

  /** Whether a future differs in anything that a guard's proof rests on. */
  *concern(present: World, future: Future): Steps<boolean> {
    if (!this.areInForce) return false;
    const { guards, sources } = yield* this.prove(this.inForce());
    const changes = Changes.of(present, future);
    return [...guards.values(), ...sources.values()].some((proof) => changes.canAlter(proof));
  }

  /** A guard that the same job changes or deletes still counts; one that fails already stops nothing. */
  *check(present: World, supposed: Supposition, future: Future, earlier?: GuardReport): Steps<GuardReport> {
    const saved = this.inForce();
    const isEdited = supposed.plans?.some((plan) => plan.objectChanges().some(({ name }) => name.startsWith('guard:')));
    const coming = isEdited ? listObjects(future.config, '', 'guard') : saved;
    const added = isEdited ? [...coming].filter(([name, guard]) => saved.get(name) !== guard) : [];
    const report = new GuardReport(saved.size, future, earlier);
    if (saved.size + added.length === 0) return report;
    const before = yield* this.prove(saved);
    const changes = Changes.of(present, future);
    const prover = new Prover(this.parts, present, supposed, future);

    const needsSources = this.saved.hasIsolation || added.some(([, guard]) => isOfIsolation(guard));
    const [after, bases] = [new Map<string, Proof<Escapes>>(), [] as Basis[]];
    for (const source of needsSources ? this.sourcesIn(future.world, true) : []) {
      const old = before.sources.get(sourceKey(source));
      const proof = old && !changes.canAlter(old) ? old : yield* prover.source(source);
      after.set(sourceKey(source), proof);
      if (proof !== old) bases.push(proof, ...(old ? [old] : []));
    }
    const [wereWrong, areWrong] = [troublesIn(before.sources), troublesIn(after)];

    for (const [done, [name, guard]] of [...saved, ...added].entries()) {
      const old = before.guards.get(guard);
      const isNew = done >= saved.size;
      const isDropped = coming.get(name) !== guard;
      if (isOfIsolation(guard)) {
        const was = isNew ? undefined : isolationOf(present, guard.vtn, wereWrong);
        const is = isolationOf(future.world, guard.vtn, areWrong);
        report.add({ name, guard, isDropped, was, is, changed: bases, kept: [...after.values()] });
      } else if (old && !changes.canAlter(old)) {
        report.add({ name, guard, isDropped, was: old.result, is: old.result, changed: [], kept: [old] });
      } else {
        yield { step: 'checking guards', done, total: saved.size + added.length };
        const proof = yield* prover.guard(guard);
        const changed = old ? [old, proof] : [proof];
        report.add({ name, guard, isDropped, was: old?.result, is: proof.result, changed, kept: [proof] });
      }
    }
    return report;
  }

  private inForce(): ReadonlyMap<string, Guard> {
    const { config, stations, proofs } = this.parts;
    if (!this.saved.isStale) return this.saved.guards;
    const guards = listObjects(config, '', 'guard');
    const all = new Set<unknown>(guards.values());
    const hasIsolation = [...guards.values()].some(isOfIsolation);
    this.saved = { isStale: false, guards, hasIsolation };
    for (const [name, { guard }] of this.statuses) if (guards.get(name) !== guard) this.statuses.delete(name);
    stations.keepOnlyFor(guards.values());
    proofs.forget((key) => (typeof key === 'string' ? hasIsolation : all.has(key)));
    this.watched.isSteady = false;
    return guards;
  }

  private sourcesIn({ fabric }: World, isWanted = this.saved.hasIsolation): Source[] {
    if (!isWanted) return [];
    const tenants = Array.from(fabric.policies().keys(), (vtn) => ({ vtn }));
    return [...tenants, ...Array.from(this.parts.network.switches.keys(), (dpid) => ({ dpid }))];
  }

  /** Only what has changed since it was last proved is proved again. */
  private *prove(guards: ReadonlyMap<string, Guard>): Steps<Findings> {
    const { parts } = this;
    const { proofs } = parts;
    proofs.refresh();
    const present = presentWorld(parts);
    const findings: Findings = { guards: new Map(), sources: new Map() };
    const open: [key: unknown, work: (prover: Prover) => Steps<Proof<unknown>>][] = [];
    const into = (key: unknown): Map<unknown, Proof<unknown>> =>
      typeof key === 'string' ? findings.sources : findings.guards;
    const need = (key: unknown, work: (prover: Prover) => Steps<Proof<unknown>>): void => {
      const kept = proofs.get(key);
      if (kept) into(key).set(key, kept);
      else open.push([key, work]);
    };
    let hasIsolation = false;
    for (const guard of guards.values()) {
      if (isOfIsolation(guard)) hasIsolation = true;
      else need(guard, (prover) => prover.guard(guard));
    }
    for (const source of this.sourcesIn(present, hasIsolation))
      need(sourceKey(source), (prover) => prover.source(source));
    if (open.length === 0) return findings;
    return yield* proofs.during(function* (keep) {
      const prover = new Prover(parts, present);
      for (const [done, [key, work]] of open.entries()) {
        yield { step: 'checking guards', done, total: open.length };
        const proof = yield* work(prover);
        into(key).set(key, proof);
        keep(key, proof);
      }
      return findings;
    });
  }

  private *watch(guards: ReadonlyMap<string, Guard>): Steps {
    const findings = yield* this.prove(guards);
    const world = presentWorld(this.parts);
    const troubles = troublesIn(findings.sources);
    const { network } = this.parts;
    const unready = [...network.switches.values()].filter(({ synced }) => !synced);
    for (const [name, guard] of guards) {
      if (this.inForce().get(name) !== guard) continue;
      const proof = findings.guards.get(guard);
      let verdict = proof?.result ?? isolationOf(world, guard.vtn, troubles);
      const met = unready.filter(({ dpid }) => proof?.grounds.hasSwitch(dpid) ?? true);
      const isOnWay = ({ dpid }: { dpid: string }): boolean => verdict.switches.includes(dpid);
      const due = met.find((one) => (one.awaited || one.connected) && (verdict.state === 'holds' || isOnWay(one)));
      const away = met.find(isOnWay) ?? met[0];
      if (due) verdict = undecided(`${world.switchName(due.dpid)} has yet to be read`);
      else if (away && verdict.state === 'holds') {
        const reason = `${world.switchName(away.dpid)} is away`;
        const mustCarry = needsDelivery(guard) && isOnWay(away);
        const exception = [verdict.exception, `${reason}, and its rules are as they were last read`]
          .filter(Boolean)
          .join('. ');
        verdict = mustCarry ? { ...verdict, state: 'unknown', reason } : { ...verdict, exception };
      }
      this.show(name, guard, verdict);
    }
  }

  private show(name: string, guard: Guard, verdict: Verdict): void {
    const { stations } = this.parts;
    const ends = [
      stations.find(guard.vtn, guard.from)?.id,
      stations.find(guard.to_vtn ?? guard.vtn, guard.to)?.id,
    ] as const;
    const old = this.statuses.get(name);
    const status = { ...verdict, name, guard, ends, steady: old?.state === verdict.state };
    if (JSON.stringify(old) !== JSON.stringify(status)) this.version++;
    this.statuses.set(name, status);
  }
}

function troublesIn(sources: Findings['sources']): Map<string, Escapes> {
  const troubles = new Map<string, Escapes>();
  for (const [key, { result }] of sources) if (result.leaks.size + result.doubts.size > 0) troubles.set(key, result);
  return troubles;
}
