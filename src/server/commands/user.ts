import { existsSync } from 'node:fs';
import { Argument, Command, Option } from 'commander';
import type { AccountStore } from '../../api/access/account-store.ts';
import type { Accounts } from '../../api/access/accounts.ts';
import { type AuditStore, commandEntry } from '../../api/access/audit-store.ts';
import type { Credentials } from '../../api/access/credentials.ts';
import type { Role } from '../../api/v1/contract/access.ts';
import { systemClock } from '../../runtime/clock.ts';
import type { Place } from '../store/backup.ts';
import { placeOf, placeOptions } from './options.ts';
import { readPassword } from './password.ts';

/** The contract's list would bring zod with it, and slow the start of every command. */
const ROLES = ['viewer', 'operator', 'admin'] satisfies Role[];

interface Users {
  readonly accounts: Accounts;
  readonly credentials: Credentials;
  /** Puts a change in the audit log. */
  record(action: string, detail?: string): Promise<void>;
}

interface TokenFlags {
  label: string;
  days?: number;
  list?: true;
  revoke?: string;
}

export function userCommand(): Command {
  const user = placeOptions(new Command('user'))
    .description('manage users, also while the server runs')
    .configureHelp({ showGlobalOptions: true })
    .addHelpText('afterAll', '\nA password comes from WEFT_PASSWORD, else from standard input or a prompt.');
  const using = (act: (users: Users) => Promise<unknown>, create = false): Promise<void> =>
    withUsers(placeOf(user.opts()), create, act);

  user
    .command('add <name>')
    .description('add a user')
    .addOption(new Option('--role <role>', 'what the user may do').choices(ROLES).default('viewer'))
    .action((name: string, { role }: { role: Role }) =>
      using(async ({ accounts, record }) => {
        await accounts.put(name, { role, password: await readPassword() }, 'new');
        await record(`add ${name}`, `role ${role}`);
      }, true),
    );
  user
    .command('passwd <name>')
    .description("change a password, and end that user's sessions")
    .action((name: string) =>
      using(async ({ accounts, record }) => {
        await accounts.require(name);
        await accounts.put(name, { password: await readPassword() }, 'existing');
        await record(`passwd ${name}`);
      }),
    );
  user
    .command('role <name>')
    .description("change a user's role")
    .addArgument(new Argument('<role>').choices(ROLES))
    .action((name: string, role: Role) =>
      using(({ accounts, record }) =>
        accounts.put(name, { role }, 'existing').then(() => record(`role ${name}`, `role ${role}`)),
      ),
    );
  user
    .command('remove <name>')
    .description('remove a user, with their sessions and tokens')
    .action((name: string) =>
      using(({ accounts, record }) => accounts.remove(name).then(() => record(`remove ${name}`))),
    );
  user
    .command('list')
    .description('list users and their roles')
    .action(() =>
      using(async ({ accounts }) => {
        for (const { name, role } of await accounts.list()) console.log(`${name}\t${role}`);
      }),
    );
  user
    .command('token <name>')
    .description('print a new bearer token for a user')
    .option('--label <text>', 'what it is for', '')
    .addOption(new Option('--days <count>', 'let it expire').argParser(Number))
    .addOption(new Option('--list', "list the user's tokens instead").conflicts(['label', 'days', 'revoke']))
    .addOption(new Option('--revoke <id>', 'revoke one instead').conflicts(['label', 'days']))
    .action((name: string, flags: TokenFlags) => using((users) => token(users, name, flags)));
  return user;
}

async function token({ accounts, credentials, record }: Users, name: string, flags: TokenFlags): Promise<void> {
  await accounts.require(name);
  // Even for an admin, only the user's own tokens are meant.
  const owner = { name, role: 'viewer' } as const;
  if (flags.revoke !== undefined) {
    await credentials.revokeToken(owner, flags.revoke);
    await record(`token ${name} --revoke`, `token ${flags.revoke}`);
  } else if (flags.list) {
    for (const { id, expiresAt, label } of await credentials.tokens(owner)) {
      const expiry = expiresAt === undefined ? 'never' : new Date(expiresAt).toISOString();
      console.log(`${id}\texpires ${expiry}\t${JSON.stringify(label)}`);
    }
  } else {
    const { id, secret } = await credentials.issueToken(name, flags.label, flags.days);
    console.log(secret);
    await record(`token ${name}`, `token ${id}`);
  }
}

async function withUsers(place: Place, create: boolean, act: (users: Users) => Promise<unknown>): Promise<void> {
  const [{ Accounts }, { Credentials }, { scryptHasher }] = await Promise.all([
    import('../../api/access/accounts.ts'),
    import('../../api/access/credentials.ts'),
    import('../scrypt.ts'),
  ]);
  const [store, audit, close] = await ('data' in place
    ? inFolder(place.data, create)
    : inDatabase(place.database, create));
  const record: Users['record'] = (action, detail) => audit.append([commandEntry(`user ${action}`, detail)]);
  try {
    await act({
      record,
      accounts: new Accounts(store, scryptHasher),
      credentials: new Credentials(store, systemClock),
    });
  } finally {
    await close();
  }
}

type Opened = [store: AccountStore, audit: AuditStore, close: () => unknown];

async function inFolder(folder: string, create: boolean): Promise<Opened> {
  const [{ openDatabase, storeFile }, { SqliteAccounts }, { SqliteAudit }] = await Promise.all([
    import('../store/database.ts'),
    import('../store/sqlite-accounts.ts'),
    import('../store/sqlite-audit.ts'),
  ]);
  if (!create && !existsSync(storeFile(folder))) throw new Error(`${folder} holds no Weft data. Name it with --data.`);
  const database = openDatabase(folder);
  return [new SqliteAccounts(database), new SqliteAudit(database), () => database.close()];
}

async function inDatabase(url: string, create: boolean): Promise<Opened> {
  const [{ openPool }, { PostgresAccounts, PostgresAudit }] = await Promise.all([
    import('../store/postgres/schema.ts'),
    import('../store/postgres/postgres-accounts.ts'),
  ]);
  const pool = await openPool(url, create);
  return [new PostgresAccounts(pool), new PostgresAudit(pool), () => pool.end()];
}
