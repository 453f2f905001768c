/** Weft's tables in PostgreSQL, all in the schema `weft`. */
import pg from 'pg';
import { messageOf } from '../../../runtime/log.ts';
import { withoutPassword } from '../../addresses.ts';

/** Advisory locks: "Weft" in ASCII, and what each is for. In the space `pulses`, the key is a session's process ID. */
export const LOCKS = {
  space: 0x57656674,
  migration: 1,
  leader: 2,
  accounts: 3,
  hasPulse: 4,
  pulses: 0x57656675,
} as const;
export const BEAT_MS = 500;
/** How long a Weft that lives may leave a session waiting, as while its event loop is busy, before it counts as hung. */
export const HUNG_MS = 120_000;
export const SHARED_SESSIONS =
  'a pooler in transaction or statement mode shares its sessions, so two Wefts could lead at once; use session mode, or connect directly';

/**
 * A store's format version is the number of these that it has had. Add to the end; never change one.
 * PostgreSQL's text holds no NUL and its indexes no long key, so users' text is kept as JSON, and indexed by its digest.
 */
const MIGRATIONS = [
  `CREATE TABLE weft.state (
     use text, revision bigint NOT NULL, oldest bigint NOT NULL, generation bigint NOT NULL, leader text, secret text
   );
   INSERT INTO weft.state VALUES (NULL, 0, 0, 0, NULL, NULL);

   CREATE TABLE weft.jobs (
     id bigint PRIMARY KEY, status text NOT NULL, username text NOT NULL, open boolean NOT NULL,
     ended_at double precision, revision bigint, job text NOT NULL
   );
   CREATE INDEX ON weft.jobs (status, id);
   CREATE INDEX ON weft.jobs (md5(username), id);
   CREATE INDEX ON weft.jobs (id) WHERE open;

   CREATE TABLE weft.history (
     id bigserial PRIMARY KEY, job bigint NOT NULL, first integer NOT NULL,
     revision bigint NOT NULL, at double precision NOT NULL, changes text NOT NULL, UNIQUE (job, first)
   );
   CREATE INDEX ON weft.history (revision);
   CREATE TABLE weft.touches (path uuid, revision bigint, page bigint, PRIMARY KEY (path, revision, page));

   CREATE TABLE weft.entries (
     id bigserial PRIMARY KEY, key text NOT NULL, value text NOT NULL, revision bigint NOT NULL, at double precision NOT NULL
   );
   CREATE UNIQUE INDEX ON weft.entries (md5(key));
   CREATE TABLE weft.facts (id bigserial PRIMARY KEY, key text NOT NULL, value text NOT NULL);
   CREATE UNIQUE INDEX ON weft.facts (md5(key));

   CREATE TABLE weft.accounts (name text PRIMARY KEY, account text NOT NULL);
   CREATE TABLE weft.credentials (
     number bigserial, id text PRIMARY KEY, kind text NOT NULL, digest text NOT NULL UNIQUE,
     username text NOT NULL REFERENCES weft.accounts ON DELETE CASCADE, expires_at double precision, credential text NOT NULL
   );
   CREATE TABLE weft.audit (id bigserial PRIMARY KEY, at double precision NOT NULL, username text NOT NULL, entry text NOT NULL);
   CREATE INDEX ON weft.audit (md5(username), id);
   CREATE INDEX ON weft.audit (at);`,
];

export type Queryable = Pick<pg.ClientBase, 'query'>;

const CONNECT_TIMEOUT_MS = 5000;
/** node-postgres would wait for ever on a server that has vanished, and the pool would fill with such connections. */
const QUERY_TIMEOUT_MS = 60_000;
/** A transaction that writes holds locks that the other Wefts wait for. */
const IDLE_WRITER_MS = 10_000;
const INT8 = 20;

/** node-postgres takes these modes for `verify-full`, and says so in nine lines amid the log. */
function withExactSslMode(url: string): string {
  if (/[?&]uselibpqcompat=true/.test(url)) return url;
  return url.replace(/([?&]sslmode=)(prefer|require|verify-ca)(?=&|$)/, '$1verify-full');
}

/** A pool forgets a client that gives up on signing in, but leaves it connected, which keeps the process alive. */
export class TidyClient extends pg.Client {
  constructor(config?: pg.ClientConfig) {
    super(config);
    this.connection.once('error', () => this.connection.stream.destroy());
  }
}

