import { expect, onTestFinished, test, vi } from 'vitest';
import { joinCrowd, MOST_OPEN } from './crowd.ts';
import type { Hear } from './line.ts';
import { shareLine } from './sharing.ts';

/** The windows of one browser, and the requests that they have open. */
function browser() {
  const open = new Set<Hear>();
  const dial = (_: unknown, hear: Hear) => {
    open.add(hear);
    return () => void open.delete(hear);
  };
  function window(user = 'ann') {
    const heard: string[] = [];
    const close = shareLine(
      user,
      { url: '/events' },
      (news) => heard.push('data' in news ? news.data : news.type),
      dial,
    );
    onTestFinished(close);
    return { heard, close };
  }
  async function send(data: string, streams = 1) {
    await vi.waitFor(() => expect(open.size).toBe(streams));
    for (const hear of open) hear({ type: 'event', data });
  }
  return { open, window, send };
}

const later = () => new Promise((resolve) => setTimeout(resolve, 2));

test('windows that open one after another hear one stream, and go on when its holder closes', async () => {
  const { open, window, send } = browser();
  const windows: ReturnType<typeof window>[] = [];
  for (let count = 0; count < 8; count++) windows.push(await later().then(() => window()));
  await send('a');
  await vi.waitFor(() => expect(windows.map(({ heard }) => heard)).toEqual(windows.map(() => ['a'])));

  windows.pop()?.close();
  await send('b');
  await vi.waitFor(() => expect(windows.map(({ heard }) => heard)).toEqual(windows.map(() => ['a', 'b'])));

  for (const hear of open) hear({ type: 'end' });
  await vi.waitFor(() => expect(windows.map(({ heard }) => heard.at(-1))).toEqual(windows.map(() => 'end')));
  for (const { close } of windows) close();
  expect(open.size).toBe(0);
});

test("one user's stream is never another's", async () => {
  const { window, send } = browser();
  const windows = [window('ann'), window('bob')];
  await send('a', 2);
  await later();
  expect(windows.map(({ heard }) => heard)).toEqual([['a'], ['a']]);
});

test('of many different streams only the first stay open, and the console always does', async () => {
  const walls: ReturnType<typeof joinCrowd>[] = [];
  for (let count = 0; count <= MOST_OPEN; count++) walls.push(await later().then(() => joinCrowd()));
  const operator = joinCrowd(true);
  const all = [operator, ...walls];
  for (const { leave } of all) onTestFinished(leave);
  const rooms = () => all.map(({ hasRoom }) => hasRoom());
  await vi.waitFor(() => expect(rooms()).toEqual([true, true, true, true, false, false]));
  all.shift()?.leave();
  await vi.waitFor(() => expect(rooms()).toEqual([true, true, true, true, false]));
});
