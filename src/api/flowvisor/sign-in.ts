import type { Context } from 'hono';
import type { Controller } from '../../controller/controller.ts';
import { type Access, basicCredentials } from '../access/access.ts';
import { type Accounts, FIRST_USER } from '../access/accounts.ts';
import { note } from '../access/audit.ts';
import type { Caller } from './call.ts';

export const FV_ADMIN = 'fvadmin';

export async function userFor(accounts: Accounts, name: string): Promise<string> {
  return name === FV_ADMIN && !(await accounts.find(name)) ? FIRST_USER : name;
}

/** Where a slice and a user have one name, the password tells them apart. If that is the same too, the slice's lesser rights apply. */
export async function signIn(
  c: Context,
  access: Access,
  { config, slicePasswords }: Controller,
): Promise<Caller | undefined> {
  const basic = basicCredentials(c);
  if (!basic) return access.byHeader(c);
  const { name, password } = basic;
  const hashOf = (): string | undefined => slicePasswords.hashOf(config, name);
  if (await access.isSlice(c, name, password, hashOf)) {
    note(c, { user: `slice:${name}` });
    return { name: `slice:${name}`, slice: name };
  }
  const user = await access.byPassword(c, await userFor(access.accounts, name), password);
  if (hashOf() !== undefined) note(c, { claimed: `slice:${name}` });
  return user;
}
