import type { User } from '../v1/contract/access.ts';

export interface Account extends User {
  readonly passwordHash: string;
}

/** A user's secret: a browser's session, a bearer token or a wall link. Only its digest is kept. */
export interface Credential {
  readonly id: string;
  readonly kind: 'session' | 'token' | 'wall';
  readonly digest: string;
  readonly user: string;
  readonly label: string;
  readonly createdAt: number;
  readonly expiresAt?: number;
}

/** Reads see at once what any process has written. Writes are on disk when they resolve. */
export interface AccountStore {
  account(name: string): Promise<Account | undefined>;
  /** By name. */
  accounts(): Promise<Account[]>;
  /**
   * Makes the account what `revise` returns, with no other writer in between; if it throws, nothing changes.
   * A new password ends the user's sessions, but for the one with the ID `keepsSession`. `undefined` removes the user
   * with all of their credentials.
   */
  reviseAccount(
    name: string,
    revise: (all: readonly Account[]) => Account | undefined,
    keepsSession?: string,
  ): Promise<void>;
  credential(digest: string): Promise<Credential | undefined>;
  /** Oldest first; by default, bearer tokens. */
  tokens(kind?: Credential['kind']): Promise<Credential[]>;
  /** Also drops the credentials that had expired when this one was created. */
  addCredential(credential: Credential): Promise<void>;
  removeCredential(id: string): Promise<void>;
}

export interface PasswordHasher {
  hash(password: string): Promise<string>;
  /** Without a hash it does the same work and answers `false`, so that its time does not tell who exists. */
  verify(password: string, hash: string | undefined): Promise<boolean>;
}
