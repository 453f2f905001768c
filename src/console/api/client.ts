/** Calls to `/api/v1`, typed by the contract's table of routes. Only types come from there, so no schema is loaded. */
import type { z } from 'zod';
import type { Job } from '../../api/v1/contract/jobs.ts';
import type { ParamOf, Reply, Route, SchemaOf } from '../../api/v1/contract/routes.ts';
import { withKey } from './repeats.ts';

export class ApiError extends Error {
  constructor(
    /** The HTTP status; 0 when the server did not answer. */
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** The names are those that the schema takes. A value is as the schema gives it, or the text that the server reads it from. */
type Query<Schema> = { [Name in keyof z.input<Schema>]: z.output<Schema>[Name & keyof z.output<Schema>] | string };
type Frozen<Value> = Value extends object ? { readonly [Key in keyof Value]: Frozen<Value[Key]> } : Value;
type Part<Name extends string, Value> = object extends Value ? Partial<Record<Name, Value>> : Record<Name, Value>;

/** What a route takes: the names in its braces, `query` and `body`. */
export type Call<R extends Route> = Record<ParamOf<R>, string | number> &
  (SchemaOf<R, 'query'> extends z.ZodVoid ? { query?: never } : Part<'query', Query<SchemaOf<R, 'query'>>>) &
  (SchemaOf<R, 'body'> extends z.ZodVoid ? { body?: never } : { body: Frozen<z.input<SchemaOf<R, 'body'>>> });

export type Answer<R extends Route> = R extends unknown
  ? SchemaOf<R, 'asJson'> extends z.ZodVoid
    ? Reply<R>
    : z.output<SchemaOf<R, 'asJson'>>
  : never;

export type JobBody = Omit<Call<'POST /jobs'>['body'], 'dry_run'>;

export function apiUrl<R extends Route>(route: R, call: Call<R>): string {
  const { query = {}, ...params }: Record<string, unknown> & { query?: object } = call;
  const path = route.replace(/^\w+ /, '').replace(/\{(\w+)\}/g, (_, name) => encodeURIComponent(String(params[name])));
  const given = Object.entries(query).filter(([, value]) => value !== undefined);
  const search = new URLSearchParams(given.map(([name, value]) => [name, String(value)])).toString();
  // The demo site asks below its own folder, so never a real Weft that shares its host.
  const root = import.meta.env.MODE === 'demo' ? '.' : '';
  return `${root}/api/v1${path}${search && `?${search}`}`;
}

async function problemOf(response: Response): Promise<ApiError> {
  const body: unknown = await response.json().catch(() => undefined);
  const reason = body instanceof Object && 'error' in body ? String(body.error) : undefined;
  return new ApiError(response.status, reason ?? `The server answered ${response.status} ${response.statusText}`);
}

interface Sending {
  readonly method: string;
  readonly url: string;
  readonly body: string | undefined;
}

function sendingOf<R extends Route>(route: R, call: Call<R>): Sending {
  const [method = ''] = route.split(' ');
  const body = ['POST', 'PUT'].includes(method) ? JSON.stringify(call.body ?? {}) : undefined;
  return { method, url: apiUrl(route, call), body };
}

async function send<Value>({ method, url, body }: Sending, key?: string, signal?: AbortSignal): Promise<Value> {
  const headers = { ...(body && { 'content-type': 'application/json' }), ...(key && { 'idempotency-key': key }) };
  const lost = (error: unknown): never => {
    throw signal?.aborted ? error : new ApiError(0, 'The server does not answer.');
  };
  const response = await fetch(url, { method, headers, body, signal }).catch(lost);
  if (!response.ok) throw await problemOf(response);
  return response.status === 204 ? (undefined as Value) : response.json().catch(lost);
}

/** The write may have been done all the same: no answer came, or one that a proxy may have made up. */
export function leavesDoubt(error: unknown): boolean {
  return error instanceof ApiError && (error.status === 0 || (error.status >= 500 && error.status !== 507));
}

/** A call with a `signal` is a reading, whatever its method. */
export function api<R extends Route>(route: R, call: Call<R>, signal?: AbortSignal): Promise<Answer<R>> {
  const sending = sendingOf(route, call);
  if (sending.method === 'GET' || signal || route.includes(' /session')) return send(sending, undefined, signal);
  return withKey(Object.values(sending).join(' '), (key) => send(sending, key), leavesDoubt);
}

/** For a caller that keeps the key itself, to find the job by. */
export function postJobOnce(body: JobBody, key: string): Promise<Job> {
  return send(sendingOf('POST /jobs', { body }), key);
}

/** Only a dry run is answered with anything but the job. */
export function postJob(body: JobBody, wait?: true): Promise<Job> {
  return api('POST /jobs', { query: { wait }, body }) as Promise<Job>;
}
