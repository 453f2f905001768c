/** The redirects that cannot be carried out. */
import { tableOf } from '../tables.ts';
import type { Router } from '../tenant/model.ts';
import type { Problem } from './clause.ts';
import type { FilterClause } from './filters.ts';
import { findLoop } from './redirect-loops.ts';

export function redirectProblems(clauses: readonly FilterClause[], routers: readonly Router[]): Problem[] {
  const intoRouters = clauses.filter(({ target }) => target?.isRouter);
  const problems = intoRouters
    .filter(({ post }) => tableOf(post.stage) >= tableOf('bridge_out'))
    .map(({ path }) => ({ path, reason: 'a packet on its way out to a port can be redirected only to a vExternal' }));
  const [path, ...others] = intoRouters.length > 0 ? findLoop(clauses, routers) : [];
  return path
    ? [...problems, { path, reason: `the redirects form a loop: ${[path, ...others, path].join(' to ')}` }]
    : problems;
}
