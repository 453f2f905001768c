import { HTTPException } from 'hono/http-exception';
import type { Role, User } from '../v1/contract/access.ts';
import type { Account, AccountStore, PasswordHasher } from './account-store.ts';

export const FIRST_USER = 'admin';
/** Who a request without credentials is, under `--open-ofctl`. */
export const OPEN_OFCTL_USER: User = { name: 'ofctl', role: 'operator' };
/** Jobs carry these names, so that no person may. */
const RESERVED_NAMES = [OPEN_OFCTL_USER.name, 'weft'];

export const MAX_NAME_LENGTH = 64;
export const MAX_PASSWORD_LENGTH = 1024;

export interface AccountChange {
  readonly role?: Role;
  readonly password?: string;
  /** The ID of a session that outlasts the new password. */
  readonly keepsSession?: string;
}

/** For the audit log. */
export function describeChange({ role, password }: AccountChange): string {
  return [role && `role ${role}`, password !== undefined && 'new password'].filter(Boolean).join(', ');
}

/** The rules for users, for the API and the command line alike. */
export class Accounts {
  constructor(
    private readonly store: AccountStore,
    private readonly hasher: PasswordHasher,
    private readonly onRevised?: () => void,
  ) {}

  async list(): Promise<User[]> {
    return (await this.store.accounts()).map(({ name, role }) => ({ name, role }));
  }

  async find(name: string): Promise<User | undefined> {
    const account = await this.store.account(name);
    return account && { name, role: account.role };
  }

  async require(name: string): Promise<User> {
    const user = await this.find(name);
    if (!user) throw noSuchUser(name);
    return user;
  }

  /** What `change` leaves out stays as it is. `expect` refuses to change a user by mistake, or to make one. */
  async put(name: string, { role, password, keepsSession }: AccountChange, expect?: 'new' | 'existing'): Promise<User> {
    checkName(name);
    if (password !== undefined) checkPassword(password);
    const newHash = password === undefined ? undefined : await this.hasher.hash(password);
    const revised = (current: Account | undefined): Account => {
      if (current && expect === 'new') throw new HTTPException(409, { message: `User '${name}' already exists` });
      if (!current && expect === 'existing') throw noSuchUser(name);
      const passwordHash = newHash ?? current?.passwordHash;
      if (!passwordHash) throw new HTTPException(400, { message: 'password: a new user needs one' });
      return { name, role: role ?? current?.role ?? 'viewer', passwordHash };
    };
    await this.revise(name, revised, keepsSession);
    return this.require(name);
  }

  remove(name: string): Promise<void> {
    return this.revise(name, (current) => {
      if (!current) throw noSuchUser(name);
      return undefined;
    });
  }

  private async revise(
    name: string,
    revise: (current: Account | undefined) => Account | undefined,
    keepsSession?: string,
  ): Promise<void> {
    const keepingAnAdmin = (all: readonly Account[]): Account | undefined => {
      const current = all.find((account) => account.name === name);
      const next = revise(current);
      const otherAdmins = all.some((account) => account !== current && account.role === 'admin');
      if (current?.role === 'admin' && next?.role !== 'admin' && !otherAdmins) {
        throw new HTTPException(409, { message: `'${name}' is the last admin; make another one first` });
      }
      return next;
    };
    await this.store.reviseAccount(name, keepingAnAdmin, keepsSession);
    this.onRevised?.();
  }
}

function noSuchUser(name: string): HTTPException {
  return new HTTPException(404, { message: `There is no user '${name}'` });
}

function checkName(name: string): void {
  if (name.length > MAX_NAME_LENGTH || !/^[A-Za-z0-9][\w.@-]*$/.test(name)) {
    const message = `name: up to ${MAX_NAME_LENGTH} letters, digits and . _ @ -, starting with a letter or digit`;
    throw new HTTPException(400, { message });
  }
  if (RESERVED_NAMES.includes(name)) throw new HTTPException(400, { message: `name: '${name}' is reserved` });
}

function checkPassword(password: string): void {
  if (password.length === 0 || password.length > MAX_PASSWORD_LENGTH) {
    throw new HTTPException(400, { message: `password: must have 1 to ${MAX_PASSWORD_LENGTH} characters` });
  }
}
