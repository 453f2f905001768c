/** What a request must bring. A route that declares nothing is closed: viewers read it and operators write it. */
import { TrieRouter } from 'hono/router/trie-router';
import type { Role, User } from '../v1/contract/access.ts';

/** A job of 100,000 flows is 10 to 30 MB. */
export const LARGE_BODY = 64 * 1024 * 1024;
export const SMALL_BODY = 16 * 1024;

/** Weft adds it to a request on a connection beyond the limit, with that limit. A client that sends it gains nothing. */
export const CROWDED_HEADER = 'weft-crowded';

export interface Terms {
  /** With `nothing` the route is open, or signs the user in by itself; `user` is then not set. */
  readonly needs: Role | 'nothing';
  /** The audit log lists it, and `--read-only` refuses it. */
  readonly writes: boolean;
  readonly despiteReadOnly?: boolean;
  /** The console's session counts. */
  readonly cookie?: boolean;
  /** A wall link is enough. */
  readonly wall?: boolean;
  /** Who a request without credentials is. */
  readonly anonymous?: User;
  /** A link on another site may lead here. */
  readonly page?: boolean;
  /** It answers with an event stream. */
  readonly stream?: boolean;
  /** Served beyond the limit on connections, as admins are, since they need it to get in. */
  readonly whenCrowded?: boolean;
  /** In bytes. By default small on an open route, and large behind sign-in. */
  readonly maxBody?: number;
}

/** Terms for the routes that match, in Hono's patterns. Of two rules that match, the later has the last word. */
export interface AccessRule extends Partial<Terms> {
  /** By default, every method. `GET` covers `HEAD`. */
  readonly method?: string;
  readonly path: string;
}

export const OPEN = { needs: 'nothing', writes: false } as const;
export const READING = { needs: 'viewer', writes: false } as const;
const WRITING = { needs: 'operator', writes: true } as const;

export function termsFrom(rules: readonly AccessRule[]): (method: string, path: string) => Terms {
  const router = new TrieRouter<Partial<Terms>>();
  for (const { method = 'ALL', path, ...terms } of rules) router.add(method, path, terms);
  return (method, path) => {
    const reads = method === 'GET' || method === 'HEAD';
    const [matches] = router.match(reads ? 'GET' : method, path);
    return Object.assign({}, reads ? READING : WRITING, ...matches.map(([terms]) => terms));
  };
}
