/** Cuts a tenant's policy into the units that the rule book keeps. Each is small, so that the compiler can pause often. */
import { fingerprint } from '../fingerprint.ts';
import type { Clause } from '../policy/clause.ts';
import { piecesOf, SIDES } from '../policy/flow-list.ts';
import type { Policy } from '../policy/resolve.ts';
import type { Placement } from '../rulebook.ts';
import type { Tenant } from '../tenant/model.ts';
import { backToRouterRules, classRules } from './class-rules.ts';
import { slotClauseRules, slotRules, slotsOf } from './guard-rules.ts';
import { clauseRules } from './policy-rules.ts';

/** `input` is all that its rules are made from. */
export type Unit = readonly [name: string, input: unknown, compile: () => Placement[]];

const RULES_PER_UNIT = 2000;

export function* policyUnits(tenant: Tenant, { clauses, classes }: Policy): Iterable<Unit> {
  const { number, depth, stages, routers } = tenant;
  const around = fingerprint([number, depth, stages, routers.map((router) => [router.name, router.number])]);
  const guarding = new Map([...tenant.guards.values()].flat().map((place): [string, Clause[]] => [place, []]));
  for (const clause of clauses) {
    const { post, path, fault } = clause;
    if (fault || post.dpids.length === 0) continue;
    guarding.get(post.place)?.push(clause);
    for (const [index, piece] of cut(clause, post.hops.length * post.dpids.length))
      yield [`clause ${post.place} ${post.stage} ${path} ${index}`, [around, piece], () => clauseRules(tenant, piece)];
  }
  for (const slot of slotsOf(tenant)) {
    const name = `guard ${slot.bridge.path} ${slot.dpid} ${slot.table}`;
    yield [name, [around, slot], () => slotRules(tenant, slot)];
    for (const clause of guarding.get(slot.place) ?? []) {
      for (const [index, piece] of cut(clause, 1))
        yield [`${name} ${clause.path} ${index}`, [around, slot, piece], () => slotClauseRules(tenant, slot, piece)];
    }
  }
  if (!classes) return;
  const { post, prefixes } = classes;
  const links = routers.map(({ interfaces }) => interfaces.map(({ link }) => link));
  yield [`classes ${post.place}`, [around, post, links], () => backToRouterRules(tenant, post)];
  const step = Math.ceil(RULES_PER_UNIT / (post.hops.length * post.dpids.length));
  for (const side of SIDES) {
    // The rule for all other addresses comes last, so that it never takes a packet whose own rule is on its way.
    const all = [...prefixes[side], [undefined, 0] as const];
    for (let at = 0; at < all.length; at += step) {
      const some = all.slice(at, at + step);
      yield [`classes ${post.place} ${side} ${at}`, [around, post, some], () => classRules(tenant, post, side, some)];
    }
  }
}

function* cut(clause: Clause, copies: number): Iterable<readonly [index: number, piece: Clause]> {
  let index = 0;
  for (const list of piecesOf(clause.list, Math.ceil(RULES_PER_UNIT / copies))) yield [index++, { ...clause, list }];
}
