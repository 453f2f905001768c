import type { Context, MiddlewareHandler } from 'hono';
import { HTTPException } from 'hono/http-exception';
import { LIMITS, type Limits, limitText, OverLimit } from '../../runtime/limits.ts';
import { type Role, roleAllows, type User } from '../v1/contract/access.ts';
import { WALL_PREFIX } from '../v1/contract/wall.ts';
import { type Access, bearerToken } from './access.ts';
import { note } from './audit.ts';
import { Bodies } from './bodies.ts';
import { addSecurityHeaders, checkHost, checkOrigin, isBrowser } from './browser.ts';
import type { ApiEnv } from './env.ts';
import { StreamRoom } from './stream-room.ts';
import { type AccessRule, CROWDED_HEADER, type Terms, termsFrom } from './terms.ts';

export const READ_ONLY_MESSAGE = 'Weft runs with --read-only, and changes nothing';
const DEAD_LINK = 'This wall link has been revoked, has expired or is mistyped';

export interface GuardOptions {
  readonly access: Access;
  readonly rules: readonly AccessRule[];
  readonly allowedHosts: readonly string[];
  readonly readOnly: boolean;
  readonly limits?: Limits;
}

/** The one door in front of every route. It reads no body before the request has met its terms. */
export function guard({
  access,
  rules,
  allowedHosts,
  readOnly,
  limits = LIMITS,
}: GuardOptions): MiddlewareHandler<ApiEnv> {
  const termsOf = termsFrom(rules);
  const bodies = new Bodies();
  const room = new StreamRoom(limits);
  return async (c, next) => {
    const terms = termsOf(c.req.method, c.req.path);
    checkHost(c, allowedHosts);
    if (!terms.page) checkOrigin(c, allowedHosts);
    const crowded = c.req.header(CROWDED_HEADER);
    if (crowded && !terms.whenCrowded) await admitOnlyAdmins(c, access, terms, Number(crowded));
    if (terms.needs !== 'nothing') await admit(c, access, terms, terms.needs);
    if (terms.writes && readOnly && !terms.despiteReadOnly)
      throw new HTTPException(403, { message: READ_ONLY_MESSAGE });
    const answer = (): Promise<void> => bodies.within(c, terms, next);
    await (terms.stream && terms.needs !== 'nothing'
      ? openStream(c, access, room, terms, terms.needs, answer)
      : answer());
  };
}

export const securityHeaders: MiddlewareHandler = async (c, next) => {
  await next();
  addSecurityHeaders(c.res.headers);
};

async function admitOnlyAdmins(c: Context, access: Access, terms: Terms, limit: number): Promise<void> {
  if ((await identify(c, access, terms))?.role === 'admin') return;
  throw new OverLimit(`There are ${limitText('connections', limit, 'connections open')}`, true);
}

/** Notes who is let in, or throws why not. A wall link is judged alone, whatever session comes with it. */
async function admit(c: Context<ApiEnv>, access: Access, terms: Terms, needs: Role): Promise<void> {
  const token = bearerToken(c);
  if (token?.startsWith(WALL_PREFIX)) {
    const link = terms.wall ? await access.wallLinks.find(token) : undefined;
    if (!link) throw challenge(c, terms, terms.wall ? DEAD_LINK : 'A wall link opens the wall, and nothing else');
    c.set('wallLink', link);
    return;
  }
  const user = await identify(c, access, terms);
  if (!user) throw challenge(c, terms);
  note(c, { user: user.name });
  if (!roleAllows(user.role, needs)) {
    throw new HTTPException(403, { message: `This needs the ${needs} role; '${user.name}' has ${user.role}` });
  }
  c.set('user', user);
}

async function identify(c: Context, access: Access, { anonymous, cookie }: Terms): Promise<User | undefined> {
  if (anonymous && c.req.header('authorization') === undefined) return anonymous;
  return cookie ? access.byCookieOrHeader(c) : access.byHeader(c);
}

/**
 * Some clients send Basic credentials only when asked. A browser that is asked shows a dialog, which is welcome only
 * when the user has typed the address of an API that takes no cookie.
 */
export function challenge(c: Context, terms: Terms, reason?: string): HTTPException {
  const askForBasic = !isBrowser(c) || (!terms.cookie && c.req.header('accept')?.includes('text/html'));
  c.header('WWW-Authenticate', askForBasic ? 'Basic realm="Weft", charset="UTF-8"' : 'Bearer realm="Weft"');
  const tried = c.req.header('authorization') !== undefined;
  return new HTTPException(401, { message: reason ?? (tried ? 'Wrong name, password or token' : 'Sign in first') });
}

/** Room is taken first, since the snapshot that opens a stream is costly. */
async function openStream(
  c: Context<ApiEnv>,
  access: Access,
  room: StreamRoom,
  terms: Terms,
  needs: Role,
  answer: () => Promise<void>,
): Promise<void> {
  const { wallLink, user } = c.var;
  // Else the client of a stream that is refused, or has ended, would keep the connection.
  c.header('Connection', 'close');
  const release = room.take(wallLink?.id ?? (await access.credentialOf(c, user)), !wallLink && user.role === 'admin');
  await answer().catch((error) => {
    release();
    throw error;
  });
  const { body, ok } = c.res;
  if (!body || !ok) return release();
  // Hono throws away the body of an answer to HEAD without cancelling it, which would leave a listener behind.
  if (c.req.method === 'HEAD') return body.cancel().finally(release);
  const credentials = JSON.stringify([c.req.path, c.req.header('authorization'), c.req.header('cookie')]);
  const stillAllowed = async (): Promise<boolean> => {
    if (wallLink) return (await access.wallLinks.find(bearerToken(c) ?? '')) !== undefined;
    const now = await identify(c, access, terms);
    return now !== undefined && roleAllows(now.role, needs);
  };
  c.res = new Response(access.streams.watch(body, credentials, stillAllowed, release), c.res);
}
