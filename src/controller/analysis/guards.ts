/** Watches the guards between jobs. */
import { type Guard, needsDelivery, statementOf } from '../../config/guards.ts';
import type { Clock } from '../../runtime/clock.ts';
import { inTurns, type Steps } from '../../runtime/steps.ts';
import { type Fault, fault } from '../network/fault.ts';
import type { Switch } from '../switches/switch.ts';
import { type Findings, type GuardsInForce, troublesIn } from './guards-in-force.ts';
import { isolationOf } from './isolation-proof.ts';
import { undecided, type Verdict } from './verdict.ts';
import { presentWorld, type World } from './world.ts';

export interface GuardStatus extends Verdict {
  readonly name: string;
  readonly guard: Guard;
  /** The IDs of its stations, while they are known. */
  readonly ends: readonly [from: number | undefined, to: number | undefined];
}

/** A new guard is proved as soon as it is asked for, if that takes no more steps than this. */
const STEPS_AT_ONCE = 1500;

export class Guards {
  /** Rises when a guard's status changes. */
  version = 0;
  private readonly statuses = new Map<string, GuardStatus & { readonly steady: boolean }>();
  private isWatching = false;
  /** What the statuses were last made from. */
  private shown?: { readonly findings: Findings; readonly network: number; readonly isSteady: boolean };

  constructor(
    private readonly inForce: GuardsInForce,
    private readonly clock: Clock,
  ) {}

  get areInForce(): boolean {
    return this.inForce.all.size > 0;
  }

  /** As last checked. */
  current(): GuardStatus[] {
    const guards = [...this.inForce.all];
    const isFresh = ([name, guard]: [string, Guard]): boolean => this.statuses.get(name)?.guard !== guard;
    const fresh = new Map(guards.filter(isFresh));
    const steps = fresh.size > 0 ? this.watch(fresh) : undefined;
    for (let left = STEPS_AT_ONCE; steps && !steps.next().done; left--) if (left === 0) steps.return();
    for (const [name, guard] of guards.filter(isFresh)) this.show(name, guard, undecided('it has yet to be proved'));
    return guards.flatMap(([name]) => this.statuses.get(name) ?? []);
  }

  async tick(): Promise<void> {
    if (this.isWatching) return;
    this.isWatching = true;
    try {
      await inTurns(this.clock, this.watch(this.inForce.all));
    } finally {
      this.isWatching = false;
    }
  }

  /** A guard must fail twice in a row, since switches do not all take a change at the same moment. */
  *faults(): Iterable<Fault> {
    for (const { name, guard, state, reason, steady, trace } of this.statuses.values()) {
      if (state === 'holds' || !steady || trace.length === 0 || this.inForce.all.get(name) !== guard) continue;
      const [severity, words] =
        state === 'broken' ? (['critical', 'is broken'] as const) : (['warning', 'cannot be checked'] as const);
      yield fault(severity, 'guard', name, state, `Guard ${name} (${statementOf(guard)}) ${words}: ${reason}`);
    }
  }

  private *watch(guards: ReadonlyMap<string, Guard>): Steps {
    const { inForce, shown } = this;
    const { network } = inForce.parts;
    const findings = yield* inForce.prove(guards);
    if (shown?.findings === findings && shown.network === network.version && shown.isSteady) return;
    const [world, troubles] = [presentWorld(inForce.parts), troublesIn(findings.sources)];
    const unready = [...network.switches.values()].filter(({ synced }) => !synced);
    for (const name of this.statuses.keys()) if (!inForce.all.has(name)) this.statuses.delete(name);
    for (const [name, guard] of guards) {
      if (inForce.all.get(name) !== guard) continue;
      const proof = findings.guards.get(guard);
      const met = unready.filter(({ dpid }) => proof?.grounds.hasSwitch(dpid) ?? true);
      this.show(name, guard, despite(met, world, guard, proof?.result ?? isolationOf(world, guard.vtn, troubles)));
    }
    this.shown = {
      findings,
      network: network.version,
      isSteady: [...this.statuses.values()].every(({ steady }) => steady),
    };
  }

  private show(name: string, guard: Guard, verdict: Verdict): void {
    const { stations } = this.inForce.parts;
    const [from, to] = [stations.find(guard.vtn, guard.from), stations.find(guard.to_vtn ?? guard.vtn, guard.to)];
    const old = this.statuses.get(name);
    const steady = old?.guard === guard && old.state === verdict.state;
    const status = { ...verdict, name, guard, ends: [from?.id, to?.id] as const, steady };
    if (JSON.stringify(old) !== JSON.stringify(status)) this.version++;
    this.statuses.set(name, status);
  }
}

/** What is left of a verdict that rests on switches which are away, or have yet to be read. */
function despite(unready: readonly Switch[], world: World, guard: Guard, verdict: Verdict): Verdict {
  const holds = verdict.state === 'holds';
  const isOnWay = ({ dpid }: Switch): boolean => verdict.switches.includes(dpid);
  const due = unready.find((one) => (one.awaited || one.connected) && (holds || isOnWay(one)));
  if (due) return undecided(`${world.switchName(due.dpid)} has yet to be read`);
  const away = unready.find(isOnWay) ?? unready[0];
  if (!away || !holds) return verdict;
  const reason = `${world.switchName(away.dpid)} is away`;
  if (needsDelivery(guard) && isOnWay(away)) return { ...verdict, state: 'unknown', reason };
  const stale = `${reason}, and its rules are taken as they were last read`;
  return { ...verdict, exception: verdict.exception ? `${verdict.exception}. ${stale}` : stale };
}
