import { expect, test, vi } from 'vitest';
import { add } from '../../config/request.testkit.ts';
import { MemoryStore } from '../../controller/store/memory-store.ts';
import type { Store } from '../../controller/store/store.ts';
import { basic, testApp } from '../access/app.testkit.ts';

test('history calls no job FINISHED while its commit is still being synced', async () => {
  const written = new MemoryStore();
  const store: Store = Object.create(written);
  let endSync: (() => void) | undefined;
  store.write = async (write) => {
    await written.write(write);
    if (write.commits) await new Promise<void>((resolve) => (endSync = resolve));
  };
  const { send } = await testApp({ store });
  const listed = async (query = '') => (await send(`GET /api/v1/jobs${query}`, basic('viewer'))).json();
  const landing = send('POST /api/v1/jobs?wait=true', basic('admin'), add('vtn:red', {}));
  await vi.waitUntil(() => endSync, 20_000);
  const meanwhile = [await listed(), await listed('?status=FINISHED')];
  endSync?.();
  await landing;
  expect(meanwhile).toMatchObject([[{ status: 'INPROGRESS' }], []]);
  expect(await listed()).toMatchObject([{ status: 'FINISHED' }]);
});
