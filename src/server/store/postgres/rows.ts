/** Writes as statements. Each takes many rows at once, as arrays. */
import { pathsOver } from '../../../config/changes.ts';
import { isOpen, type Job } from '../../../config/job.ts';
import type { Change, Entry, Stamp } from '../../../config/tree.ts';
import type { Fact, StoreWrite } from '../../../controller/store/store.ts';
import { commitOf, type Page, pageOf, partsOf } from '../pages.ts';
import { quoted } from './schema.ts';

export interface Statement {
  readonly text: string;
  readonly values: readonly unknown[];
}

/** The event loop is held while a statement is made. */
export const ROWS_AT_ONCE = 5000;

function statement(text: string, rows: readonly (readonly unknown[])[]): Statement[] {
  return Array.from({ length: Math.ceil(rows.length / ROWS_AT_ONCE) }, (_, index) => {
    const some = rows.slice(index * ROWS_AT_ONCE, (index + 1) * ROWS_AT_ONCE);
    return { text, values: some[0]?.map((_, column) => some.map((row) => row[column])) ?? [] };
  });
}

/** One statement cannot write a row twice. The last write of each stands, in the place of the first. */
function lastOf<T>(items: readonly T[], keyOf: (item: T) => string): [string, T][] {
  return [...new Map(items.map((item) => [keyOf(item), item]))];
}

export function putJobs(jobs: readonly Job[]): Statement[] {
  return statement(
    `INSERT INTO weft.jobs SELECT * FROM unnest($1::bigint[], $2::text[], $3::text[], $4::boolean[], $5::float8[], $6::bigint[], $7::text[])
     ON CONFLICT (id) DO UPDATE SET status = excluded.status, open = excluded.open, ended_at = excluded.ended_at,
       revision = excluded.revision, job = excluded.job`,
    lastOf(jobs, ({ id }) => id).map(([id, job]) => [
      id,
      job.status,
      quoted(job.user),
      isOpen(job),
      job.finishedAt,
      job.revision,
      JSON.stringify(job),
    ]),
  );
}

export function putFacts(facts: readonly Fact[]): Statement[] {
  const last = lastOf(facts, ({ kind, key }) => quoted(kind, key));
  return [
    ...removeFrom(
      'facts',
      last.flatMap(([key, { value }]) => (value === undefined ? key : [])),
    ),
    ...statement(
      `INSERT INTO weft.facts (key, value) SELECT * FROM unnest($1::text[], $2::text[])
       ON CONFLICT (md5(key)) DO UPDATE SET value = excluded.value`,
      last.flatMap(([key, { value }]) => (value === undefined ? [] : [[key, JSON.stringify(value)]])),
    ),
  ];
}

export function putEntries(entries: readonly Entry[]): Statement[] {
  return statement(
    `INSERT INTO weft.entries (key, value, revision, at) SELECT * FROM unnest($1::text[], $2::text[], $3::bigint[], $4::float8[])
     ON CONFLICT (md5(key)) DO UPDATE SET value = excluded.value, revision = excluded.revision, at = excluded.at`,
    lastOf(entries, ({ parent, name }) => quoted(parent, name)).map(([key, { value, stamp }]) => [
      key,
      JSON.stringify(value),
      stamp.revision,
      stamp.at,
    ]),
  );
}

export function putPage(page: Page, changes = commitOf(page).changes): Statement {
  const paths = [...new Set(changes.flatMap(pathsOver))].map((path) => quoted(path));
  return {
    text: `WITH page AS (INSERT INTO weft.history (job, first, revision, at, changes) VALUES ($1, $2, $3, $4, $5) RETURNING id, revision)
           INSERT INTO weft.touches SELECT md5(path)::uuid, revision, id FROM page, unnest($6::text[]) AS path`,
    values: [page.job, page.first, page.revision, page.at, page.changes, paths],
  };
}

function removeFrom(table: 'facts' | 'entries', keys: readonly string[]): Statement[] {
  const text = `DELETE FROM weft.${table} WHERE md5(key) IN (SELECT md5(one) FROM unnest($1::text[]) AS one)`;
  return statement(
    text,
    keys.map((key) => [key]),
  );
}

function putChanges(changes: readonly Change[], stamp: Stamp): Statement[] {
  const keyOf = ({ parent, name }: Change): string => quoted(parent, name);
  const own = changes.filter(({ foreign }) => !foreign);
  const removedAt = new Map(
    own.flatMap((change, index) => (change.after === undefined ? [[keyOf(change), index] as const] : [])),
  );
  const written = own.flatMap(({ parent, name, after }, index) =>
    after === undefined || index < (removedAt.get(quoted(parent, name)) ?? -1)
      ? []
      : { parent, name, value: after, stamp },
  );
  return [...removeFrom('entries', [...removedAt.keys()]), ...putEntries(written)];
}

/** Jobs and facts are turned to text at once. Changes stay as they are, so each page is made when its turn comes. */
export function statementsOf({ jobs = [], commits = [], facts = [] }: StoreWrite): Iterable<Statement> {
  const first = [...putFacts(facts), ...putJobs(jobs)];
  const [parts, last] = [commits.flatMap(partsOf), commits.at(-1)];
  return {
    *[Symbol.iterator]() {
      yield* first;
      for (const part of parts) yield* [putPage(pageOf(part), part.changes), ...putChanges(part.changes, part.stamp)];
      if (last) yield { text: 'UPDATE weft.state SET revision = $1', values: [last.stamp.revision] };
    },
  };
}
