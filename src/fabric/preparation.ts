/** A job's changes, compiled on a fork while the network goes on. Guards judge the fork, and the fabric then adopts it. */
import { originName } from '../config/origins.ts';
import { topLevelName } from '../config/path.ts';
import type { Change } from '../config/tree.ts';
import { each, type Steps } from '../runtime/steps.ts';
import type { Compiler } from './compiler.ts';
import { mergedReach, type Reach } from './reach.ts';
import type { ChangesBySwitch } from './rulebook.ts';
import type { SliceCompiler } from './slices/compiler.ts';

/** What is missed during one round is compiled in the next. A network that never rests must not keep a job for ever. */
const MOST_ROUNDS = 3;

export class Preparation {
  /** The tenants, slices and switches that it changes, by their paths. */
  readonly touches = new Set<string>();
  /** What the fabric has compiled since the fork was made. */
  readonly missed = { jobs: 0, reaches: [] as Reach[], stations: new Map<string, (fork: Compiler) => void>() };

  constructor(
    readonly fork: Compiler,
    readonly changes: readonly Change[],
    readonly reach: Reach,
    /** Config with its changes and those of the jobs that are landing, and the fabric's topology. */
    private readonly now: () => Pick<Compiler, 'config' | 'topology'>,
  ) {
    for (const vtn of fork.tenantsIn(reach)) this.touchTenant(vtn);
    for (const { parent, name, before, after } of changes) {
      if (!(parent || name).startsWith('slice:')) continue;
      this.touches.add(`slice:${topLevelName('slice', { parent, name })}`);
      // Its numbers are kept under its origin.
      if (!parent) this.touches.add(originName(name, before)).add(originName(name, after));
    }
  }

  /** Throws if the changes bring a problem, unless they are an undo. */
  *compile(isUndo = false): Steps<ChangesBySwitch> {
    const vtns = this.fork.tenantsIn(this.reach);
    const { territories } = this.fork.slices;
    this.fork.config = this.now().config;
    yield* this.fork.compile(this.reach, !isUndo);
    for (const vtn of vtns) this.touchTenant(vtn);
    this.touchSlices(territories);
    return yield* this.catchUp(MOST_ROUNDS);
  }

  /** Replays what it has missed, and gives the generated rules that would change. Exact only if it runs at once. */
  *catchUp(rounds = 1): Steps<ChangesBySwitch> {
    const { fork, missed } = this;
    const reach = mergedReach(missed.reaches.splice(0));
    const stations = [...missed.stations.values()];
    missed.stations.clear();
    if (reach) {
      const { config, topology } = this.now();
      fork.config = config;
      // A new tree keeps all it can of the old one, which must be the one that the switches have.
      if (reach.terrain) fork.topology = topology;
      yield* fork.compile(reach);
    }
    yield* each('compiling stations', stations, (replay) => replay(fork));
    const generated = yield* fork.rules.differences();
    if (rounds > 1 && missed.reaches.length + missed.stations.size > 0) return yield* this.catchUp(rounds - 1);
    // Until it has caught up, it differs also where only the fabric has moved on.
    if (missed.reaches.length + missed.stations.size === 0)
      for (const dpid of generated.keys()) this.touches.add(`switch:${dpid}`);
    return generated;
  }

  /** Guests' rules are cut again once it is adopted. */
  private touchSlices(before: SliceCompiler['territories']): void {
    const after = this.fork.slices.territories;
    for (const [dpid, { areas }] of [...before, ...after]) {
      if (before.get(dpid) !== after.get(dpid) || areas.some(({ slice }) => this.touches.has(`slice:${slice}`)))
        this.touches.add(`switch:${dpid}`);
    }
  }

  /** A tenant relies on rules at all its edges, also where they stay as they are. */
  private touchTenant(vtn: string): void {
    this.touches.add(`vtn:${vtn}`);
    for (const dpid of this.fork.tenant(vtn)?.edges ?? []) this.touches.add(`switch:${dpid}`);
  }
}
