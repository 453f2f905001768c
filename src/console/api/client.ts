/** Calls to `/api/v1`. Paths start with a slash; callers name the contract's type of the answer. */

export class ApiError extends Error {
  constructor(
    /** The HTTP status; 0 when the server did not answer. */
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export type Query = Record<string, string | number | boolean | undefined>;

export function apiUrl(path: string, query: Query = {}): string {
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

async function call<Answer>(url: string, init: RequestInit): Promise<Answer> {
  const response = await fetch(url, init).catch((error: unknown) => {
    throw init.signal?.aborted ? error : new ApiError(0, 'The server does not answer.');
  });
  if (!response.ok) throw await problemOf(response);
  return response.status === 204 ? (undefined as Answer) : response.json();
}

function withJson(body: unknown): RequestInit {
  return { headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) };
}

export const api = {
  get<Answer>(path: string, query?: Query, signal?: AbortSignal): Promise<Answer> {
    return call(apiUrl(path, query), { signal });
  },
  post<Answer = void>(path: string, body: unknown = {}, query?: Query, signal?: AbortSignal): Promise<Answer> {
    return call(apiUrl(path, query), { method: 'POST', ...withJson(body), signal });
  },
  put<Answer = void>(path: string, body: unknown): Promise<Answer> {
    return call(apiUrl(path), { method: 'PUT', ...withJson(body) });
  },
  delete(path: string): Promise<void> {
    return call(apiUrl(path), { method: 'DELETE' });
  },
};
