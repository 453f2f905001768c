/** How both stores cut history into rows. */
import type { Change } from '../../config/tree.ts';
import type { Commit } from '../../controller/store/store.ts';

export const CHANGES_PER_PAGE = 500;

/** Some of one job's changes, from its change number `first` on, as JSON. */
export interface Page {
  readonly job: number;
  readonly first: number;
  readonly revision: number;
  readonly at: number;
  readonly changes: string;
}

/** A commit without changes still has a page, which carries its revision. */
export function pagesOf({ job, stamp, changes }: Commit): Page[] {
  const count = Math.max(1, Math.ceil(changes.length / CHANGES_PER_PAGE));
  return Array.from({ length: count }, (_, index) => {
    const first = index * CHANGES_PER_PAGE;
    return {
      job: Number(job),
      first,
      ...stamp,
      changes: JSON.stringify(changes.slice(first, first + CHANGES_PER_PAGE)),
    };
  });
}

export function commitOf({ job, revision, at, changes }: Page): Commit {
  return { job: String(job), stamp: { revision, at }, changes: JSON.parse(changes) };
}

/** The changes from `offset` on that lie in these pages, `limit` at most. */
export function changesIn(pages: readonly Page[], offset: number, limit: number): Change[] {
  return pages.flatMap((page) =>
    commitOf(page).changes.slice(Math.max(0, offset - page.first), offset + limit - page.first),
  );
}

/** One job has one spelling: not `01` or `1e0`. */
export function isJobId(id: string): boolean {
  return /^[1-9]\d{0,14}$/.test(id);
}
