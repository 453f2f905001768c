import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import type { Patches, StreamEvent } from '../../api/v1/contract/events.ts';
import { aSwitch, dpid, snapshot } from './network.testkit.ts';
import { reduce } from './reducer.ts';
import { followStream, SILENCE_MS } from './stream.ts';

const patch = (sequence: number, patches: Patches = {}): StreamEvent => ({
  type: 'patch',
  sequence,
  at: Date.now(),
  revision: 2,
  patches,
});

describe('reduce', () => {
  const start = reduce(undefined, snapshot(aSwitch(1), aSwitch(2)));

  it('puts and removes by key, and leaves the old state and other collections as they were', () => {
    const put = [aSwitch(1, { state: 'away' }), aSwitch(3)];
    const next = reduce(start, patch(8, { switches: { put, removed: [dpid(2)] } }));
    expect(next?.collections.switches.list).toEqual(put);
    expect(next?.revision).toBe(2);
    expect(next?.collections.links).toBe(start?.collections.links);
    expect(start?.collections.switches.list).toEqual([aSwitch(1), aSwitch(2)]);
  });

  it('drops an event that it has seen, and gives up after one that it missed', () => {
    expect(reduce(start, patch(7))).toBe(start);
    expect(reduce(start, patch(9))).toBeUndefined();
    expect(reduce(undefined, patch(8))).toBeUndefined();
  });

  it('keeps nothing from before a snapshot', () => {
    expect(reduce(start, snapshot(aSwitch(3)))?.collections.switches.list).toEqual([aSwitch(3)]);
  });
});

describe('followStream', () => {
  beforeEach(() => void vi.useFakeTimers());
  afterEach(() => void vi.useRealTimers());

  interface Line {
    send: (data: string) => void;
    fail: () => void;
    open: boolean;
  }

  function follow(): { lines: Line[]; heard: string[]; stop: () => void } {
    const lines: Line[] = [];
    const heard: string[] = [];
    const dial = (send: Line['send'], fail: Line['fail']): (() => void) => {
      const line = { send, fail, open: true };
      lines.push(line);
      return () => Object.assign(line, { open: false });
    };
    const stop = followStream(dial, { onState: (_, { type }) => heard.push(type), onLost: () => heard.push('lost') });
    lines[0]?.send(JSON.stringify(snapshot()));
    return { lines, heard, stop };
  }

  it.each<[string, (line?: Line) => void]>([
    ['an error', (line) => line?.fail()],
    ['silence', () => vi.advanceTimersByTime(SILENCE_MS)],
    ['a missed event', (line) => line?.send(JSON.stringify(patch(9)))],
    ['a sleep, in which timers stand still', () => vi.setSystemTime(Date.now() + 60_000).advanceTimersByTime(1000)],
    ['an event from long ago', (line) => line?.send(JSON.stringify({ ...patch(8), at: Date.now() - 60_000 }))],
    ['garbage', (line) => line?.send('{')],
  ])('starts again after %s, with one stream open', (_, mishap) => {
    const { lines, heard } = follow();
    mishap(lines[0]);
    vi.advanceTimersByTime(1000);
    lines[1]?.send(JSON.stringify(snapshot()));
    expect(heard).toEqual(['snapshot', 'lost', 'snapshot']);
    expect(lines.map(({ open }) => open)).toEqual([false, true]);
  });

  it('does not take a busy page for a silent server', () => {
    const { lines, heard } = follow();
    const sentMeanwhile = JSON.stringify({ ...patch(8), at: Date.now() + 2000 });
    vi.setSystemTime(Date.now() + SILENCE_MS + 1000).advanceTimersByTime(1000);
    lines[0]?.send(sentMeanwhile);
    vi.advanceTimersByTime(1000);
    expect(heard).toEqual(['snapshot', 'patch']);
  });

  it('stays on a stream that beats, and leaves nothing behind when stopped', () => {
    const { lines, heard, stop } = follow();
    for (let sequence = 8; sequence < 12; sequence++) {
      vi.advanceTimersByTime(SILENCE_MS - 1);
      lines[0]?.send(JSON.stringify(patch(sequence)));
    }
    stop();
    expect(heard).not.toContain('lost');
    expect([lines.map(({ open }) => open), vi.getTimerCount()]).toEqual([[false], 0]);
  });
});
