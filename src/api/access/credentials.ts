import { HTTPException } from 'hono/http-exception';
import { StoreFailure } from '../../controller/store/store.ts';
import type { Clock } from '../../runtime/clock.ts';
import { messageOf } from '../../runtime/log.ts';
import type { User } from '../v1/contract/access.ts';
import { WALL_PREFIX } from '../v1/contract/wall.ts';
import type { AccountStore, Credential } from './account-store.ts';
import { digestOf, randomHex } from './secrets.ts';

export const SESSION_DAYS = 7;
const MAX_TOKEN_DAYS = 3650;
const DAY_MS = 86_400_000;

export type Token = Omit<Credential, 'kind' | 'digest'>;

/** Sessions and bearer tokens. Each acts with the role that its user has now. */
export class Credentials {
  constructor(
    private readonly store: AccountStore,
    private readonly clock: Clock,
    private readonly onRemoved?: () => void,
  ) {}

  async find(kind: Credential['kind'], secret: string): Promise<Credential | undefined> {
    const credential = await this.store.credential(digestOf(secret));
    return credential?.kind === kind && this.isLive(credential) ? credential : undefined;
  }

  async live(kind: Credential['kind']): Promise<Credential[]> {
    return (await this.store.tokens(kind)).filter((credential) => this.isLive(credential));
  }

  async remove(id: string): Promise<void> {
    await this.store.removeCredential(id);
    this.onRemoved?.();
  }

  async userOf(kind: 'session' | 'token', secret: string): Promise<User | undefined> {
    const credential = await this.find(kind, secret);
    const account = credential && (await this.store.account(credential.user));
    return account && { name: account.name, role: account.role };
  }

  async openSession(user: string): Promise<string> {
    return (await this.issue('session', user, '', SESSION_DAYS)).secret;
  }

  async closeSession(secret: string): Promise<void> {
    const credential = await this.store.credential(digestOf(secret));
    if (credential?.kind === 'session') await this.remove(credential.id);
  }

  /** The secret is in this answer and nowhere else. */
  async issueToken(user: string, label: string, days?: number): Promise<Token & { secret: string }> {
    return this.issue('token', user, label, days);
  }

  /** One's own; an admin's list has everyone's. */
  async tokens(asker: User): Promise<Token[]> {
    return (await this.live('token'))
      .filter((token) => asker.role === 'admin' || token.user === asker.name)
      .map(({ id, user, label, createdAt, expiresAt }) => ({ id, user, label, createdAt, expiresAt }));
  }

  async revokeToken(asker: User, id: string): Promise<void> {
    const known = (await this.tokens(asker)).some((token) => token.id === id);
    if (!known) throw new HTTPException(404, { message: `There is no token '${id}'` });
    await this.remove(id);
  }

  async issue(
    kind: Credential['kind'],
    user: string,
    label: string,
    days?: number,
  ): Promise<Token & { secret: string }> {
    if (days !== undefined && !(days > 0 && days <= MAX_TOKEN_DAYS && Number.isInteger(days))) {
      throw new HTTPException(400, { message: `days: must be a whole number from 1 to ${MAX_TOKEN_DAYS}` });
    }
    const secret = `${kind === 'wall' ? WALL_PREFIX : 'weft_'}${randomHex(24)}`;
    const createdAt = this.clock.now();
    const expiresAt = days === undefined ? undefined : createdAt + days * DAY_MS;
    const token = { id: randomHex(8), user, label, createdAt, expiresAt };
    await this.store.addCredential({ ...token, kind, digest: digestOf(secret) }).catch((cause) => {
      throw new StoreFailure(`Weft cannot write to its store: ${messageOf(cause)}`, { cause });
    });
    return { ...token, secret };
  }

  private isLive({ expiresAt }: Credential): boolean {
    return expiresAt === undefined || this.clock.now() < expiresAt;
  }
}
