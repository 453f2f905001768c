/** The guards in config, and what is proved of them in the network as it is. */
import type { Guard } from '../../config/guards.ts';
import { type Config, listObjects } from '../../config/tree.ts';
import type { Steps } from '../../runtime/steps.ts';
import type { GuardedStations } from './guarded-stations.ts';
import { type Escapes, type Source, sourceKey } from './isolation-proof.ts';
import type { Proof, Proofs } from './proofs.ts';
import { Prover } from './prover.ts';
import type { Verdict } from './verdict.ts';
import { presentWorld, type World, type WorldParts } from './world.ts';

export interface ProofParts extends WorldParts {
  readonly config: Config;
  readonly proofs: Proofs;
  readonly stations: GuardedStations;
}

/** Isolation is proved once for each source of frames, and not for each guard. */
export interface Findings {
  readonly guards: ReadonlyMap<Guard, Proof<Verdict>>;
  readonly sources: ReadonlyMap<string, Proof<Escapes>>;
  /** All were kept from before, and none leaves anything undecided. */
  readonly isSettled: boolean;
}

export const isOfIsolation = ({ expect }: Guard): boolean => expect === 'isolated';

/** By their keys, the sources whose frames go where they should not, or where Weft cannot follow. */
export function troublesIn(sources: Findings['sources']): Map<string, Escapes> {
  const troubles = new Map<string, Escapes>();
  for (const [key, { result }] of sources) if (result.leaks.size + result.doubts.size > 0) troubles.set(key, result);
  return troubles;
}

export class GuardsInForce {
  private guards?: ReadonlyMap<string, Guard>;
  /** The last findings that needed no work, and what they were found for. */
  private last?: { readonly guards: unknown; readonly state: string; readonly findings: Findings };

  constructor(readonly parts: ProofParts) {
    parts.config.listeners.add((changes) => {
      if (changes.some(({ name }) => name.startsWith('guard:'))) this.guards = undefined;
    });
  }

  /** The same map until a guard changes. */
  get all(): ReadonlyMap<string, Guard> {
    if (this.guards) return this.guards;
    const { config, stations, proofs } = this.parts;
    this.guards = listObjects(config, '', 'guard');
    const guards = new Set(this.guards.values());
    const hasIsolation = [...guards].some(isOfIsolation);
    stations.keepOnlyFor(guards);
    proofs.forget((key) => (typeof key === 'string' ? hasIsolation : guards.has(key as Guard)));
    return this.guards;
  }

  sourcesIn({ fabric }: World): Source[] {
    const tenants = Array.from(fabric.policies().keys(), (vtn) => ({ vtn }));
    return [...tenants, ...Array.from(this.parts.network.switches.keys(), (dpid) => ({ dpid }))];
  }

  /** Only what has changed since it was last proved is proved again. While nothing has, it gives the same object. */
  *prove(guards = this.all): Steps<Findings> {
    const { parts } = this;
    const { proofs, fabric, network } = parts;
    proofs.refresh();
    const state = `${proofs.version} ${fabric.policies().size} ${network.switches.size}`;
    if (this.last?.guards === guards && this.last.state === state) return this.last.findings;

    const prover = new Prover(parts, presentWorld(parts));
    const findings = { guards: new Map<Guard, Proof<Verdict>>(), sources: new Map<string, Proof<Escapes>>() };
    const open: [key: unknown, work: Steps<Proof<unknown>>, into: Map<unknown, Proof<unknown>>][] = [];
    const need = <K, T>(into: Map<K, Proof<T>>, key: K, work: Steps<Proof<T>>): void => {
      const kept = proofs.get<T>(key);
      if (kept) into.set(key, kept);
      else open.push([key, work, into]);
    };
    const all = [...guards.values()];
    for (const guard of all) if (!isOfIsolation(guard)) need(findings.guards, guard, prover.guard(guard));
    for (const source of all.some(isOfIsolation) ? this.sourcesIn(presentWorld(parts)) : [])
      need(findings.sources, sourceKey(source), prover.source(source));
    if (open.length === 0) {
      const isDecided = [...findings.guards.values()].every(({ result }) => result.state !== 'unknown');
      const isSettled = isDecided && [...findings.sources.values()].every(({ result }) => result.doubts.size === 0);
      this.last = { guards, state, findings: { ...findings, isSettled } };
      return this.last.findings;
    }
    return yield* proofs.during(function* (keep) {
      for (const [done, [key, work, into]] of open.entries()) {
        yield { step: 'checking guards', done, total: open.length };
        const proof = yield* work;
        into.set(key, proof);
        keep(key, proof);
      }
      return { ...findings, isSettled: false };
    });
  }
}
