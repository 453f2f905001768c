/** Holds jobs to the guards, and watches the guards between jobs. */
import { JobError } from '../../config/errors.ts';
import { type Guard, statementOf } from '../../config/guards.ts';
import type { Job, Violation } from '../../config/job.ts';
import { type Config, listObjects } from '../../config/tree.ts';
import type { Memory } from '../../fabric/network.ts';
import { formatMac, parseMac } from '../../openflow/addresses.ts';
import { atOnce, each, type Steps } from '../../runtime/steps.ts';
import { type Fault, fault } from '../network/fault.ts';
import { Footprint } from '../plan/footprint.ts';
import type { Plan } from '../plan/plan.ts';
import { type Future, foresee, type Supposition } from './future.ts';
import type { Talker } from './traffic.ts';
import { judge, undecided, type Verdict } from './verdict.ts';
import { presentWorld, type World, type WorldParts } from './world.ts';

export interface GuardStatus extends Verdict {
  readonly name: string;
  readonly guard: Guard;
  /** The IDs of its stations, while they are known. */
  readonly ends: readonly [from: number | undefined, to: number | undefined];
}

export interface GuardReport {
  readonly checked: number;
  /** How many would not hold afterwards, whether or not they do now. */
  failing: number;
  readonly violations: Violation[];
  readonly warnings: string[];
  /** The guards that the change bears on, and the switches that their verdicts rest on, before and after. */
  readonly footprint: Footprint;
}

type StoredTalker = Omit<Talker, 'mac'> & { readonly mac: string };

const GUARDS_PER_TICK = 5;
const GUARD_FIRST = 'The guard counts until this job has landed, so change or delete it first, in a job of its own';

declare module '../../fabric/network.ts' {
  interface FactKinds {
    'guarded station': StoredTalker;
  }
}

export class Guards {
  /** Rises when a guard's status changes. */
  version = 0;
  /** A station is forgotten when it falls silent or its port goes down; its guards go on from where it was last. */
  private readonly lastSeen: Map<string, StoredTalker>;
  private readonly statuses = new Map<string, GuardStatus & { readonly steady: boolean }>();
  private saved = { revision: -1, guards: new Map<string, Guard>() };
  private turn = 0;

  constructor(private readonly parts: WorldParts & { readonly config: Config; readonly facts: Memory }) {
    this.lastSeen = parts.facts.recall('guarded station');
  }

  /** As last checked; a new or changed guard is checked now. */
  current(): GuardStatus[] {
    const guards = [...this.inForce()];
    this.watch(guards.filter(([name, guard]) => this.statuses.get(name)?.guard !== guard));
    return guards.flatMap(([name]) => this.statuses.get(name) ?? []);
  }

