/** Users and tokens that last as long as the page. */
import { scryptAsync } from '@noble/hashes/scrypt';
import { bytesToHex } from '@noble/hashes/utils';
import type { Account, AccountStore, Credential, PasswordHasher } from '../src/api/access/account-store.ts';
import { randomHex } from '../src/api/access/secrets.ts';

/** Cheap, since no hash ever leaves the page. */
const COST = { N: 256, r: 8, p: 1 };

async function hashWith(salt: string, password: string): Promise<string> {
  return `${salt}:${bytesToHex(await scryptAsync(password, salt, COST))}`;
}

export const pageHasher: PasswordHasher = {
  hash: (password) => hashWith(randomHex(8), password),
  verify: async (password, hash) => (await hashWith(hash?.split(':')[0] ?? '', password)) === hash,
};

export class MemoryAccounts implements AccountStore {
  private all: Account[] = [];
  private credentials: Credential[] = [];

  async account(name: string): Promise<Account | undefined> {
    return this.all.find((account) => account.name === name);
  }

  async accounts(): Promise<Account[]> {
    return this.all.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  }

  async reviseAccount(
    name: string,
    revise: (all: readonly Account[]) => Account | undefined,
    keepsSession?: string,
  ): Promise<void> {
    const before = this.all.find((account) => account.name === name);
    const after = revise(this.all);
    this.all = [...this.all.filter((account) => account !== before), ...(after ? [after] : [])];
    if (!after) this.drop(({ user }) => user === name);
    else if (after.passwordHash !== before?.passwordHash) {
      this.drop(({ user, kind, id }) => user === name && kind === 'session' && id !== keepsSession);
    }
  }

  async credential(digest: string): Promise<Credential | undefined> {
    return this.credentials.find((credential) => credential.digest === digest);
  }

  async tokens(wanted: Credential['kind'] = 'token'): Promise<Credential[]> {
    return this.credentials.filter(({ kind }) => kind === wanted);
  }

  async addCredential(credential: Credential): Promise<void> {
    this.drop(({ expiresAt }) => expiresAt !== undefined && expiresAt <= credential.createdAt);
    this.credentials.push(credential);
  }

  async removeCredential(id: string): Promise<void> {
    this.drop((credential) => credential.id === id);
  }

  private drop(test: (credential: Credential) => boolean): void {
    this.credentials = this.credentials.filter((credential) => !test(credential));
  }
}