function reasonFor(error: unknown): string {
  const reason = messageOf(error instanceof AggregateError ? error.errors[0] : error);
  if (reason.includes('client password must be')) return 'it asks for a password; set PGPASSWORD';
  if (reason.includes('statement pooling mode')) return SHARED_SESSIONS;
  if (reason === 'Query read timeout') return 'it does not answer; a pooler must allow ten connections for each Weft';
  if (reason !== 'Invalid URL') return reason;
  return 'it is no valid URL; name one host, and give a password that has / ? or # in PGPASSWORD';
}

export function cannotOpen(url: string, error: unknown): never {
  throw new Error(`Cannot open ${withoutPassword(url)}: ${reasonFor(error)}`);
}

/** Weft's counters stay far below 2^53. */
export function connectionTo(url: string): pg.ClientConfig {
  const types = new pg.TypeOverrides();
  types.setTypeParser(INT8, Number);
  return {
    connectionString: withExactSslMode(url),
    application_name: 'weft',
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    keepAlive: true,
    types,
  };
}

/** Brings the database to today's format. Without `create`, one that Weft has never used is refused. */
export async function openPool(url: string, create = true): Promise<pg.Pool> {
  const limits = { max: 8, query_timeout: QUERY_TIMEOUT_MS };
  // A connection that breaks while idle is simply replaced.
  const pool = new pg.Pool({ ...connectionTo(url), ...limits, Client: TidyClient }).on('error', () => {});
  try {
    await inTransaction(pool, (client) => migrate(client, create));
    return pool;
  } catch (error) {
    await pool.end();
    cannotOpen(url, error);
  }
}

/** Each statement sees what was committed before it, as one that follows a lock must, whatever the server's default is. */
const LATEST = 'ISOLATION LEVEL READ COMMITTED';
export const ONE_MOMENT = 'ISOLATION LEVEL REPEATABLE READ READ ONLY';

export async function inTransaction<T>(
  pool: pg.Pool,
  work: (client: Queryable) => Promise<T>,
  mode = LATEST,
): Promise<T> {
  const client = await pool.connect();
  const ignore = (): void => {};
  let broken = false;
  client.on('error', ignore);
  try {
    // A pooler refuses settings that come with the connection.
    await client.query(
      `BEGIN ${mode}; SET LOCAL synchronous_commit = on; SET LOCAL idle_in_transaction_session_timeout = ${mode === LATEST ? IDLE_WRITER_MS : HUNG_MS}`,
    );
    const result = await work(client);
    await client.query('COMMIT');
    return result;
  } catch (error) {
    broken = await client.query('ROLLBACK').then(
      () => false,
      () => true,
    );
    throw error;
  } finally {
    client.off('error', ignore).release(broken);
  }
}

async function migrate(client: Queryable, create: boolean): Promise<void> {
  await client.query('SELECT pg_advisory_xact_lock($1, $2)', [LOCKS.space, LOCKS.migration]);
  const {
    rows: [found],
  } = await client.query(
    "SELECT to_regclass('weft.format') AS known, to_regnamespace('weft') AS schema, current_setting('server_encoding') AS encoding",
  );
  if (!['UTF8', 'SQL_ASCII'].includes(found.encoding))
    throw new Error(`its encoding is ${found.encoding}; Weft needs UTF8`);
  if (!found.known && !create) throw new Error('it holds no Weft data');
  if (!found.schema) await client.query('CREATE SCHEMA weft');
  if (!found.known)
    await client.query('CREATE TABLE weft.format (version integer NOT NULL); INSERT INTO weft.format VALUES (0)');
  const {
    rows: [{ version }],
  } = await client.query('SELECT version FROM weft.format');
  if (version > MIGRATIONS.length)
    throw new Error(`a newer Weft wrote it (format ${version}; this one reads up to ${MIGRATIONS.length})`);
  if (version === MIGRATIONS.length) return;
  for (const migration of MIGRATIONS.slice(version)) await client.query(migration);
  await client.query('UPDATE weft.format SET version = $1', [MIGRATIONS.length]);
}

export const quoted = (...texts: string[]): string => JSON.stringify(texts);
