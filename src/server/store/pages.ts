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

/** What one page takes of a commit. */
export type Part = Commit & { readonly first: number };

/** A commit without changes still has a page, which carries its revision. */
export function partsOf({ job, stamp, changes }: Commit): Part[] {
  return Array.from({ length: Math.max(1, Math.ceil(changes.length / CHANGES_PER_PAGE)) }, (_, index) => {
    const first = index * CHANGES_PER_PAGE;
    return { job, stamp, first, changes: changes.slice(first, first + CHANGES_PER_PAGE) };
  });
}

export function pageOf({ job, stamp, first, changes }: Part): Page {
  return { job: Number(job), first, ...stamp, changes: JSON.stringify(changes) };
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
