import type { Context } from 'hono';
import { getCookie } from 'hono/cookie';
import type { Clock } from '../../runtime/clock.ts';
import type { User } from '../v1/contract/access.ts';
import type { AccountStore, Credential, PasswordHasher } from './account-store.ts';
import { Accounts } from './accounts.ts';
import { note, UNKNOWN_USER } from './audit.ts';
import { Credentials } from './credentials.ts';
import { OpenStreams } from './open-streams.ts';
import { Passwords } from './passwords.ts';
import { WallLinks } from './wall-links.ts';

export const SESSION_COOKIE = 'weft_session';

export interface AccessOptions {
  readonly store: AccountStore;
  readonly hasher: PasswordHasher;
  readonly clock: Clock;
  /** The IP address that a request came from. */
  readonly addressOf: (c: Context) => string;
}

/** Tells who a request is from. */
export class Access {
  readonly accounts: Accounts;
  readonly credentials: Credentials;
  readonly wallLinks: WallLinks;
  readonly streams: OpenStreams;
  private readonly passwords: Passwords;
  readonly addressOf: AccessOptions['addressOf'];

  constructor({ store, hasher, clock, addressOf }: AccessOptions) {
    this.streams = new OpenStreams(clock);
    this.accounts = new Accounts(store, hasher, () => this.streams.recheck());
    this.credentials = new Credentials(store, clock, () => this.streams.recheck());
    this.wallLinks = new WallLinks(this.credentials);
    this.passwords = new Passwords(store, hasher, clock);
    this.addressOf = addressOf;
  }

  async byPassword(c: Context, name: string, password: string): Promise<User | undefined> {
    const user = await this.passwords.check(name, password, this.addressOf(c));
    note(c, user ? { user: name } : { claimed: (await this.accounts.find(name))?.name ?? UNKNOWN_USER });
    return user;
  }

  /** By the Authorization header: Basic (RFC 7617) or Bearer (RFC 6750). */
  async byHeader(c: Context): Promise<User | undefined> {
    const token = bearerToken(c);
    if (token) {
      const user = await this.credentials.userOf('token', token);
      note(c, { user: user?.name, claimed: UNKNOWN_USER });
      return user;
    }
    const basic = basicCredentials(c);
    return basic && this.byPassword(c, basic.name, basic.password);
  }

  /** A slice is no user: this lets it in nowhere but where it is asked. */
  async isSlice(c: Context, name: string, password: string, hashOf: () => string | undefined): Promise<boolean> {
    const hash = hashOf();
    return (
      (await this.passwords.matches({ kind: 'slice', name, hash }, password, this.addressOf(c))) && hashOf() === hash
    );
  }

  /** The session comes first: a browser may add Basic credentials that it has cached, or that a proxy asked for. */
  async byCookieOrHeader(c: Context): Promise<User | undefined> {
    const secret = getCookie(c, SESSION_COOKIE);
    return (secret ? await this.credentials.userOf('session', secret) : undefined) ?? this.byHeader(c);
  }

  /** Names the session, token or password that let this user in, however the request spells it. */
  async credentialOf(c: Context, user: User): Promise<string> {
    return (await this.sessionOf(c))?.id ?? bearerToken(c) ?? `password of ${user.name}`;
  }

  async sessionOf(c: Context): Promise<Credential | undefined> {
    const secret = getCookie(c, SESSION_COOKIE);
    return secret ? this.credentials.find('session', secret) : undefined;
  }
}

export function bearerToken(c: Context): string | undefined {
  return /^bearer +(\S+)$/i.exec(c.req.header('authorization') ?? '')?.[1];
}

export function basicCredentials(c: Context): { name: string; password: string } | undefined {
  const [, encoded = ''] = /^basic +(\S+)$/i.exec(c.req.header('authorization') ?? '') ?? [];
  const pair = decodeBasic(encoded);
  const colon = pair.indexOf(':');
  return colon < 0 ? undefined : { name: pair.slice(0, colon), password: pair.slice(colon + 1) };
}

const utf8 = new TextDecoder('utf-8', { fatal: true });

/** Clients send UTF-8 or, like Python's requests, Latin-1. What is not base64 gives the empty string. */
function decodeBasic(encoded: string): string {
  let latin1 = '';
  try {
    latin1 = atob(encoded);
    return /[\x80-\xff]/.test(latin1) ? utf8.decode(Uint8Array.from(latin1, (byte) => byte.charCodeAt(0))) : latin1;
  } catch {
    return latin1;
  }
}
