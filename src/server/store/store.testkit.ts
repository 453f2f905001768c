/** What every store must do. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { Job } from '../../config/job.ts';
import type { Change } from '../../config/tree.ts';
import { MemoryStore } from '../../controller/store/memory-store.ts';
import type { Commit, Fact, Store } from '../../controller/store/store.ts';
import type { Storage } from './storage.ts';

export function job(id: number, more: Partial<Job> = {}): Job {
  const rest = { source: 'v1', summary: 'add', submittedAt: id, warnings: [], switches: [] };
  return { id: String(id), status: 'FINISHED', user: 'ann', ...rest, ...more };
}

export function commit(revision: number, changes: readonly Change[]): Commit {
  return { job: String(revision), stamp: { revision, at: revision * 1000 }, changes };
}

export function flows(count: number): Change[] {
  return Array.from({ length: count }, (_, index) => ({ parent: 'flows', name: `n${index}`, after: `flow ${index}` }));
}

export async function stateOf(store: Store): Promise<object> {
  const state = await store.load();
  return { ...state, entries: [...state.entries] };
}

/** `open` gives an empty one. */
export function testStore(open: () => Promise<Store>): void {
  test('starts empty', async () => {
    expect(await stateOf(await open())).toEqual({
      revision: 0,
      oldest: 0,
      entries: [],
      lastJob: 0,
      unfinished: [],
      facts: [],
    });
  });

  test('replaces jobs by ID, and lists them by number', async () => {
    const store = await open();
    await store.write({ jobs: [job(9, { status: 'WAITING' }), job(10, { status: 'WAITING', user: 'bob' })] });
    await store.write({ jobs: [job(2, { status: 'INPROGRESS' }), job(9)] });
    const ids = async (query: object): Promise<string[]> =>
      (await store.jobs({ limit: 9, ...query })).map(({ id }) => id);
    expect(await ids({})).toEqual(['10', '9', '2']);
    expect(await ids({ before: 10, limit: 1, user: undefined })).toEqual(['9']);
    expect(await ids({ status: 'WAITING', user: 'bob' })).toEqual(['10']);
    expect(await ids({ user: "' OR 1=1 --" })).toEqual([]);
    expect(await store.load()).toMatchObject({ lastJob: 10, unfinished: [{ id: '2' }, { id: '10' }] });
    expect(await store.job('9')).toEqual(job(9));
    for (const id of ['3', '09', '9.0', ' 9', '', 'x', '9'.repeat(30)]) expect(await store.job(id)).toBeUndefined();
  });

  test('keeps entries in the order of their first writing, and foreign changes as history only', async () => {
    const store = await open();
    const foreign = { parent: 'flows', name: 'theirs', after: 'drop', foreign: true };
    await store.write({ commits: [commit(1, flows(3))] });
    await store.write({ commits: [commit(2, [{ parent: 'flows', name: 'n0', after: { a: 1 } }, foreign])] });
    await store.write({ commits: [commit(3, [{ parent: 'flows', name: 'n1', before: 'flow 1' }]), commit(4, [])] });
    expect(await stateOf(store)).toMatchObject({
      revision: 4,
      entries: [
        { name: 'n0', value: { a: 1 }, stamp: { revision: 2, at: 2000 } },
        { name: 'n2', value: 'flow 2', stamp: { revision: 1, at: 1000 } },
      ],
    });
    expect(await store.changes('2', 1, 5)).toEqual([foreign]);
  });

  test('gives any page of a large job', async () => {
    const store = await open();
    const changes = flows(1700);
    await store.write({ commits: [commit(1, changes)] });
    for (const offset of [0, 1, 499, 500, 501, 1699, 1700, 5000]) {
      for (const limit of [0, 1, 500, 1001]) {
        expect(await store.changes('1', offset, limit)).toEqual(changes.slice(offset, offset + limit));
      }
    }
    expect(await store.changes('2', 0, 10)).toEqual([]);
  });

  test('finds what happened in a span of revisions, and to a path', async () => {
    const store = await open();
    const bridge = { parent: 'vtn:a', name: 'vbridge:x', after: {} };
    const rule = { parent: 'switch:1,flows', name: 'table=0,priority=1', after: 'drop' };
    const longer = { ...rule, name: 'table=0,priority=1,ip' };
    const commits = [[bridge, rule], [{ parent: '', name: 'vtn:ab', after: {} }], [...flows(600), longer], [rule]];
    const idle = { ...commit(4, []), job: '5' };
    await store.write({ jobs: [job(4), job(5)], commits: [...commits.map((one, i) => commit(i + 1, one)), idle] });
    const within = async (after: number, upTo: number, path?: string): Promise<Change[]> => {
      const found: Change[] = [];
      for await (const { changes } of store.commits({ after, upTo, path })) found.push(...changes);
      return found;
    };
    expect(await within(1, 3)).toEqual(commits.slice(1, 3).flat());
    expect(await within(0, 4, 'vtn:a')).toEqual([bridge]);
    expect(await within(1, 4, 'switch:1')).toEqual([longer, rule]);
    expect(await store.revisionsOf('switch:1,flows,table=0,priority=1', 9, 9)).toEqual([4, 1]);
    expect(await store.revisionsOf('switch:1,flows', 3, 1)).toEqual([3]);
    expect(await store.jobOfRevision(4)).toEqual(job(4));
    expect(await store.jobOfRevision(5)).toBeUndefined();
  });

  test('counts a job that awaits confirmation as unfinished', async () => {
    const store = await open();
    const states = ['awaited', 'confirmed', 'undoing', 'undone'] as const;
    await store.write({ jobs: states.map((state, index) => job(index + 1, { confirmation: { within: 9, state } })) });
    expect((await store.load()).unfinished.map(({ id }) => id)).toEqual(['1', '3']);
  });

  test('applies waiting writes in order, as they were at the call', async () => {
    const store = await open();
    const value = { large: 'x'.repeat(10_000_000) };
    const writes = [
      store.write({ facts: [{ kind: 'undo', key: '1', value: 1 }] }),
      store.write({ facts: [{ kind: 'undo', key: '1', value: undefined }] }),
      store.write({ facts: [{ kind: 'link', key: '1', value: null }] }),
      store.write({ facts: [{ kind: 'undo', key: '2', value }] }),
    ];
    value.large = '';
    await Promise.all(writes);
    const { facts } = await store.load();
    expect(facts.map((fact) => [fact.kind, JSON.stringify(fact.value).length])).toEqual([
      ['link', 4],
      ['undo', 10_000_012],
    ]);
  });

  test('keeps a huge job in its place among writes, and refuses it whole for its last change', async () => {
    const store = await open();
    const bad = [...flows(20_000), { parent: 'flows', name: 'bad', after: 1n as never }];
    const results = await Promise.allSettled([
      store.write({ jobs: [job(1)], commits: [commit(1, bad)] }),
      store.write({ jobs: [job(2)], commits: [commit(2, flows(20_000))] }),
      store.write({ commits: [commit(3, [{ parent: 'flows', name: 'n19999', before: 'flow 19999' }])] }),
    ]);
    expect(results.map(({ status }) => status)).toEqual(['rejected', 'fulfilled', 'fulfilled']);
    expect([await store.jobs({ limit: 9 }), await store.changes('1', 0, 9)]).toEqual([[job(2)], []]);
    expect(await stateOf(store)).toMatchObject({ revision: 3, entries: { length: 19_999 } });
  });

  test('refuses a bad write whole, and alone', async () => {
    const store = await open();
    const results = await Promise.allSettled([
      store.write({ jobs: [job(1)] }),
      store.write({ jobs: [job(2)], facts: [{ kind: 'a', key: 'b', value: 1n }] }),
      store.write({ jobs: [job(3)] }),
    ]);
    expect(results.map(({ status }) => status)).toEqual(['fulfilled', 'rejected', 'fulfilled']);
    expect(await store.jobs({ limit: 9 })).toEqual([job(3), job(1)]);
  });

  test('agrees with the memory store on any history, wherever it is folded', async () => {
    const change = fc.record({
      parent: fc.constantFrom('', 'vtn:a'),
      name: fc.constantFrom('a', 'A', "'", 'é\0b', '1', '1.0'),
      after: fc.option(fc.string({ unit: 'binary' }), { nil: undefined }),
      foreign: fc.boolean(),
    });
    const property = fc.asyncProperty(fc.array(fc.tuple(fc.array(change), fc.boolean())), async (steps) => {
      const [memory, store] = [new MemoryStore(), await open()];
      for (const [index, [changes, fold]] of steps.entries()) {
        await Promise.all([memory, store].map((each) => each.write({ commits: [commit(index + 1, changes)] })));
        if (fold) await store.load();
      }
      expect(await stateOf(store)).toEqual(await stateOf(memory));
    });
    await fc.assert(property, { seed: 1, numRuns: 25 });
  });

  test('gives names back as they were, also those that are not Unicode', async () => {
    const store = await open();
    const names = ['a\ud800', 'a\udc00', 'a\0b', '\uffff"a"'];
    const changes = names.map((name) => ({ parent: name, name, after: name }));
    const facts = names.map((key) => ({ kind: 'port', key, value: key }));
    await store.write({ commits: [commit(1, changes)], facts });
    const state = await store.load();
    expect([...state.entries]).toMatchObject(names.map((name) => ({ parent: name, name, value: name })));
    expect(state.facts).toEqual(facts);
  });

  test('drops old jobs with their history, but not those that are open, needed or last', async () => {
    const store = await open();
    const ended = (id: number, more = {}) => job(id, { finishedAt: id * 1000, revision: id, ...more });
    const jobs = [
      ended(1),
      ended(2),
      ended(3),
      ended(4),
      job(5, { status: 'WAITING' }),
      ended(6, { status: 'ERROR', revision: undefined }),
    ];
    await store.write({ jobs, commits: [1, 2, 3, 4].map((revision) => commit(revision, flows(revision))) });
    const state = await stateOf(store);
    await store.revisionsOf('flows', 4, 9);
    expect(await store.prune({ before: 1500, keepAfter: 4 })).toBe(1);
    expect(await store.prune({ before: 9000, keepAfter: 2 })).toBe(2);
    expect((await store.jobs({ limit: 9 })).map(({ id }) => id)).toEqual(['6', '5', '4', '3']);
    expect(await store.revisionsOf('flows', 4, 9)).toEqual([4, 3]);
    expect(await stateOf(store)).toEqual({ ...state, oldest: 2 });
  });

  test("keeps a job's request until the job is pruned, and loads it only while the job waits", async () => {
    const store = await open();
    const request = (key: string): Fact => ({ kind: 'request', key, value: { method: `m${key}` } });
    const others = ['requests', 'admin', 'station'].map((kind) => ({ kind, key: '1', value: true }));
    await store.write({
      jobs: [job(1, { status: 'ERROR', finishedAt: 1 }), job(2, { status: 'WAITING' }), job(3, { finishedAt: 9 })],
      facts: [...['1', '2', '3'].map(request), ...others],
    });
    expect((await store.load()).facts).toEqual([request('2'), ...others]);
    expect(await store.request('1')).toEqual({ method: 'm1' });
    await store.prune({ before: 5, keepAfter: 0 });
    const kept = await Promise.all(['1', '2', '3', '4'].map((id) => store.request(id)));
    expect(kept).toEqual([undefined, { method: 'm2' }, { method: 'm3' }, undefined]);
    expect((await store.load()).facts).toEqual([request('2'), ...others]);
  });
}

