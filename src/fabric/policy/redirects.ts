/** The redirects that cannot be carried out. */
import type { Match } from '../../openflow/model.ts';
import { Covers } from '../../pipeline/index.ts';
import { tableOf } from '../tables.ts';
import type { Problem } from './clause.ts';
import type { FilterClause, Joint } from './filters.ts';
import { type FlowList, matchesOf } from './flow-list.ts';

export function redirectProblems(clauses: readonly FilterClause[]): Problem[] {
  const redirects = clauses.filter(({ target }) => target);
  const late = redirects.filter(({ target, post }) => target?.isRouter && tableOf(post.stage) >= tableOf('bridge_out'));
  const loop = findLoop(redirects);
  return [
    ...late.map(({ path }) => ({
      path,
      reason: 'a packet on its way out to a port can be redirected only to a vExternal',
    })),
    ...(loop
      ? [
          {
            path: loop[0]?.path ?? '',
            reason: `the redirects form a loop: ${[...loop, ...loop.slice(0, 1)].map(({ path }) => path).join(' to ')}`,
          },
        ]
      : []),
  ];
}

/** One redirect leads to another if that one is on its target and takes the same packets, or some or more of them. */
function findLoop(redirects: readonly FilterClause[]): FilterClause[] | undefined {
  const known = new Map<FlowList, { matches: Match[]; covers: Covers<true>; within: Map<FlowList, boolean> }>();
  const about = (list: FlowList): NonNullable<ReturnType<typeof known.get>> => {
    const found = known.get(list) ?? { matches: matchesOf(list), covers: new Covers<true>(), within: new Map() };
    if (!known.has(list)) for (const match of found.matches) found.covers.add(match, true);
    return known.set(list, found) && found;
  };
  const someWithin = (narrow: FlowList, wide: FlowList): boolean => {
    const { matches, within } = about(narrow);
    const answer = within.get(wide) ?? matches.some((match) => about(wide).covers.of(match).length > 0);
    return within.set(wide, answer) && answer;
  };
  const nested = ({ list: a }: FilterClause, { list: b }: FilterClause): boolean =>
    someWithin(a, b) || someWithin(b, a);
  const followers = new Map<Joint | undefined, FilterClause[]>();
  const after = ({ target }: FilterClause): FilterClause[] => {
    const found =
      followers.get(target) ??
      redirects.filter(
        ({ joint, post }) =>
          joint?.key === target?.key || (joint?.node === target?.node && post.stage === 'router_out'),
      );
    return followers.set(target, found) && found;
  };
  const cleared = new Set<FilterClause>();
  const search = (trail: FilterClause[], at: FilterClause): FilterClause[] | undefined => {
    if (trail.includes(at)) return trail.slice(trail.indexOf(at));
    if (cleared.has(at)) return undefined;
    for (const next of after(at)) {
      const loop = !cleared.has(next) && nested(at, next) && search([...trail, at], next);
      if (loop) return loop;
    }
    cleared.add(at);
    return undefined;
  };
  for (const start of redirects) {
    const loop = search([], start);
    if (loop) return loop;
  }
  return undefined;
}
