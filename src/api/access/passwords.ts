import ipaddr from 'ipaddr.js';
import { LRUCache } from 'lru-cache';
import type { Clock } from '../../runtime/clock.ts';
import type { User } from '../v1/contract/access.ts';
import type { AccountStore, PasswordHasher } from './account-store.ts';
import { MAX_NAME_LENGTH, MAX_PASSWORD_LENGTH } from './accounts.ts';
import { digestOf, randomHex } from './secrets.ts';
import { Throttle } from './throttle.ts';

/** Who someone says they are. There is no hash if there is nobody of that name. */
interface Claimant {
  readonly kind: 'user' | 'slice';
  readonly name: string;
  readonly hash?: string;
}

/**
 * Checks passwords. The slow hash runs once for each password; the account is read every time, and its hash is part
 * of what is remembered, so a change by any process counts at once.
 */
export class Passwords {
  private readonly pepper = randomHex(16);
  private readonly verdicts = new LRUCache<string, Promise<boolean>>({ max: 10_000 });
  /** Bounds guessing. Remembered verdicts wait here too, or they could be guessed at full speed. */
  private readonly guesses: Throttle;
  /** Bounds the hashing that one address can cause by trying many names. */
  private readonly hashing: Throttle;

  constructor(
    private readonly store: AccountStore,
    private readonly hasher: PasswordHasher,
    clock: Clock,
  ) {
    this.guesses = new Throttle(clock, 10, 1000);
    this.hashing = new Throttle(clock, 50, 250);
  }

  async check(name: string, password: string, address: string): Promise<User | undefined> {
    const hash = (await this.store.account(name))?.passwordHash;
    if (!(await this.matches({ kind: 'user', name, hash }, password, address))) return undefined;
    // The account may have changed while this attempt waited.
    const account = await this.store.account(name);
    return account && account.passwordHash === hash ? { name, role: account.role } : undefined;
  }

  async matches({ kind, name, hash }: Claimant, password: string, address: string): Promise<boolean> {
    if (name.length > MAX_NAME_LENGTH || password.length > MAX_PASSWORD_LENGTH) return false;
    const source = sourceOf(address);
    const guesser = `${source} ${kind} ${name}`;
    const key = digestOf(JSON.stringify([this.pepper, kind, name, hash, password]));
    const verify = () =>
      this.hashing.inTurn(source, () => this.hashing.charge(source, () => this.hasher.verify(password, hash)));
    return this.guesses.inTurn(
      guesser,
      () => this.verdicts.get(key) ?? this.remember(key, this.guesses.charge(guesser, verify)),
    );
  }

  private remember(key: string, verdict: Promise<boolean>): Promise<boolean> {
    this.verdicts.set(key, verdict);
    verdict.catch(() => this.verdicts.delete(key));
    return verdict;
  }
}

/** One IPv6 host has a whole /64 to choose from. */
export function sourceOf(address: string): string {
  if (!address.includes(':') || !ipaddr.IPv6.isValid(address)) return address;
  const parsed = ipaddr.IPv6.parse(address);
  return parsed.isIPv4MappedAddress() ? parsed.toIPv4Address().toString() : parsed.parts.slice(0, 4).join(':');
}