export function testStorage(open: () => Promise<Storage>): void {
  testStore(async () => (await open()).store);

  test('keeps users, and ends their sessions with a new password and their tokens with them', async () => {
    const { accounts } = await open();
    const put = (name: string, passwordHash: string) =>
      accounts.reviseAccount(name, () => ({ name, role: 'viewer', passwordHash }));
    await Promise.all([put('bob', 'x'), put('ann', 'x')]);
    const credential = { user: 'ann', label: "'", createdAt: 5 };
    await accounts.addCredential({ ...credential, id: 'old', kind: 'token', digest: 'o', expiresAt: 4 });
    await accounts.addCredential({ ...credential, id: 's', kind: 'session', digest: 's', expiresAt: 9 });
    await accounts.addCredential({ ...credential, id: 't', kind: 'token', digest: 't' });
    expect((await accounts.accounts()).map(({ name }) => name)).toEqual(['ann', 'bob']);
    expect([await accounts.account('a\0'), await accounts.credential('s')]).toMatchObject([
      undefined,
      { expiresAt: 9 },
    ]);
    await put('ann', 'y');
    expect([await accounts.credential('s'), await accounts.tokens()]).toMatchObject([
      undefined,
      [{ id: 't', label: "'" }],
    ]);
    await accounts.reviseAccount('ann', () => undefined);
    expect(await accounts.tokens()).toEqual([]);
  });

  test('lists the audit log newest first, and prunes it with history', async () => {
    const { audit, store } = await open();
    await audit.append(
      ['ann', 'b\0b', 'ann'].map((user, at) => ({ at, user, address: '::1', action: 'sign-in', outcome: 'ok' })),
    );
    const [last, ...earlier] = await audit.entries({ limit: 9 });
    expect([last, ...earlier]).toMatchObject([{ at: 2 }, { at: 1, user: 'b\0b' }, { at: 0 }]);
    expect(await audit.entries({ user: 'ann', before: last?.id, limit: 9 })).toMatchObject([{ at: 0 }]);
    await store.prune({ before: 2, keepAfter: 0 });
    expect(await audit.entries({ limit: 9 })).toEqual([last]);
  });
}
