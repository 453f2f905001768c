/** The redirects that cannot be carried out. */
import { covers, matchOf } from '../../openflow/match.ts';
import type { Match } from '../../openflow/model.ts';
import { tableOf } from '../tables.ts';
import type { Problem } from './clause.ts';
import type { FilterClause } from './filters.ts';
import { alternativesOf } from './flow-list.ts';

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
  const matches = new Map(
    redirects.map((one) => [one, alternativesOf(one.list).map(({ fields }): Match => matchOf(fields))]),
  );
  const nested = (a: FilterClause, b: FilterClause): boolean =>
    matches.get(a)?.some((one) => matches.get(b)?.some((other) => covers(one, other) || covers(other, one))) ?? false;
  const isOn = ({ target }: FilterClause, { joint, post }: FilterClause): boolean =>
    joint?.key === target?.key || (joint?.node === target?.node && post.stage === 'router_out');
  const cleared = new Set<FilterClause>();
  const search = (trail: FilterClause[], at: FilterClause): FilterClause[] | undefined => {
    if (trail.includes(at)) return trail.slice(trail.indexOf(at));
    if (cleared.has(at)) return undefined;
    for (const next of redirects) {
      const loop = isOn(at, next) && nested(at, next) && search([...trail, at], next);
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
