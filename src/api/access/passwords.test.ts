import { beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { systemClock } from '../../runtime/clock.ts';
import { scryptHasher } from '../../server/scrypt.ts';
import { openDatabase } from '../../server/store/database.ts';
import { SqliteAccounts } from '../../server/store/sqlite-accounts.ts';
import { Accounts } from './accounts.ts';
import { quickHasher } from './app.testkit.ts';
import { Passwords } from './passwords.ts';

const ADMIN = { name: 'admin', role: 'admin' };
const verify = vi.fn(quickHasher.verify);
let accounts: Accounts;
let passwords: Passwords;

beforeEach(async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  verify.mockClear();
  const store = new SqliteAccounts(openDatabase());
  accounts = new Accounts(store, quickHasher);
  passwords = new Passwords(store, { ...quickHasher, verify }, systemClock);
  await accounts.put('admin', { role: 'admin', password: 'right' });
});

function many<T>(count: number, attempt: (index: number) => Promise<T>): Promise<PromiseSettledResult<T>[]> {
  return Promise.allSettled(Array.from({ length: count }, (_, index) => attempt(index)));
}

test('a thousand requests at once hash one password once', async () => {
  const results = await many(1000, () => passwords.check('admin', 'right', '192.0.2.1'));
  expect(results).toEqual(Array(1000).fill({ status: 'fulfilled', value: ADMIN }));
  expect(verify).toHaveBeenCalledTimes(1);
});

test('an unknown name costs the same hashing as a known one', async () => {
  expect(await passwords.check('nobody', 'wrong', '192.0.2.1')).toBeUndefined();
  expect(verify.mock.calls).toEqual([['wrong', undefined]]);
});

test('guesses come ten at once, then one a second, and do not delay another address', async () => {
  const guesses = many(100, (index) => passwords.check('admin', `guess ${index}`, `2001:db8::${index}`));
  await vi.advanceTimersByTimeAsync(3000);
  expect(verify).toHaveBeenCalledTimes(13);
  expect(await passwords.check('admin', 'right', '2001:db8:1::1')).toEqual(ADMIN);
  await vi.runAllTimersAsync();
  const refused = (await guesses).filter(({ status }) => status === 'rejected');
  expect(refused).toMatchObject(Array(70).fill({ reason: { status: 429 } }));
});

test("at the guesser's own address a remembered password waits its turn, and then works", async () => {
  await passwords.check('admin', 'right', '192.0.2.1');
  await many(10, (index) => passwords.check('admin', `guess ${index}`, '192.0.2.1'));
  const answered = vi.fn();
  passwords.check('admin', 'right', '::ffff:192.0.2.1').then(answered);
  await vi.advanceTimersByTimeAsync(999);
  expect(answered).not.toHaveBeenCalled();
  await vi.advanceTimersByTimeAsync(1);
  expect(answered).toHaveBeenCalledWith(ADMIN);
});

test('a script that repeats one stale password slows nobody', async () => {
  await many(100, () => passwords.check('admin', 'stale', '192.0.2.1'));
  expect(await passwords.check('admin', 'right', '192.0.2.1')).toEqual(ADMIN);
});

test('trying many names causes bounded hashing', async () => {
  many(500, (index) => passwords.check(`name${index}`, 'guess', '192.0.2.1'));
  await vi.advanceTimersByTimeAsync(1000);
  expect(verify).toHaveBeenCalledTimes(54);
});

test('a password that is changed while it is being checked is refused', async () => {
  verify.mockImplementationOnce(async (password, hash) => {
    await accounts.put('admin', { password: 'new' });
    return quickHasher.verify(password, hash);
  });
  expect(await passwords.check('admin', 'right', '192.0.2.1')).toBeUndefined();
});

test('scrypt salts its hashes, and knows a password however its accents are composed', async () => {
  const hash = await scryptHasher.hash('caf\u00e9');
  expect(hash).not.toBe(await scryptHasher.hash('caf\u00e9'));
  expect(await scryptHasher.verify('cafe\u0301', hash)).toBe(true);
  expect(await scryptHasher.verify('cafe', hash)).toBe(false);
  expect(await scryptHasher.verify('', undefined)).toBe(false);
});
