/** Whether a guard's traffic gets to its receiver only through a switch or a station, and some of it does go there. */
import type { Dpid } from '../../openflow/model.ts';
import { NONE, type PacketSet } from '../../pipeline/proof/index.ts';
import type { Steps } from '../../runtime/steps.ts';
import type { End } from './guard-ends.ts';
import { Leg } from './leg.ts';
import { proveNever } from './never-proof.ts';
import { about, matchOfGuard, type Pair, pairsOf, type Question } from './reach-proof.ts';
import { familySet, protocolSet } from './traffic-sets.ts';
import { holding, partWords, type Verdict, worseOf } from './verdict.ts';
import { ingressesOf } from './world.ts';

function legOf(question: Question, { from, to, version }: Pair): Steps<Leg> {
  const { space, guard } = question;
  if (!version) return Leg.of(question, from, to, 'ethernet', familySet(space, 'ethernet'));
  return Leg.of(question, from, to, version, protocolSet(space, version, matchOfGuard(guard.traffic ?? 'ip', version)));
}

export function* provePassing(question: Question, via: End): Steps<Verdict> {
  const { named } = via;
  let verdict = named.kind === 'switch' ? undefined : yield* proveNever(question);
  if (verdict?.reason) return { ...verdict, reason: `it can go round: ${verdict.reason}` };
  const exception = verdict?.exception;
  verdict = undefined;
  const pairs = [...pairsOf(question)].flatMap((pair) =>
    ingressesOf(question.world, pair.from).map((from) => ({ ...pair, from })),
  );
  for (const pair of pairs) {
    const bypass = named.kind === 'switch' ? yield* goingRound(question, pair, named.dpid) : undefined;
    verdict = worseOf(verdict, about(question, pair, bypass ?? (yield* goingThrough(question, pair, via))));
    if (verdict.state === 'broken') break;
  }
  return { ...(verdict as Verdict), exception };
}

function* goingRound(question: Question, pair: Pair, via: Dpid): Steps<Verdict | undefined> {
  const { world, space } = question;
  if (pair.from.dpid === via) return undefined;
  const leg = yield* legOf({ ...question, options: { ...question.options, goesTo: (dpid) => dpid !== via } }, pair);
  const sure = space.surely(space.anyOf(leg.arrivals.map(({ set }) => set)));
  const round = space.and(leg.asked, sure === NONE ? leg.possible : sure);
  if (round === NONE) return undefined;
  const account = leg.account(round);
  if (sure === NONE) return { ...account, state: 'unknown' };
  const words = (pair.version && partWords(space, leg.usual(round), leg.asked, pair.version)) ?? 'it';
  return { ...account, state: 'broken', reason: `${words} arrives without passing ${world.switchName(via)}` };
}

/** Weft cannot see into a station, so there it is enough that the traffic leaves by its port. */
function* goingThrough(question: Question, pair: Pair, via: End): Steps<Verdict> {
  const { space } = question;
  const leg = yield* legOf(question, pair);
  const places = via.named.kind === 'switch' ? undefined : via.places();
  const exits = leg.walked.exits.filter((exit) =>
    places?.some(({ dpid, port }) => dpid === exit.dpid && port === exit.port),
  );
  const through: PacketSet = space.possibly(space.anyOf((places ? exits : leg.arrivals).map(({ set }) => set)));
  if (through !== NONE) return holding(leg.account(through));
  const account = leg.account(leg.asked);
  const state = leg.walked.doubts.length > 0 ? 'unknown' : 'broken';
  return {
    ...account,
    state,
    reason: `none of it gets there: ${account.reason ?? 'it goes straight to its receiver'}`,
  };
}