  /** Checks a few, in turn. */
  tick(): void {
    const guards = [...this.inForce()];
    if (this.turn >= guards.length) this.turn = 0;
    this.watch(guards.slice(this.turn, this.turn + GUARDS_PER_TICK));
    this.turn += GUARDS_PER_TICK;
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

  /** Throws if the jobs, which are about to land together, would break a guard and do not all override it. */
  enforce(batch: readonly { readonly job: Job; readonly plan: Plan }[], report: GuardReport): void {
    const { violations, warnings, failing } = report;
    const [alone, other] = batch;
    // One job could mend what the next breaks again; and one that is undone could have hidden what another breaks.
    if (other && (failing + warnings.length > 0 || batch.some(({ job }) => job.confirmation)))
      throw new JobError('', 'each job is checked alone', 'guard');
    alone?.plan.warnings.push(...warnings);
    const [first] = violations;
    if (!alone || !first) return;
    alone.job.violations = violations;
    if (alone.job.override) return;
    const others = violations.length > 1 ? ` ${violations.length - 1} more would break too.` : '';
    throw new JobError(`guard:${first.guard}`, `${first.reason}. Trace: ${first.trace.join('; ')}.${others}`, 'guard');
  }

  /** A guard that the same job changes or deletes still counts; one that fails already stops nothing. */
  *check(supposed: Supposition, foreseen?: Future): Steps<GuardReport> {
    const saved = this.inForce();
    const present = presentWorld(this.parts);
    const coming = listObjects(supposed.plans?.at(-1)?.draft ?? this.parts.config, '', 'guard');
    const added = [...coming].filter(([name, guard]) => saved.get(name) !== guard);
    const silent = this.silentEnds([...saved, ...added]);
    const after =
      foreseen && silent.length === 0 ? foreseen : yield* foresee(this.parts, present, { ...supposed, silent });
    const footprint = new Footprint();
    const report: GuardReport = { checked: saved.size, failing: 0, violations: [], warnings: [], footprint };
    const changed = new Set([
      ...(supposed.prepared?.touches ?? []),
      ...(supposed.plans ?? []).flatMap((plan) => [...plan.footprint().writes]),
      ...[...after.altered, ...after.generated.keys()].map((dpid) => `switch:${dpid}`),
    ]);
    let before: World | undefined;
    yield* each('checking guards', saved, ([name, guard]) => {
      const used = new Set(endsOf(guard).map(([vtn]) => `vtn:${vtn}`));
      const { state, reason, trace } = this.verdictOn(guard, noting(after.world, used), after);
      const isConcerned = [...used].some((path) => changed.has(path));
      if (state === 'holds' && !isConcerned) return;
      before ??= this.withSilent(present, silent);
      const old = this.verdictOn(guard, noting(before, used)).state;
      if (isConcerned) for (const path of used) footprint.write(`guard:${name}`).reads.add(path);
      if (state === 'holds') return;
      report.failing++;
      if (old === state && trace.length === 0) report.warnings.push(`guard:${name} was not checked: ${reason}`);
      if (old === 'broken' || old === state) return;
      const words = state === 'broken' ? 'would no longer hold' : 'could no longer be checked';
      const advice = coming.get(name) === guard ? '' : `. ${GUARD_FIRST}`;
      report.violations.push({ guard: name, reason: `'${statementOf(guard)}' ${words}: ${reason}${advice}`, trace });
    });
    yield* each('checking guards', added, ([name, guard]) => {
      const { state, reason } = this.verdictOn(guard, noting(after.world, footprint.reads), after);
      if (state !== 'holds')
        report.warnings.push(
          `guard:${name} ${state === 'broken' ? 'does not hold' : 'cannot be checked yet'}: ${reason}`,
        );
    });
    return report;
  }

  private inForce(): ReadonlyMap<string, Guard> {
    const { config, facts } = this.parts;
    if (this.saved.revision === config.revision) return this.saved.guards;
    const guards = listObjects(config, '', 'guard');
    this.saved = { revision: config.revision, guards };
    for (const [name, { guard }] of this.statuses) if (guards.get(name) !== guard) this.statuses.delete(name);
    const named = new Set([...guards.values()].flatMap((guard) => endsOf(guard).map((end) => end.join(' '))));
    for (const key of this.lastSeen.keys()) {
      if (!named.has(key) && this.lastSeen.delete(key)) facts.remember('guarded station', key, undefined);
    }
    return guards;
  }

  private watch(guards: readonly (readonly [string, Guard])[]): void {
    const { network } = this.parts;
    if (guards.length === 0) return;
    const world = this.withSilent(presentWorld(this.parts), this.silentEnds(guards));
    for (const [name, guard] of guards) {
      let verdict = this.verdictOn(guard, world);
      const unready = verdict.switches
        .flatMap((dpid) => network.switches.get(dpid) ?? [])
        .find(({ synced }) => !synced);
      if (unready?.awaited || unready?.connected)
        verdict = undecided(`${world.switchName(unready.dpid)} has yet to be read`);
      else if (unready && verdict.state === 'holds' && guard.expect === 'reaches')
        verdict = { ...verdict, state: 'unknown', reason: `${world.switchName(unready.dpid)} is away` };
      const [from, to] = endsOf(guard).map(([vtn, address]) => this.find(vtn, address)?.id);
      const old = this.statuses.get(name);
      const status = { ...verdict, name, guard, ends: [from, to] as const, steady: old?.state === verdict.state };
      if (JSON.stringify(old) !== JSON.stringify(status)) this.version++;
      this.statuses.set(name, status);
    }
  }

  private verdictOn(guard: Guard, world: World, future?: Future): Verdict {
    const ends: Talker[] = [];
    for (const [vtn, address] of endsOf(guard)) {
      const station = this.locate(vtn, address);
      if (!station) return undecided(`no station ${address} has been seen in ${vtn}`);
      ends.push(future?.placeOf(station) ?? station);
    }
    const [from, to] = ends;
    if (!from || !to || from.id === to.id) return undecided('both ends are one station');
    return judge(world, guard, from, to);
  }

  private withSilent(present: World, silent: readonly Talker[]): World {
    return silent.length > 0 ? atOnce(foresee(this.parts, present, { silent })).world : present;
  }

  /** Each with all its addresses, since it takes the place of what the compiler knows of that station. */
  private silentEnds(guards: readonly (readonly [string, Guard])[]): Talker[] {
    const silent = new Map<number, Talker>();
    for (const [vtn, address] of guards.flatMap(([, guard]) => endsOf(guard))) {
      const [end, station] = [this.locate(vtn, address), this.find(vtn, address)];
      if (!end || (station && end.addresses.every((one) => station.addresses.includes(one)))) continue;
      const { addresses = [] } = silent.get(end.id) ?? this.parts.network.stations.byId.get(end.id) ?? {};
      silent.set(end.id, { ...end, addresses: [...new Set([...addresses, ...end.addresses])] });
    }
    return [...silent.values()];
  }

  /** An end that is named by an IP address speaks with that one alone; any other with its newest first. */
  private locate(vtn: string, address: string): Talker | undefined {
    const key = `${vtn} ${address}`;
    const last = this.lastSeen.get(key);
    // A station that was forgotten may be back, elsewhere too, and not have used that address again yet.
    const station = this.find(vtn, address) ?? (last && this.find(vtn, formatMac(BigInt(last.mac))));
    if (!station) return last && { ...last, mac: BigInt(last.mac) };
    const { id, mac, dpid, port, vlan } = station;
    const own = station.addresses.length > 0 ? station.addresses.toReversed() : (last?.addresses ?? []);
    const seen = {
      id,
      mac: String(mac),
      dpid,
      port,
      vlan,
      addresses: parseMac(address) === undefined ? [address] : own,
    };
    if (JSON.stringify(seen) !== JSON.stringify(last)) this.parts.facts.remember('guarded station', key, seen);
    this.lastSeen.set(key, seen);
    return { ...seen, mac };
  }

  private find(vtn: string, address: string): Talker | undefined {
    const { network, fabric } = this.parts;
    const mac = parseMac(address);
    for (const bridge of fabric.tenant(vtn)?.bridges.keys() ?? []) {
      const station =
        mac === undefined ? network.stations.withAddress(bridge, address) : network.stations.find(bridge, mac);
      if (station) return station;
    }
    return undefined;
  }
}

/** The same world, which adds to `paths` each switch that a packet comes to. */
function noting(world: World, paths: Set<string>): World {
  return {
    ...world,
    datapath(dpid) {
      paths.add(`switch:${dpid}`);
      return world.datapath(dpid);
    },
  };
}

function endsOf({ vtn, from, to_vtn = vtn, to }: Guard): [vtn: string, address: string][] {
  return [
    [vtn, from],
    [to_vtn, to],
  ];
}
