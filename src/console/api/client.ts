/** Calls to `/api/v1`, typed by the contract's table of routes. Only types come from there, so no schema is loaded. */
import type { z } from 'zod';
import type { Job } from '../../api/v1/contract/jobs.ts';
import type { ParamOf, Reply, Route, SchemaOf } from '../../api/v1/contract/routes.ts';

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

export async function api<R extends Route>(route: R, call: Call<R>, signal?: AbortSignal): Promise<Answer<R>> {
  const [method = ''] = route.split(' ');
  const json = { headers: { 'content-type': 'application/json' }, body: JSON.stringify(call.body ?? {}) };
  const init = { method, signal, ...(['POST', 'PUT'].includes(method) && json) };
  const response = await fetch(apiUrl(route, call), init).catch((error: unknown) => {
    throw signal?.aborted ? error : new ApiError(0, 'The server does not answer.');
  });
  if (!response.ok) throw await problemOf(response);
  return response.status === 204 ? (undefined as Answer<R>) : response.json();
}

/** Only a dry run is answered with anything but the job. */
export function postJob(body: Omit<Call<'POST /jobs'>['body'], 'dry_run'>, wait?: true): Promise<Job> {
  return api('POST /jobs', { query: { wait }, body }) as Promise<Job>;
}
