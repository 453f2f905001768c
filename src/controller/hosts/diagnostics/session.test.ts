import { afterEach, expect, test, vi } from 'vitest';
import type { Channel, ChannelListener } from '../../../openflow/channel.ts';
import { systemClock } from '../../../runtime/clock.ts';
import { COMMANDS } from './commands.ts';
import { ControlSession, type Output } from './session.ts';

afterEach(() => vi.useRealTimers());

/** A daemon with these commands. One whose output is `undefined` never answers. */
function run(outputs: Record<string, string | undefined>, id: string, values = {}): Promise<Output> {
  const listing = Object.keys(outputs).map((name) => `  ${name}\n`);
  let listener: ChannelListener | undefined;
  const channel: Channel = {
    address: 'memory',
    listen(given) {
      listener = given;
    },
    send(bytes) {
      const call = JSON.parse(new TextDecoder().decode(bytes));
      const result = call.method === 'list-commands' ? listing.join('') : outputs[call.method];
      if (result !== undefined) listener?.received(new TextEncoder().encode(JSON.stringify({ id: call.id, result })));
    },
    close() {},
  };
  const command = COMMANDS.find((each) => each.id === id);
  if (!command) throw new Error(`no ${id}`);
  return ControlSession.over(channel, systemClock, async (session) =>
    session.run(command, await session.wordsFor(command, values)),
  );
}

test('an older daemon is spoken to, and read, in its own words', async () => {
  const old = {
    'bond/list': 'bond\ttype\trecircID\tslaves\nb0\tactive-backup\t0\te1, e2\n',
    'bond/set-active-slave': 'done',
    'bond/show': '---- b0 ----\nbond_mode: active-backup\n\nslave e1: enabled\n\tactive slave\n\tmay_enable: true\n',
  };
  const { words } = await run(old, 'bond-set-active-member', { bond: 'b0', member: 'e2' });
  expect(words).toEqual(['bond/set-active-slave', 'b0', 'e2']);
  expect((await run(old, 'bond-show')).tables[0]?.rows).toEqual([['b0', 'e1', 'enabled', 'active', 'true']]);
  await expect(run(old, 'fdb-add')).rejects.toThrow('has no fdb/add');
});

test('a name that exists is still refused if it would be an option', async () => {
  const daemon = { 'ofproto/list': '--generate\n', 'ofproto/trace': '' };
  await expect(run(daemon, 'ofproto-trace', { flow: 'ip' })).rejects.toThrow('read as an option');
});

test('long output is cut at the end of a line', async () => {
  const line = `${'x'.repeat(1023)}\n`;
  const { text, truncated } = await run({ 'upcall/show': line.repeat(5000) }, 'upcall-show');
  expect([truncated, text.length]).toEqual([true, line.length * 4096]);
});

test('a daemon that does not answer is given up', async () => {
  vi.useFakeTimers();
  const refusal = expect(run({ 'memory/show': undefined }, 'memory-show')).rejects.toThrow('more than 15 s');
  await vi.advanceTimersByTimeAsync(15_000);
  await refusal;
});
