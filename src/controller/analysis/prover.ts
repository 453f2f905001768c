/** Proves guards in one world: the one that is, or one that a job or a failure would bring. */
import { endOf, type Guard } from '../../config/guards.ts';
import type { Dpid } from '../../openflow/model.ts';
import { arrivalsTo, Effort, Grounds, Space, TooHard } from '../../pipeline/proof/index.ts';
import type { Steps } from '../../runtime/steps.ts';
import { type Future, foresee, type Supposition } from './future.ts';
import { End, Unresolved } from './guard-ends.ts';
import type { GuardedStations } from './guarded-stations.ts';
import { type Escapes, escapesFrom, type Source } from './isolation-proof.ts';
import { proveNever } from './never-proof.ts';
import type { Proof } from './proofs.ts';
import { proveReach, type Question } from './reach-proof.ts';
import { undecided, type Verdict, worseOf } from './verdict.ts';
import { provePassing } from './waypoint-proof.ts';
import { linkName, pluggedIn, type World, type WorldParts } from './world.ts';

/** For one guard, or for one tenant's part in isolation. It is about two seconds of work. */
const GUARD_EFFORT = 400_000;
/** In a network with more links, a guard that must survive a failure is tried for those on its ways. */
const FEW_LINKS = 64;

const TOO_HARD = 'its ends have too many hosts, or its rules too many cases, for Weft to try them all in time';

export class Prover {
  private readonly futures = new Map<string, Future>();

  /** `known` is what `supposed` comes to. */
  constructor(
    private readonly parts: WorldParts & { readonly stations: GuardedStations },
    private readonly present: World,
    private readonly supposed: Supposition = {},
    known?: Future,
  ) {
    if (known) this.futures.set(keyOf({}), known);
  }

  /** For any guard but one of isolation. */
  *guard(guard: Guard): Steps<Proof<Verdict>> {
    const grounds = new Grounds();
    const basis = {
      grounds,
      tenants: [guard.vtn, guard.to_vtn ?? guard.vtn],
      needsTerrain: guard.expect === 'survives',
    };
    try {
      return { ...basis, result: yield* this.verdictOn(guard, new Space(new Effort(GUARD_EFFORT)), grounds) };
    } catch (error) {
      if (!(error instanceof Unresolved || error instanceof TooHard)) throw error;
      for (const end of [guard.from, guard.to].map(endOf)) if ('dpid' in end) grounds.cameTo(end.dpid);
      return { ...basis, result: undecided(error instanceof TooHard ? TOO_HARD : error.message) };
    }
  }

  *source(source: Source): Steps<Proof<Escapes>> {
    const { world } = yield* this.futureWith({});
    const basis = { grounds: new Grounds(), tenants: 'vtn' in source ? [source.vtn] : [] };
    const walker = {
      world: pluggedIn(world),
      space: new Space(new Effort(GUARD_EFFORT)),
      options: { grounds: basis.grounds },
    };
    try {
      return { ...basis, result: yield* escapesFrom(walker, source) };
    } catch (error) {
      if (!(error instanceof TooHard)) throw error;
      const whose = 'vtn' in source ? source.vtn : world.switchName(source.dpid);
      const doubts = new Map<Dpid, Verdict>([
        ['', undecided(`${whose} has too many ports, or rules with too many cases, for Weft to try them all in time`)],
      ]);
      return { ...basis, result: { leaks: new Map(), doubts } };
    }
  }

  private *verdictOn(guard: Guard, space: Space, grounds: Grounds): Steps<Verdict> {
    const question = yield* this.questionOf(guard, space, grounds);
    if (guard.expect === 'never') return yield* proveNever(question);
    if (guard.expect === 'passes') return yield* provePassing(question, question.end(guard.vtn, guard.via));
    if (guard.expect !== 'survives') return yield* proveReach(question);
    const { network } = this.parts;
    const { world } = question;
    const used = new Set<string>();
    let verdict = yield* proveReach(question, ({ arrivals }) => {
      for (const end of arrivals.flatMap(({ arrival }) => arrivalsTo(arrival))) used.add(network.linkAt(end)?.id ?? '');
    });
    const others = network.links.size <= FEW_LINKS ? network.links.keys() : [];
    for (const link of [...new Set([...used, ...others])].flatMap((id) => network.links.get(id) ?? [])) {
      if (verdict.state === 'broken') break;
      if (typeof world.peer(link.a) !== 'object') continue;
      const next = yield* proveReach(yield* this.questionOf(guard, space, grounds, link.id));
      const failure = `if the link ${linkName(world, link)} failed`;
      verdict = worseOf(verdict, next.reason ? { ...next, reason: `${failure}, ${next.reason}` } : next);
    }
    return verdict;
  }

  private *questionOf(
    guard: Guard,
    space: Space,
    grounds: Grounds,
    failedLink?: string,
  ): Steps<Question & { end(vtn: string, text?: string): End }> {
    const { network, stations } = this.parts;
    const { vtn, to_vtn = vtn } = guard;
    const isWide = [guard.from, guard.to].some((text) => endOf(text).kind !== 'station');
    const future = yield* this.futureWith({
      silent: stations.silentIn(guard, this.supposed.prepared?.fork),
      crowded: isWide ? [vtn, to_vtn] : [],
      failedLinks: failedLink ? [failedLink] : [],
    });
    const end = (tenant: string, text?: string): End => new End(network, future, space, tenant, text, stations.locate);
    const ends = { from: end(vtn, guard.from), to: end(to_vtn, guard.to) };
    return { world: future.world, space, options: { grounds }, guard, ...ends, end };
  }

  private *futureWith(more: Supposition): Steps<Future> {
    const failedLinks = [...(this.supposed.failedLinks ?? []), ...(more.failedLinks ?? [])];
    const key = keyOf(more);
    const future =
      this.futures.get(key) ?? (yield* foresee(this.parts, this.present, { ...this.supposed, ...more, failedLinks }));
    // Each holds a copy of the compiler.
    if (this.futures.size === 2 * FEW_LINKS) this.futures.clear();
    this.futures.set(key, future);
    yield* future.layOutLarge();
    return future;
  }
}

function keyOf({ silent = [], crowded = [], failedLinks = [] }: Supposition): string {
  return JSON.stringify([silent.map(({ id, addresses }) => [id, addresses]), crowded, failedLinks]);
}
