import fc from 'fast-check';
import { expect, test } from 'vitest';
import { systemClock } from '../../runtime/clock.ts';
import { silentLog } from '../../runtime/log.ts';
import { Facts } from './facts.ts';
import { MemoryStore } from './memory-store.ts';

/** Facts on a store whose writes wait, in order, until the test lets each succeed or fail. */
function setUp() {
  const store = new MemoryStore();
  const write = store.write.bind(store);
  const waiting: ((works: boolean) => void)[] = [];
  store.write = async (what) => {
    if (!(await new Promise((resolve) => waiting.push(resolve)))) throw new Error('the disk is full');
    await write(what);
  };
  const clock = { ...systemClock, after: () => () => {} };
  const facts = new Facts([], store, clock, silentLog);
  const saves: Promise<unknown>[] = [];
  return {
    facts,
    waiting,
    save: (how: 'save' | 'saveAll' = 'save') => saves.push(facts[how]().catch(() => {})),
    async settle(works: boolean) {
      waiting.shift()?.(works);
      await saves.shift();
    },
    stored: async () => new Facts((await store.load()).facts, store, clock, silentLog).recall('flowspace'),
  };
}

test('a failed save does not bring back a fact that a later save removed', async () => {
  const { facts, save, settle, stored } = setUp();
  facts.remember('flowspace', 'removed', 1);
  facts.remember('flowspace', 'kept', 2);
  save();
  facts.remember('flowspace', 'removed', undefined);
  save();
  await settle(false);
  await settle(true);
  save();
  await settle(true);
  expect(await stored()).toEqual(new Map([['kept', 2]]));
});

test('saveAll stores what a failing save had taken', async () => {
  const { facts, save, settle, stored } = setUp();
  facts.remember('flowspace', 'taken', 1);
  save();
  save('saveAll');
  await settle(false);
  await settle(true);
  expect(await stored()).toEqual(new Map([['taken', 1]]));
});

test('the newest values end up stored, whichever saves overlap and fail', async () => {
  const remember = fc.tuple(fc.constantFrom('a', 'b'), fc.option(fc.nat(9), { nil: undefined }));
  const step = fc.oneof(remember, fc.constantFrom('save', 'saveAll'), fc.boolean());
  await fc.assert(
    fc.asyncProperty(fc.array(step, { maxLength: 30, size: 'max' }), async (steps) => {
      const { facts, waiting, save, settle, stored } = setUp();
      const newest = new Map<string, number | undefined>();
      for (const one of steps) {
        if (typeof one === 'boolean') await settle(one);
        else if (typeof one === 'string') save(one);
        else {
          facts.remember('flowspace', ...one);
          newest.set(...one);
        }
      }
      while (waiting.length > 0) await settle(false);
      save();
      await settle(true);
      expect(await stored()).toEqual(new Map([...newest].filter(([, value]) => value !== undefined)));
    }),
    { seed: 1, numRuns: 300 },
  );
});
